// Today's plan: the tasks, what is unmet, and every other face.

import { button, byId, dayLabel, decimal, element, percent, save, showFigures, whole } from "./dom.js";
import { openFace } from "./face.js";
import { Table } from "./table.js";

const TITLES = { restocks: "Tasks", unmet: "Unmet", skipped: "Not restocked" };
const EMPTY = {
  restocks: "No face needs a restock today.",
  unmet: "Every face that needs a restock gets one.",
  skipped: "Every face is restocked.",
};

let table = null;

/** Text is quoted, and an apostrophe keeps a spreadsheet from running it as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^(?=\s*[=+\-@]|[\t\r\n])/, "'").replaceAll('"', '""')}"`;
}

function columnsFor(list, request) {
  const present = (key) => request.warehouse.items.some((item) => item[key] != null);
  const face = [
    { title: "Sku", key: "sku", show: (sku, row) => button(sku, () => openFace(request, row), "link") },
    ...[
      { title: "Location", key: "location", className: "code" },
      { title: "Zone", key: "zone" },
      { title: "Walk", key: "pick_sequence", className: "number" },
    ].filter(({ key }) => present(key)),
  ];
  const why = { title: "Why", key: "reason" };
  if (list !== "restocks")
    return [...face, { title: "Risk today", key: "shortage_chance", show: percent, className: "number" }, why];
  return [
    { title: "Priority", key: "priority", show: whole, className: "number" },
    ...face,
    { title: "Packs", key: "packs", show: whole, className: "number" },
    { title: "Units", key: "quantity", show: whole, className: "number" },
    { title: "Saving", key: "expected_saving", show: decimal, className: "number" },
    why,
  ];
}

export function showPlan(request, plan, importWarnings) {
  const skipped = new Map(plan.skipped.map((face) => [face.sku, face]));
  const lists = {
    restocks: plan.restocks,
    unmet: plan.unmet.map(({ sku }) => skipped.get(sku)),
    skipped: plan.skipped,
  };
  byId("plan-title").textContent = request.date
    ? `Plan for ${dayLabel(request.date, 0)} ${request.date.slice(0, 4)}`
    : "Today’s plan";
  showFigures(byId("plan-figures"), {
    Restocks: whole(plan.restocks.length),
    "Flex workers to hire": whole(plan.flex_workers),
    "Unmet faces": whole(plan.unmet.length),
    "Expected cost today": whole(plan.expected_cost.total),
  });

  const warnings = [...importWarnings, ...plan.warnings];
  const notice = Object.assign(byId("plan-warnings"), { hidden: !warnings.length, open: warnings.length <= 3 });
  notice.querySelector("summary").textContent =
    `${warnings.length} ${warnings.length === 1 ? "thing" : "things"} to check`;
  notice.querySelector("ul").replaceChildren(...warnings.map((warning) => element("li", {}, warning)));

  const tabs = [...byId("lists").children];
  function choose(list) {
    for (const tab of tabs) tab.ariaPressed = String(tab.dataset.list === list);
    table = new Table(byId("plan-table"), columnsFor(list, request), lists[list], EMPTY[list]);
    table.search(byId("search").value);
    byId("download").onclick = () => {
      const keys = table.columns.map(({ key }) => key);
      const lines = [keys, ...table.rows.map((row) => keys.map((key) => csvCell(row[key])))];
      save(`${list}-${request.date ?? "today"}.csv`, `\ufeff${lines.map((cells) => cells.join(",")).join("\r\n")}\r\n`);
    };
  }
  for (const tab of tabs) {
    tab.textContent = `${TITLES[tab.dataset.list]} (${whole(lists[tab.dataset.list].length)})`;
    tab.onclick = () => choose(tab.dataset.list);
  }
  byId("search").value = "";
  choose("restocks");
}

byId("search").oninput = (event) => table.search(event.target.value);
byId("print").onclick = () => window.print();
window.addEventListener("beforeprint", () => table?.draw(true));
window.addEventListener("afterprint", () => table?.draw());
