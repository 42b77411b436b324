// What the import and the plan ask the planner to check: warnings, and the files' odd rows.

import { answersTo } from "./answers.js";
import { byId, showWarnings, whole } from "./dom.js";
import { addedNotice } from "./event-form.js";
import { rememberedNotice } from "./settings.js";
import { Table } from "./table.js";
import { inWords, placeInWords, warningInWords } from "./words.js";

const ODD_COLUMNS = [
  { title: "File", key: "file", show: (file) => placeInWords(file), className: "code" },
  { title: "Row", key: "row", show: whole, className: "number" },
  { title: "Sku", key: "sku", className: "code" },
  { title: "Column", key: "column" },
  { title: "Cell", key: "cell" },
  { title: "Cause", key: "cause", show: inWords },
  { title: "Outcome", key: "outcome", show: inWords },
];

export function showFindings({ warnings, odd_rows: rows = [] }, plan) {
  const [notice, offered] = [byId("plan-warnings"), new Set()];
  showWarnings(notice, [...warnings, ...plan.warnings].map(warningInWords));
  const lines = notice.querySelectorAll("li");
  warnings.forEach((warning, place) => lines[place].append(...answersTo(warning, offered)));
  notice.open ||= offered.size > 0;
  byId("plan-remembered").replaceChildren(...rememberedNotice(), ...addedNotice());

  Object.assign(byId("odd-rows"), { hidden: !rows.length, open: false });
  byId("odd-rows").firstElementChild.textContent =
    `${whole(rows.length)} odd ${rows.length === 1 ? "row" : "rows"} in your files`;
  const table = new Table(byId("odd-table"), ODD_COLUMNS, rows);
  byId("odd-download").onclick = () => table.download("odd-rows.csv");
}
