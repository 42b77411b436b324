// A plan's lists, and their columns.

import { amount, decimal, percent, shortDate } from "../core/format.js";
import { isWaste, say } from "../core/say.js";
import { figure } from "../parts/table.js";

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
export const ADVICE = { hurry: "Hurry", cancel: "Cancel", keep: "Keep" };

export function stepInWords({ status, moved, quantity }) {
  if (status === "done") return moved === quantity ? "Done" : `Done: ${amount(moved)}`;
  return { proposed: "To do", started: "Started", failed: "Could not" }[status];
}

export function sourcesInWords(sources = []) {
  const inWords = ({ location, lot, quantity }) =>
    [location, lot && `lot ${lot}`, `(${quantity})`].filter(Boolean).join(" ");
  return sources.map(inWords).join("; ") || null;
}

const risk = figure("Risk {today}", "shortage_chance", percent);

/** `before` and `after` give the columns on either side of the face's own. */
export const LISTS = {
  restocks: {
    title: "Tasks",
    empty: "No face gets a restock {today}.",
    note:
      "The saving is against leaving the face for later. It counts the {days} ahead and the price of their labour, " +
      "so with a busy crew it can exceed what a shortage {today} would cost.",
    before: [
      figure("Priority", "priority"),
      figure("Route", "route"),
      figure("Stop", "stop"),
      { title: "Crew", key: "crew" },
    ],
    after: (rows) => [
      ...(isWaste ? [] : [figure("Packs", "packs")]),
      figure(
        isWaste ? "To collect" : "Units",
        "quantity",
        (units, row) => `${row.estimated ? "about " : ""}${amount(units)}`,
      ),
      { title: "Unit", key: "unit" },
      { title: "From", key: "sources", kind: "text" },
      ...(rows.some((row) => row.lead_time)
        ? [{ title: "Arrives", key: "arrives", show: shortDate, kind: "code" }]
        : []),
      figure("Minutes", "minutes", decimal),
      figure("Saving", "expected_saving", decimal),
      { title: "Status", key: "status", show: (_, row) => stepInWords(row), kind: "code" },
    ],
  },
  unmet: {
    title: "At risk",
    empty: "No face is left at risk {today}.",
    note: "These faces have at least a 5% chance of running short {today}, even once the tasks are done.",
    after: () => [
      risk,
      figure("Units short", "units_short", decimal),
      { title: "Cause", key: "cause", show: (cause) => say(CAUSES[cause]), kind: "code" },
    ],
  },
  open_tasks: {
    title: "Under way",
    note: "Restocks that had already begun. The plan counts them as landed.",
    after: () => [{ title: "Advice", key: "advice", show: (advice) => ADVICE[advice] }],
  },
  skipped: {
    title: "Not restocked",
    note: "Every face without a task {today}.",
    after: () => [risk],
  },
};
