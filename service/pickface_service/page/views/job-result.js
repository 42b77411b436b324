// A finished job's result, whoever asked for it.

import { save } from "../core/download.js";
import { counted, decimal, moment, sum } from "../core/format.js";
import { useLoad } from "../core/hooks.js";
import { html } from "../core/html.js";
import { speakOf } from "../core/say.js";
import { Loading } from "../parts/basics.js";
import { Notices } from "../parts/notices.js";
import { Table, figure } from "../parts/table.js";
import { Staffing } from "./crew-size.js";
import { KINDS, statusOf } from "./jobs.js";
import { LevelList } from "./levels.js";
import { PlanFigures, PlanLists } from "./plan.js";
import { Comparison } from "./replay.js";
import { Routes } from "./routes.js";
import { SizeAdvice } from "./size-advice.js";

function Forecasts({ result: { items, notices } }) {
  const rows = items.map(({ sku, days }) => ({ sku, first: days[0].mean, total: sum(days, ({ mean }) => mean) }));
  const columns = [
    { title: "Sku", key: "sku", kind: "name" },
    figure("Expected on the first day", "first", decimal),
    figure(`Over ${counted(items[0]?.days.length ?? 0, "day")}`, "total", decimal),
  ];
  return html`<${Notices} of=${notices} /><${Table} label="Forecasts" columns=${columns} rows=${rows} file="forecasts" />`;
}

const VIEWS = {
  "/decide": ({ result, id }) =>
    html`<${PlanFigures} plan=${result} /><${Notices} of=${result.notices} />
      <${Routes} plan=${result} path="jobs/${id}/result" name="job-${id}" /><${PlanLists} plan=${result} />`,
  "/simulations": ({ result }) => html`<${Comparison} ...${result} />`,
  "/staffing": Staffing,
  "/policies": LevelList,
  "/capacities": SizeAdvice,
  "/forecasts": Forecasts,
  "/batches": ({ result }) =>
    html`<p class="verdict">It has ${counted(result.results.length, "result")}. Download them to read them.</p>`,
};

export function JobResult({ id }) {
  const { data: job, problem } = useLoad(`jobs/${id}`);
  const { data: result, problem: unread } = useLoad(job?.status === "succeeded" && `jobs/${id}/result`);
  const back = html`<a href="#/jobs">All jobs</a>`;
  if (!job) return html`<${Loading} problem=${problem} /><p>${back}</p>`;
  speakOf(result);
  return html`<div class="heading">
      <div><h2>${KINDS[job.route]}</h2><p class="quiet origin">Started ${moment(job.created_at)}. ${statusOf(job)}. ${back}</p></div>
      ${result && html`<button onClick=${() => save(`job-${id}.json`, JSON.stringify(result))}>Download all as JSON</button>`}
    </div>
    ${result ? html`<${VIEWS[job.route]} result=${result} id=${id} />` : job.status === "succeeded" && html`<${Loading} problem=${unread} />`}`;
}
