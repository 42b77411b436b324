// The coming days' workload, and what each size of crew would cost.

import { runJob } from "../core/api.js";
import { decimal, whole } from "../core/format.js";
import { useAnswer } from "../core/hooks.js";
import { html, submitting, useState } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { say } from "../core/say.js";
import { Choices } from "../parts/basics.js";
import { COLOURS, Graph, band, line } from "../parts/chart.js";
import { Field } from "../parts/field.js";
import { Notices } from "../parts/notices.js";
import { Table, figure } from "../parts/table.js";
import { Work } from "../parts/work.js";
import { Stale } from "./planning.js";
import { WEEKDAYS } from "./settings-rows.js";
import { Workload } from "./workload.js";

export function Staffing({ result: { days, notices, crews, ...site }, crewId }) {
  const crew = crews.find(({ id }) => id === crewId);
  const { staff, staff_by_weekday: roster, options } = crew ?? site;
  const sentences = [
    say`A staff of ${whole(staff)} costs least over ${days} {days}${crew ? ` in ${crew.id}` : ""}.`,
    roster && `By weekday: ${roster.map((count, weekday) => `${WEEKDAYS[weekday]} ${count}`).join(", ")}.`,
    crews.length > 1 &&
      `All crews come to ${whole(site.staff)}: ${crews.map((each) => `${each.id} ${whole(each.staff)}`).join(", ")}.`,
  ];
  const rows = options.map((option) => ({ ...option, ...option.cost }));
  const ends = [0, 1].map((end) => rows.map(({ interval }) => interval?.[end]));
  const totals = rows.map(({ total }) => total);
  const pointRadius = rows.map((row) => (row.staff === staff ? 7 : 3));
  const datasets = [line("Expected cost", totals, COLOURS.accent, { pointRadius }), ...band("95% interval", ...ends)];
  const columns = [
    figure("Staff", "staff"),
    figure("Total cost", "total"),
    figure("Wages", "employment"),
    figure("Restocking", "restock"),
    figure("Shortage", "bulk_pick"),
    ...[figure("Travel", "travel"), figure("Picking", "direct_pick"), figure("Holding", "holding")].filter(({ key }) =>
      rows.some((row) => row[key]),
    ),
    figure("Flex worker {days}", "flex_worker_days", decimal),
  ];
  return html`<p class="verdict">${sentences.filter(Boolean).join(" ")}</p>
    <${Notices} of=${notices} />
    <${Graph} description="The expected cost of each size of crew" across="Staff" up="Cost of ${days} {days}" fromZero=${false}
      labels=${rows.map((row) => row.staff)} datasets=${datasets} />
    <${Table} label="Crew sizes" columns=${columns} rows=${rows} />`;
}

export function CrewSize({ site }) {
  const [[days, setDays], [chosen, setChosen]] = [useState("28"), useState(null)];
  const [answer, { answer: plan, full }] = [useAnswer(site, days), site];
  const crews = full.warehouse.crews?.map(({ id }) => id) ?? [];
  const crewId = crews.includes(chosen) ? chosen : crews[0];
  const workload = plan && (plan.crews.find(({ id }) => id === crewId) ?? plan).workload;
  const ask = () =>
    answer.ask("Trying crew sizes", (show) => runJob(`sites/${site.id}/staffing`, { days: Number(days) }, show));
  const form = html`<form class="toolbar" onSubmit=${submitting(ask)}>
    <${Field} name="days" value=${days} onValue=${setDays} />
    <button class="primary" disabled=${answer.busy}>Compare crew sizes</button>
  </form>`;
  const noCrew = html`<p>First give the crew’s pace and cost under <a href=${linkTo(site.id, "settings")}>Settings</a>.</p>`;
  return html`<h2>How large should the crew be?</h2>
    ${crews.length > 0 && html`<${Choices} label="Crew" choices=${crews.map((id) => [id, id])} value=${crewId} onValue=${setChosen} />`}
    ${
      workload?.length > 0 &&
      html`<${Stale} site=${site}><a href=${linkTo(site.id)}>Plan again</a> for the present workload.<//>
      <${Workload} date=${plan.wave?.date ?? plan.date} workload=${workload} />`
    }
    <h3>How many to roster</h3>
    ${crews.length || full.warehouse.labour ? form : noCrew}
    <${Work} of=${answer} />
    ${answer.result && html`<${Staffing} result=${answer.result} crewId=${crewId} />`}`;
}
