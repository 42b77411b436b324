// Today's plan: the tasks, the faces left at risk, the tasks that were already open, and every other face.

import { overloadOf } from "./crew.js";
import { byId, dayLabel, decimal, percent, showFigures, whole } from "./dom.js";
import { faceColumns } from "./face.js";
import { Table } from "./table.js";

const CAUSES = {
  no_labour: "No labour",
  pack_does_not_fit: "Pack does not fit",
  no_bulk_stock: "None in bulk",
  face_too_small: "Face too small",
  not_worth_it: "Not worth it",
  not_due: "Not due",
};
const ADVICE = { hurry: "Hurry", cancel: "Cancel", keep: "Keep" };

const figure = (title, key, show) => ({ title, key, show, className: "number" });
const risk = figure("Risk today", "shortage_chance", percent);
const LISTS = {
  restocks: {
    title: "Tasks",
    empty: "No face gets a restock today.",
    note:
      "The saving is against leaving the face for later. It counts the days ahead and the price of their labour, " +
      "so with a busy crew it can exceed what today’s shortage would cost.",
    before: [figure("Priority", "priority", whole)],
    after: [
      figure("Packs", "packs", whole),
      figure("Units", "quantity", whole),
      figure("Saving", "expected_saving", decimal),
    ],
  },
  unmet: {
    title: "Unmet",
    empty: "No face is left at risk today.",
    note: "These faces have at least a 5% chance of running short today, even once the tasks are done.",
    after: [
      risk,
      figure("Units short", "units_short", decimal),
      { title: "Cause", key: "cause", show: (cause) => CAUSES[cause] ?? cause, className: "code" },
    ],
  },
  open_tasks: {
    title: "Open tasks",
    note: "Restocks that were already under way. The plan counts their stock as on the face.",
    after: [{ title: "Advice", key: "advice", show: (advice) => ADVICE[advice] }],
  },
  skipped: {
    title: "Not restocked",
    empty: "Every face is restocked.",
    note: "Every face without a task today.",
    after: [risk],
  },
};

let table = null;

/** All that the plan says of one face, whichever list it was opened from. */
function verdictOn(plan, sku) {
  const [task, unmet, open, skipped] = Object.keys(LISTS).map((list) => plan[list].find((row) => row.sku === sku));
  const sentences = task
    ? [`Restock ${whole(task.quantity)} units, priority ${whole(task.priority)}`, task.reason, unmet?.reason]
    : ["No restock today", skipped.reason];
  if (open) sentences.push(`${ADVICE[open.advice]} the open task`, open.reason);
  return `${sentences.filter(Boolean).join(". ")}.`;
}

export function showPlan(request, plan) {
  byId("plan-title").textContent = request.date
    ? `Plan for ${dayLabel(request.date, 0)} ${request.date.slice(0, 4)}`
    : "Today’s plan";
  const overload = plan.workload.length ? overloadOf(plan.workload[0]) : 0;
  showFigures(byId("plan-figures"), {
    Restocks: whole(plan.restocks.length),
    ...(overload >= 0.5 && { "Wanted beyond the crew": whole(overload) }),
    "Flex workers to hire": whole(plan.flex_workers),
    "Unmet faces": whole(plan.unmet.length),
    "Expected cost today": whole(plan.expected_cost.total),
  });

  const tabs = [...byId("lists").children];
  const face = faceColumns(request, (sku) => verdictOn(plan, sku));
  function choose(list) {
    const { before = [], after, note, empty } = LISTS[list];
    for (const tab of tabs) tab.ariaPressed = String(tab.dataset.list === list);
    byId("list-note").textContent = note;
    const columns = [...before, ...face, ...after, { title: "Why", key: "reason" }];
    table = new Table(byId("plan-table"), columns, plan[list], empty);
    table.search(byId("search").value);
    byId("download").onclick = () => table.download(`${list}-${request.date ?? "today"}.csv`);
  }
  for (const tab of tabs) {
    const { list } = tab.dataset;
    tab.textContent = `${LISTS[list].title} (${whole(plan[list].length)})`;
    tab.hidden = !plan[list].length && !LISTS[list].empty;
    tab.onclick = () => choose(list);
  }
  byId("search").value = "";
  choose("restocks");
}

byId("search").oninput = (event) => table.search(event.target.value);
byId("print").onclick = () => window.print();
window.addEventListener("beforeprint", () => table?.draw(true));
window.addEventListener("afterprint", () => table?.draw());
