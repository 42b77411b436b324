// The service's latest jobs, kept fresh while they are in view.

import { call, callJson, showProblem } from "./api.js";
import { button, byId, percent } from "./dom.js";
import { Table } from "./table.js";
import { inWords } from "./words.js";

const REFRESH_MILLISECONDS = 1500;
const KINDS = {
  "/decide": "Plan",
  "/simulations": "Simulation",
  "/staffing": "Crew sizes",
  "/policies": "Min/max levels",
  "/capacities": "Face sizes",
  "/forecasts": "Forecast",
  "/batches": "Batch",
};

const isOpen = ({ status }) => status === "queued" || status === "running";
const action = (label, path) =>
  button(label, () => call(path, { method: "DELETE" }).then(followJobs, showProblem), "link");
const actionOn = (id, job) =>
  isOpen(job) ? action("Cancel", `jobs/${id}`) : action("Delete", `jobs/${id}?purge=true`);
const columns = [
  { title: "Started", key: "created_at", show: (time) => new Date(time).toLocaleString("en-GB") },
  { title: "Work", key: "route", show: (route) => KINDS[route] ?? route },
  { title: "Status", key: "status", show: (status, job) => (job.error ? `${status}: ${inWords(job.error.detail)}` : status) },
  { title: "Done", key: "progress", show: percent, className: "number" },
  { title: "Action", key: "id", show: actionOn },
];
const table = new Table(byId("jobs-table"), columns, [], "There are no jobs.");
let timer = null;

export async function followJobs() {
  if (byId("jobs-view").hidden) return;
  try {
    const { jobs } = await callJson("jobs");
    const focused = [...table.body.rows].findIndex((row) => row.contains(document.activeElement));
    table.replace(jobs);
    table.body.rows[focused]?.querySelector("button")?.focus();
    clearTimeout(timer);
    timer = setTimeout(followJobs, REFRESH_MILLISECONDS);
  } catch (problem) {
    showProblem(problem);
  }
}
