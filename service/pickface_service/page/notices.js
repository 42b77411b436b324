// A notice in a planner's words: its finding, and advice by its code that speaks of this page.

import { element } from "./dom.js";
import { controlFor, labelOf, placeInWords } from "./words.js";

const set = (field) => `set “${labelOf(controlFor(field))}”`;
const ADVICE = {
  assumed_costs: () => "Set yours under “Crew and costs”.",
  assumed_minutes: () => `If yours differ, ${set("restock_minutes")}.`,
  assumed_payback: () => `To allow longer, ${set("payback_days")}.`,
  country_or_state: () => `If the state is meant, ${set("holidays")} to both codes.`,
  delivery_overdue: () => "If it comes later, correct its date. If the stock figure has it already, take its row out.",
  events_unseen: () => "Give a factor, or list the past ones.",
  holiday_off: () => `If the crew does work then, ${set("open_dates")}.`,
  labour_rounded: () => "Give labour shares that divide them.",
  large_order: () => "If it will come again, add it as an event.",
  long_restock: () => "Check their pack size, or lower their max level.",
  minutes_not_counted: () => `If they should, ${set("minutes_per_worker")}.`,
  stock_out: () => "If an item is discontinued, give it a capacity of 0.",
  stock_out_or_discontinued: () => "Were they out of stock? Then add a column “Bulk stock” to the faces file.",
  stopped_selling: () => "If they will not return, give them a greatest capacity of 0.",
  wave_nearly_over: () => `To plan the next one, ${set("time")} to its start.`,
  weekdays_off: () => `If the crew does work then, give the staff by weekday or ${set("open_dates")}.`,
};

const noticeInWords = ({ code, file, finding }) =>
  [file && `${placeInWords(file)}:`, finding, ADVICE[code]?.()].filter(Boolean).join(" ");

/** Returns their lines. */
export function showNotices(host, notices) {
  const lines = notices.map((notice) => element("li", {}, noticeInWords(notice)));
  Object.assign(host, { hidden: !lines.length, open: lines.length <= 3 });
  host.querySelector("summary").textContent = `${lines.length} ${lines.length === 1 ? "thing" : "things"} to check`;
  host.querySelector("ul").replaceChildren(...lines);
  return lines;
}
