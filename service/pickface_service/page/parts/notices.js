// A notice in a planner's words: its finding, and advice by its code that speaks of this page.

import { longDate } from "../core/format.js";
import { html } from "../core/html.js";
import { say } from "../core/say.js";
import { inWords, placeInWords } from "../core/words.js";

const ADVICE = {
  assumed_costs: "Give yours under Settings.",
  assumed_minutes: "If yours differ, set restock_minutes under Settings.",
  assumed_payback: "To allow longer, set payback_days.",
  assumed_travel_cost: "Give yours under Settings.",
  country_or_state: "If the state is meant, set holidays with both codes.",
  delivery_overdue: "If it comes later, correct its date. If the stock figure has it already, take its row out.",
  events_unseen: "Give a factor, or list the past ones.",
  holiday_off: "If the crew does work then, set open_dates under Settings.",
  labour_rounded: "Give shares of the labour that divide them.",
  large_order: "If it will come again, add it as an event.",
  long_restock: "Check their pack size, or lower their max level.",
  minutes_not_counted: "If they should, set minutes_per_worker under Settings.",
  no_last_restock: "Give the faces file a column “Last restocked”.",
  no_own_rule: "Give the faces file a column “Min”.",
  no_travel: "To get routes, give those under Settings.",
  picks_missing: "Add an export that has them, or set closed_dates under Settings.",
  settings_changed: "For a fair comparison, start on that day.",
  stock_out: "If an item is discontinued, give it a capacity of 0.",
  stock_out_or_discontinued: "Were they out of stock? Then add a column “Bulk stock” to the faces file.",
  stopped_selling: "If they will not return, give them a greatest capacity of 0.",
  tasks_overdue: "Tick it off under Tasks.",
  travel_not_counted: "If it should, set minutes_per_worker under Settings.",
  unknown_headers: "If that is for good, take them out of “Other headers” under Settings.",
  wave_nearly_over: "To plan the next one, give its start as the time.",
  weekdays_off: "If the crew does work then, give the staff by weekday under Settings.",
};

/** A finding may end in a list of the user's own names, which stays as it is. A file's notice has advice that fits. */
export function noticeInWords({ code, file, finding, message, skus }) {
  const dated = skus.length
    ? finding
    : finding.replace(/(?<= )\d{4}-\d\d-\d\d(?=[ ,.:])/g, (date) => (Date.parse(date) ? longDate(date) : date));
  const [, words, names] = dated.match(/^(.*?)(: .*)?$/s);
  const advice = ADVICE[code] ?? (file === undefined ? "" : message.split(finding)[1]?.trim());
  return [file && `${placeInWords(file)}:`, inWords(words) + (names ?? ""), advice && inWords(advice)]
    .filter(Boolean)
    .join(" ");
}

export function Notices({ of: notices, title = "Good to know", open = notices.length <= 3 }) {
  return (
    notices.length > 0 &&
    html`<details class="notice" open=${open}>
      <summary>${say(title)} (${notices.length})</summary>
      <ul>${notices.map((notice) => html`<li>${noticeInWords(notice)}</li>`)}</ul>
    </details>`
  );
}
