// The service's jobs. The rows stay where they are while their statuses change, and new jobs wait behind a button.

import { call, isOpen } from "../core/api.js";
import { counted, moment, percent } from "../core/format.js";
import { usePoll, useWork } from "../core/hooks.js";
import { html, useRef, useState } from "../core/html.js";
import { inWords } from "../core/words.js";
import { LinkButton, Loading } from "../parts/basics.js";
import { confirm } from "../parts/dialog.js";
import { Frame, PAGE, Pages, PlainTable } from "../parts/table.js";
import { Work } from "../parts/work.js";

export const KINDS = {
  "/decide": "Plan",
  "/simulations": "Savings or simulation",
  "/staffing": "Crew sizes",
  "/policies": "Min/max levels",
  "/capacities": "Face sizes",
  "/forecasts": "Forecast",
  "/batches": "Batch",
};
const STATUSES = { queued: "Waiting", succeeded: "Finished", cancelled: "Cancelled", deleted: "Deleted" };
// Far more is fetched than is shown, so that a row is still found when newer jobs have pushed it down.
const FETCHED = 500;

export const statusOf = ({ status, progress, error }) =>
  STATUSES[status] ?? (error ? `Failed: ${inWords(error.detail)}` : `Running, ${percent(progress)} done`);

function JobPage({ first, onFirst }) {
  const [{ data, problem, refresh }, work] = [usePoll(`jobs?offset=${first}&limit=${FETCHED}`), useWork()];
  const rows = useRef([]);
  if (!data) return html`<${Loading} problem=${problem} />`;
  const now = new Map(data.jobs.map((job) => [job.id, job]));
  const gone = (job) => (data.next_offset == null && !first ? { ...job, status: "deleted" } : job);
  rows.current = rows.current.length
    ? rows.current.map((job) => now.get(job.id) ?? gone(job))
    : data.jobs.slice(0, PAGE);
  const newer = first ? 0 : data.jobs.filter((job) => job.created_at > rows.current[0].created_at).length;

  const ending = (job, verb, query) => {
    const text = `${KINDS[job.route]}, started ${moment(job.created_at)}. It may be a colleague’s.`;
    async function end() {
      if (!(await confirm(`${verb} this job?`, text, `${verb} the job`))) return;
      work.run("Asking", async () => {
        await call(`jobs/${job.id}${query}`, { method: "DELETE" });
        if (query)
          rows.current = rows.current.map((each) => (each.id === job.id ? { ...each, status: "deleted" } : each));
        await refresh();
      });
    }
    return html`<${LinkButton} key=${verb} onClick=${end}>${verb}<//>`;
  };
  const columns = [
    { title: "Work", key: "route", kind: "name", show: (route) => KINDS[route] },
    { title: "Started", key: "created_at", kind: "text", show: moment },
    { title: "Status", key: "status", show: (_, job) => statusOf(job) },
    {
      title: "Result",
      key: "id",
      show: (id, job) => job.status === "succeeded" && html`<a href="#/jobs/${id}">Open</a>`,
    },
    {
      title: "Action",
      key: "id",
      show: (_, job) =>
        isOpen(job) ? ending(job, "Cancel", "") : job.status !== "deleted" && ending(job, "Delete", "?purge=true"),
    },
  ];
  return html`<p class="actions">
      <button disabled=${!newer} onClick=${() => onFirst(0)}>${newer ? `Show ${counted(newer, "newer job")}` : "No newer jobs"}</button>
    </p>
    <${Frame} label="Jobs"><${PlainTable} columns=${columns} rows=${rows.current} empty="There are no jobs." /><//>
    <${Pages} first=${first} count=${rows.current.length} total=${data.total} onFirst=${onFirst} />
    <${Work} of=${work} />
    ${problem && html`<p class="offline" role="alert">${problem.message} Still trying.</p>`}`;
}

export function Jobs() {
  const [page, setPage] = useState({ first: 0, turns: 0 });
  return html`<h2>Jobs</h2>
    <p class="quiet">The longer work of everyone who uses this service, newest first.</p>
    <${JobPage} key=${page.turns} first=${page.first} onFirst=${(first) => setPage({ first, turns: page.turns + 1 })} />`;
}
