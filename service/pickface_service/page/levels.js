// Min/max levels for the WMS's own trigger.

import { call, onSubmit, runJob, showProblem } from "./api.js";
import { amount, byId, cents, decimal, save } from "./dom.js";
import { faceColumns } from "./face.js";
import { showNotices } from "./notices.js";
import { Table } from "./table.js";

const NEVER = "Never";
const FIGURES = [
  { title: "Capacity", key: "capacity", show: amount },
  { title: "Min", key: "min", show: (units) => (units === NEVER ? units : amount(units)) },
  { title: "Max", key: "max", show: amount },
  { title: "Reserve", key: "reserve", show: (units) => (units <= -1e9 ? NEVER : amount(units)) },
  { title: "Days between restocks", key: "every_days", show: decimal },
  { title: "Cost a day", key: "cost_per_day", show: cents },
].map((column) => ({ ...column, className: "number" }));

/** A row for each face. What concerns the whole item stands at its first. */
const rowsOf = (item, { faces, ...levels }) =>
  faces.map(({ min, max }, place) => ({ ...item, ...item.faces?.[place], ...(!place && levels), min: min ?? NEVER, max }));

export function showLevels(request, isCurrent) {
  byId("levels-result").hidden = true;
  onSubmit(byId("levels-form"), "Setting levels", async (activity) => {
    const { policy_id: id, values, notices } = await runJob("policies", request, activity);
    if (!isCurrent()) return;
    const rows = values.flatMap((levels, place) => rowsOf(request.warehouse.items[place], levels));
    const figures = FIGURES.filter(({ key }) => rows.some((row) => row[key] != null));
    const table = new Table(byId("levels-table"), [...faceColumns(request), ...figures], rows);
    byId("levels-result").hidden = false;
    showNotices(byId("levels-warnings"), notices);
    Object.assign(byId("levels-search"), { value: "", oninput: ({ target }) => table.search(target.value) });
    byId("levels-download").onclick = () =>
      call(`policies/${id}`, { headers: { Accept: "text/csv" } }).then(
        async (sheet) => save(`levels-${request.date ?? "today"}.csv`, `\ufeff${await sheet.text()}`),
        showProblem,
      );
  });
}
