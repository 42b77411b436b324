// What the import and the plan ask the planner to check: notices, and the files' odd rows.

import { controlsFor } from "./answers.js";
import { byId, whole } from "./dom.js";
import { addedNotice } from "./event-form.js";
import { showNotices } from "./notices.js";
import { rememberedNotice } from "./settings.js";
import { Table } from "./table.js";
import { inWords, placeInWords } from "./words.js";

const ODD_COLUMNS = [
  { title: "File", key: "file", show: (file) => placeInWords(file), className: "code" },
  { title: "Row", key: "row", show: whole, className: "number" },
  { title: "Sku", key: "sku", className: "code" },
  { title: "Column", key: "column" },
  { title: "Cell", key: "cell" },
  { title: "Cause", key: "cause", show: inWords },
  { title: "Outcome", key: "outcome", show: inWords },
];

export function showFindings({ notices, odd_rows: rows = [] }, plan) {
  const [notice, offered] = [byId("plan-warnings"), new Set()];
  const lines = showNotices(notice, [...notices, ...plan.notices]);
  notices.forEach(({ field, example }, place) => lines[place].append(...controlsFor(field, example, offered)));
  notice.open ||= offered.size > 0;
  byId("plan-remembered").replaceChildren(...rememberedNotice(), ...addedNotice());

  Object.assign(byId("odd-rows"), { hidden: !rows.length, open: false });
  byId("odd-rows").firstElementChild.textContent =
    `${whole(rows.length)} odd ${rows.length === 1 ? "row" : "rows"} in your files`;
  const table = new Table(byId("odd-table"), ODD_COLUMNS, rows);
  byId("odd-download").onclick = () => table.download("odd-rows.csv");
}
