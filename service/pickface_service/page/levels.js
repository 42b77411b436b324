// Min/max levels for the WMS's own trigger.

import { onSubmit, runJob } from "./api.js";
import { byId, cents, decimal, showWarnings, whole } from "./dom.js";
import { asOneFace, faceColumns } from "./face.js";
import { Table } from "./table.js";
import { warningInWords } from "./words.js";

const FIGURES = [
  { title: "Capacity", key: "capacity", show: whole },
  { title: "Min", key: "reorder_below", show: whole },
  { title: "Max", key: "fill_to", show: whole },
  { title: "Reserve", key: "reserve", show: (units) => (units <= -1e9 ? "Never" : whole(units)) },
  { title: "Days between restocks", key: "every_days", show: decimal },
  { title: "Cost a day", key: "cost_per_day", show: cents },
].map((column) => ({ ...column, className: "number" }));

export function showLevels(request, isCurrent) {
  byId("levels-result").hidden = true;
  onSubmit(byId("levels-form"), "Setting levels", async (activity) => {
    const { values, warnings } = await runJob("policies", request, activity);
    if (!isCurrent()) return;
    const rows = values.map((levels, place) => ({ ...asOneFace(request.warehouse.items[place]), ...levels }));
    for (const row of rows) row.cost_per_day &&= Number(row.cost_per_day.toFixed(4));
    const figures = FIGURES.filter(({ key }) => rows.some((row) => row[key] != null));
    const table = new Table(byId("levels-table"), [...faceColumns(request), ...figures], rows);
    byId("levels-result").hidden = false;
    showWarnings(byId("levels-warnings"), warnings.map(warningInWords));
    Object.assign(byId("levels-search"), { value: "", oninput: ({ target }) => table.search(target.value) });
    byId("levels-download").onclick = () => table.download(`levels-${request.date ?? "today"}.csv`);
  });
}
