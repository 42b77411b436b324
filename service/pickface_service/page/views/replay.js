// Living through a site's last weeks again, and two or more such runs side by side.

import { Problem } from "../core/api.js";
import { html } from "../core/html.js";
import { dayLabel, say, stride } from "../core/say.js";
import { COLOURS, Graph, line, soFar } from "../parts/chart.js";
import { Notices } from "../parts/notices.js";
import { Table, figure } from "../parts/table.js";

const SIMULATED_RUNS = 4;
const MOST_WEEKS_OFFERED = 8;
const LINES = [COLOURS.warm, COLOURS.accent, COLOURS.ink, COLOURS.quiet, COLOURS.pale];
const COLUMNS = [
  { key: "name", title: "Plan", kind: "name" },
  figure("Total cost", "total"),
  figure("Wages", "employment"),
  figure("Restocks", "restocks"),
  figure("Units short", "bulk_picks"),
  figure("Flex worker {days}", "flex_worker_days"),
];

const daysIn = (weeks) => (7 / stride) * Number(weeks);

/** Otherwise, demand is simulated. */
export const hasHistory = (site) => site.full.warehouse.items.every(({ demand }) => demand?.kind === "history");

/** Half of the history is left to learn from. */
export const weeksToOffer = (site) =>
  Math.max(1, Math.min(MOST_WEEKS_OFFERED, hasHistory(site) ? Math.floor(site.history_days / daysIn(2)) : Infinity));

/** The options of a simulation of so many weeks, but for its deciders. */
export function livedThrough(site, weeks) {
  const days = daysIn(weeks);
  if (!hasHistory(site)) return { days, runs: SIMULATED_RUNS, lower_bound: false };
  if (days < site.history_days) return { replay_days: days };
  throw new Problem(say`The site knows ${site.history_days} {days}. Replay fewer, so that some history is left.`);
}

export function Comparison({ deciders, verdict, notices }) {
  const datasets = deciders.map(({ name, daily }, place) =>
    line(
      name,
      soFar(daily, ({ cost }) => cost),
      LINES[place % LINES.length],
    ),
  );
  return html`${verdict && html`<p class="verdict">${verdict}</p>`}
    <${Notices} of=${notices.filter(({ code }) => code.startsWith("replay_"))} />
    <${Graph} description="The cost so far under each plan" up="Cost so far" datasets=${datasets}
      labels=${deciders[0].daily.map(({ date, day }) => dayLabel(date, date ? 0 : day))} />
    <${Table} label="Plans" columns=${COLUMNS} rows=${deciders.map((decider) => ({ ...decider, ...decider.cost }))} />`;
}
