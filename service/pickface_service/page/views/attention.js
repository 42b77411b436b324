// What the planner should look at today: in the plan, among the tasks, and in the last export.

import { patchSite } from "../core/api.js";
import { amount, counted, whole } from "../core/format.js";
import { html } from "../core/html.js";
import { say } from "../core/say.js";
import { inWords, placeInWords } from "../core/words.js";
import { Answers, questionOf } from "../files/answers.js";
import { lastSent } from "../files/export-form.js";
import { LinkButton } from "../parts/basics.js";
import { confirm } from "../parts/dialog.js";
import { noticeInWords } from "../parts/notices.js";
import { Table, figure } from "../parts/table.js";

// Where one of these holds, the plan may be for the wrong day or from the wrong stock.
const FIRST = [
  "old_export",
  "no_new_day",
  "same_stock",
  "days_missed",
  "picks_missing",
  "day_begun",
  "not_in_the_export",
];
// These are as true tomorrow, and say only how things were read or planned.
const ROUTINE = [
  "unused_columns",
  "unused_sheets",
  "unknown_headers",
  "no_min",
  "no_bound",
  "daily_totals",
  "rows_excluded",
  "rows_blocked",
  "lines_to_bulk",
  "skus_respelt",
  "several_locations",
  "cancelled_taken_off",
  "picks_reversed",
  "totals_left_out",
  "returns_left_out",
  "receipts_left_out",
  "kinds_left_out",
  "reversals_left_out",
  "earlier_days_left_out",
];
const ODD_COLUMNS = [
  { title: "File", key: "file", show: (file) => placeInWords(file), kind: "name" },
  figure("Row", "row"),
  { title: "Sku", key: "sku", kind: "code" },
  { title: "Column", key: "column" },
  { title: "Cell", key: "cell" },
  { title: "Cause", key: "cause", show: inWords, kind: "text" },
  { title: "Outcome", key: "outcome", show: inWords, kind: "text" },
];

/** For rows that say whether it is `estimated`. */
export const capacityColumn = (title, key) =>
  figure(title, key, (units, { estimated }) => (estimated ? `about ${amount(units)} (estimate)` : amount(units)));

const some = (names) =>
  `${names.slice(0, 5).join(", ")}${names.length > 5 ? ` and ${whole(names.length - 5)} more` : ""}`;

function ofTheDay({ answer, walk, steps }) {
  const failed = (walk || []).filter(({ id }) => steps[id]?.status === "failed").map(({ sku }) => sku);
  const { flex_workers: hires, unmet = [], open_tasks: open = [] } = answer || {};
  const urgent = open.filter(({ advice }) => advice === "hurry").map(({ sku }) => sku);
  return [
    failed.length && `The crew could not do ${counted(failed.length, "task")}: ${some(failed)}.`,
    hires && `Hire ${counted(hires, "flex worker")}. The plan counts on that.`,
    urgent.length && `Hurry ${counted(urgent.length, "open task")}: ${some(urgent)}.`,
    unmet.length &&
      say`${say(counted(unmet.length, "face"))} may run short {today} even with the plan: ${some(unmet.map(({ sku }) => sku))}.`,
  ].filter(Boolean);
}

export function Attention({ site, onResend, onChange }) {
  const [{ findings }, sent] = [site, lastSent.get(site.id)];

  function removal(skus) {
    const present = new Set(site.full.warehouse.items.map(({ sku }) => sku));
    const remove = skus.filter((sku) => present.has(sku));
    const text = `${some(remove)} will no longer be planned. One that comes back finds its history again.`;
    const ask = async () =>
      (await confirm(`Remove ${counted(remove.length, "item")}?`, text, "Remove and plan again")) &&
      onChange(() => patchSite(site.id, { remove }));
    return remove.length ? html` <${LinkButton} onClick=${ask}>Remove them<//>` : null;
  }

  function lineOf(notice) {
    const { code, field, example, skus } = notice;
    const action = code === "not_in_the_export" && removal(skus);
    if (action === null) return [];
    const questions = sent?.version === site.version && "file" in notice ? questionOf(field, example) : [];
    const options = { ...site.full.import_options, ...sent?.options };
    const resend = (changed) => onResend(sent.files, { ...sent.options, ...changed });
    const answers = html`<details>
      <summary>Change this</summary>
      <${Answers} questions=${questions} options=${options} onAnswers=${resend} />
    </details>`;
    return [html`${noticeInWords(notice)}${action}${questions.length > 0 && answers}`];
  }

  const notices = [...findings.notices, ...(site.answer?.notices ?? [])].filter(
    ({ code }) => code !== "capacity_in_days",
  );
  const estimated = [...findings.estimated];
  const lines = [
    ...notices.filter(({ code }) => FIRST.includes(code)).flatMap(lineOf),
    ...ofTheDay(site),
    ...(estimated.length
      ? [
          say`The capacity of ${say(counted(estimated.length, "face"))} is an estimate, so what fits may differ: ${some(estimated)}. ` +
            say("Give it in the faces file, or open the face to correct it."),
        ]
      : []),
    ...notices.filter(({ code }) => !FIRST.includes(code) && !ROUTINE.includes(code)).flatMap(lineOf),
  ];
  const listOf = (part) => html`<ul>${part.map((line) => html`<li>${line}</li>`)}</ul>`;
  const routine = notices.filter(({ code }) => ROUTINE.includes(code)).flatMap(lineOf);
  const odd = findings.odd_rows;
  return (
    lines.length + routine.length + odd.length > 0 &&
    html`<section class="notice attention" aria-label="Needs attention">
      ${lines.length > 0 && html`<h3>Needs attention</h3>${listOf(lines)}`}
      ${routine.length > 0 && html`<details><summary>Good to know (${routine.length})</summary>${listOf(routine)}</details>`}
      ${
        odd.length > 0 &&
        html`<details>
        <summary>${counted(odd.length, "odd row")} in your files</summary>
        <${Table} label="Odd rows" columns=${ODD_COLUMNS} rows=${odd} file="odd-rows" />
      </details>`
      }
    </section>`
  );
}
