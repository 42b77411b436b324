// Today's plan: the tasks, the faces left at risk, the tasks that were already open, and every other face.

import { alongTheWalk, loadOf, namedCrews, offerCrews, rowsOf, useOf } from "./by-crew.js";
import { amount, byId, dayLabel, decimal, element, percent, showFigures, whole } from "./dom.js";
import { faceColumns } from "./face.js";
import { Table } from "./table.js";
import { forTheWave, showWaves } from "./waves.js";

const CAUSES = {
  no_labour: "No labour",
  pack_does_not_fit: "Pack does not fit",
  no_bulk_stock: "None in bulk",
  face_too_small: "Face too small",
  not_worth_it: "Not worth it",
  not_due: "Not due",
  may_be_late: "May be late",
  max_today: "No more allowed",
  lead_time: "Cannot land in time",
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
    before: [figure("Priority", "priority", whole), { title: "Crew", key: "crew" }],
    after: [
      figure("Packs", "packs", whole),
      figure("Units", "quantity", amount),
      { title: "Unit", key: "unit" },
      { title: "Arrives", key: "arrives", show: (date) => dayLabel(date, 0), className: "code" },
      figure("Minutes", "minutes", decimal),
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

const OF_WASTE = {
  "a restock": "an emptying",
  Restocks: "Emptyings",
  restocked: "emptied",
  faces: "containers",
  face: "container",
  "running short": "overflowing",
  shortage: "overflow",
  "Units short": "Overflow",
  Units: "To collect",
};
const STOCK_WORDS = new RegExp(Object.keys(OF_WASTE).join("|"), "g");

/** This view's own words, for the plan's wave and for what its faces hold. */
const wordedFor = (plan, text) =>
  forTheWave(plan, plan.holds === "waste" ? text.replace(STOCK_WORDS, (words) => OF_WASTE[words]) : text);

let table = null;
let sheets = () => [];

/** All that the plan says of one face, whichever list it was opened from. */
function verdictOn(plan, sku) {
  const [tasks, [unmet], open, [skipped]] = Object.keys(LISTS).map((list) =>
    plan[list].filter((row) => row.sku === sku),
  );
  const units = ({ quantity, unit, location }) =>
    `${amount(quantity)} ${unit ?? "units"}${tasks.length > 1 && location ? ` at ${location}` : ""}`;
  const sentences = tasks.length
    ? [
        `Restock ${tasks.map(units).join(" and ")}, priority ${whole(tasks[0].priority)}`,
        tasks[0].reason,
        unmet?.reason,
      ]
    : [forTheWave(plan, "No restock today"), skipped.reason];
  for (const { advice, reason } of open) sentences.push(`${ADVICE[advice]} the open task`, reason);
  return `${sentences.filter(Boolean).join(". ")}.`;
}

/** Today's restocks, or this wave's, that the faces want beyond what their crews can do. */
function overloadOf(plan) {
  const days = plan.crews.flatMap(({ workload, waves }) => (plan.wave ? waves : workload).slice(0, 1));
  return days.reduce((sum, day) => sum + (day.wanted * loadOf(day).overload) / (loadOf(day).wanted || 1), 0);
}

const headingOf = (crew) => `${crew.id}: ${useOf(crew)}. Flex workers to hire: ${whole(crew.flex_workers)}`;

/** To print: a page for each crew that has tasks. */
function sheetOf(crew, columns, tasks) {
  const host = element("div");
  new Table(host, columns, alongTheWalk(tasks)).draw(true);
  const titles = [element("h2", {}, byId("plan-title").textContent), element("h3", {}, headingOf(crew))];
  return tasks.length ? [element("section", {}, ...titles, host)] : [];
}

export function showPlan(request, plan) {
  const [date, worded] = [plan.wave?.date ?? request.date, (text) => wordedFor(plan, text)];
  const day = date ? `Plan for ${plan.period === "week" ? "the week from " : ""}${dayLabel(date, 0)} ${date.slice(0, 4)}` : "Today’s plan";
  byId("plan-title").textContent = plan.wave ? `${day}, ${plan.wave.start} to ${plan.wave.end}` : day;
  const overload = overloadOf(plan);
  const [crews, timed] = [namedCrews(plan), plan.crews.length === 1 && plan.crews[0].unit === "minutes"];
  showFigures(byId("plan-figures"), {
    [worded("Restocks")]: whole(new Set(plan.restocks.map(({ sku }) => sku)).size),
    ...(timed && { Minutes: useOf(plan.crews[0]).replace(" minutes", "") }),
    ...(overload >= 0.5 && { "Wanted beyond the crew": whole(overload) }),
    ...(plan.wave?.gone > 0 && { "Left of the wave": percent(1 - plan.wave.gone) }),
    "Flex workers to hire": whole(plan.flex_workers),
    [worded("Unmet faces")]: whole(plan.unmet.length),
    [worded("Expected cost today")]: whole(plan.expected_cost.total),
  });

  const tabs = [...byId("lists").children];
  const face = faceColumns(request, (sku) => verdictOn(plan, sku));
  let [list, crew] = ["restocks", null];
  const listed = (name, whose) => (whose ? rowsOf(whose, plan[name], request.warehouse) : plan[name]);

  function columnsFor(whose) {
    const { before = [], after } = LISTS[list];
    const has = { crew: crews.length && !whose, minutes: listed(list, whose).some((row) => row.minutes != null) };
    has.packs = plan.holds !== "waste";
    has.arrives = listed(list, whose).some((row) => row.lead_time && row.arrives);
    has.unit = listed(list, whose).some((row) => row.unit);
    const columns = [...before, ...face, ...after, { title: "Why", key: "reason" }];
    return columns.filter(({ key }) => has[key] ?? true).map((column) => ({ ...column, title: worded(column.title) }));
  }

  function show() {
    for (const tab of tabs) {
      const name = tab.dataset.list;
      tab.textContent = `${worded(LISTS[name].title)} (${whole(listed(name, crew).length)})`;
      tab.hidden = !plan[name].length && !LISTS[name].empty;
      tab.ariaPressed = String(name === list);
    }
    const [{ note, empty }, tasks] = [LISTS[list], list === "restocks"];
    const order = crew ? " They are in walking order." : " Print gives each crew a list of its own, in walking order.";
    byId("list-note").textContent = worded(note) + (tasks && crews.length ? order : "");
    Object.assign(byId("crew-heading"), { hidden: !crew, textContent: crew ? headingOf(crew) : "" });
    const rows = tasks && crew ? alongTheWalk(listed(list, crew)) : listed(list, crew);
    table = new Table(byId("plan-table"), columnsFor(crew), rows, empty && worded(empty));
    showWaves((crew ?? plan).waves);
    table.search(byId("search").value);
    const name = [list, crew?.id, date ?? "today", plan.wave?.start.replace(":", "")].filter(Boolean).join("-");
    byId("download").onclick = () => table.download(`${name}.csv`);
    sheets = () => (tasks && !crew ? crews.flatMap((each) => sheetOf(each, columnsFor(each), listed(list, each))) : []);
  }

  for (const tab of tabs) tab.onclick = () => ((list = tab.dataset.list), show());
  byId("search").value = "";
  offerCrews(byId("plan-crews"), crews, (chosen) => ((crew = chosen), show()), "All crews");
}

byId("search").oninput = (event) => table.search(event.target.value);
byId("print").onclick = () => window.print();
window.addEventListener("beforeprint", () => {
  byId("crew-sheets").replaceChildren(...sheets());
  table?.draw(true);
});
window.addEventListener("afterprint", () => {
  byId("crew-sheets").replaceChildren();
  table?.draw();
});
