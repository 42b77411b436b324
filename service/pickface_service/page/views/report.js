// Did it work? The site's report, in a manager's words.

import { call } from "../core/api.js";
import { counted, decimal, longDate, percent, shortDate, whole } from "../core/format.js";
import { useAnswer } from "../core/hooks.js";
import { html, submitting, useEffect, useState } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { say } from "../core/say.js";
import { Figures, LinkButton } from "../parts/basics.js";
import { COLOURS, Graph, bars, line, soFar } from "../parts/chart.js";
import { Field } from "../parts/field.js";
import { Notices } from "../parts/notices.js";
import { Frame, PLACE, PlainTable, figure, filled } from "../parts/table.js";
import { Work } from "../parts/work.js";

const WAYS = {
  actual: ["What happened", COLOURS.ink],
  expected: ["What the plans expected", COLOURS.quiet, { borderDash: [2, 3] }],
  own_rule: ["Under your min/max", COLOURS.warm, { borderDash: [8, 4] }],
  pickface: ["Had pickface been followed", COLOURS.accent],
};
const FEW_CASES = 20;
const NO_COMPARISON =
  "There is nothing to compare the costs with yet. That takes a {day} with known picks, and your own min levels.";

/** `sides` is a sentence with a gap for the difference. Where the interval includes zero, it could be chance. */
export function savingInWords({ amount, share, interval }, sides) {
  const size = `${whole(Math.abs(amount))}${share == null ? "" : ` (${percent(Math.abs(share))})`}`;
  const outcome = sides(Math.round(amount) ? `${size} ${amount > 0 ? "less than" : "more than"}` : "the same as");
  if (!interval) return `${outcome} ${say("There are too few {days} to rule out luck.")}`;
  const [low, high] = interval.map((end) => whole(Math.abs(end)));
  if (interval[0] < 0 && interval[1] > 0)
    return `${outcome} That could be luck: it may be anything from a loss of ${low} to a saving of ${high}.`;
  const range = amount > 0 ? `saving is between ${low} and ${high}` : `loss is between ${high} and ${low}`;
  return Math.round(amount) ? `${outcome} Allowing for luck, the ${range}.` : outcome;
}

/** Where restocks had to be inferred, what happened is itself an estimate, so the two replays give the answer. */
function Verdict({ savings, isInferred }) {
  const { actual_against_own_rule: real, pickface_against_actual: trial, pickface_against_own_rule: fair } = savings;
  const compared = [
    [trial, (difference) => `Following pickface would have cost ${difference} what happened.`],
    [
      fair,
      (difference) => say`On the same picks, following pickface would have cost ${difference} keeping to your min/max.`,
    ],
    [!trial && real, (difference) => say`The site cost ${difference} your own min/max would have on the same picks.`],
  ].filter(([saving]) => saving);
  if (!compared.length) return html`<p class="verdict">${say(NO_COMPARISON)}</p>`;
  const [[{ interval }]] = isInferred ? compared.reverse() : compared;
  const sign = interval && (interval[0] > 0 ? 1 : interval[1] < 0 ? -1 : 0);
  const answers = trial ? ["It would not have paid.", "It would have paid."] : ["No.", "Yes."];
  const cautions = [
    trial && "Most restocks were not pickface’s tasks, ticked off as done, so this says what would have been.",
    isInferred && "Restocks that nobody ticked off were inferred from the exports, so what happened is an estimate.",
  ];
  return html`<div class="verdict">
    <p class="headline">${sign ? answers[+(sign > 0)] : "Too early to tell."}</p>
    ${compared.map((each) => html`<p>${savingInWords(...each)}</p>`)}
    ${cautions.map((caution) => caution && html`<p class="quiet">${say(caution)}</p>`)}
  </div>`;
}

function Charts({ days: all }) {
  const days = all.filter(({ cost }) => cost.actual != null);
  const labels = days.map(({ date }) => shortDate(date));
  const ways = Object.entries(WAYS).filter(([way]) => days.every(({ cost }) => cost[way] != null));
  const lineOf =
    (read) =>
    ([way, [label, colour, style]]) =>
      line(label, read(way), colour, { pointRadius: days.length < 8 ? 3 : 0, ...style });
  const short = (way) => days.map((day) => day.units_short[way]);
  const costs = ways.map(lineOf((way) => soFar(days, ({ cost }) => cost[way])));
  const shortages = [bars(WAYS.actual[0], short("actual"), COLOURS.pale), ...ways.slice(1).map(lineOf(short))];
  return (
    days.length > 0 &&
    html`<div class="pair">
      <section>
        <h3>Cost so far</h3>
        <${Graph} description="The cost so far, {day} by {day}" labels=${labels} up="Cost" datasets=${costs} />
      </section>
      <section>
        <h3>${say("Units short each {day}")}</h3>
        <${Graph} description="Units short on each {day}" labels=${labels} up="Units" datasets=${shortages} />
      </section>
    </div>`
  );
}

/** How the forecast and two settings compare with what the records show. */
function checksOf({ ranges, late_chance: late, count_sd: counts }) {
  const advice = ({ cases, measured, in_use: used }, margin) =>
    cases >= FEW_CASES && Math.abs(measured - used) > margin ? " Correct that under Settings." : "";
  return [
    ranges.held != null &&
      `The demand lay within the forecast’s range on ${percent(ranges.held)} of the {days}, ` +
        `where it should on ${percent(ranges.expected)}. It lay above it on ${percent(ranges.above)}.`,
    late.measured != null &&
      `Of ${counted(late.cases, "task")} ticked off as done, ${percent(late.measured)} came too late. ` +
        `The plans allow for ${percent(late.in_use)}.${advice(late, 0.05)}`,
    counts.measured != null &&
      `In ${counted(counts.cases, "count")}, the books were typically off by ${decimal(counts.measured)} units. ` +
        `The plans allow for ${decimal(counts.in_use)}.${advice(counts, 1)}`,
  ].filter(Boolean);
}

function Findings({ site, report, onTrial }) {
  const { start, end, tasks, cost, units_short: short, savings, days, worst, notices } = report;
  if (cost.actual == null && !tasks.done && !tasks.failed)
    return html`<div class="verdict">
      <p class="headline">Nothing to report yet.</p>
      <p>${say("The report starts once the site knows a {day}’s picks, as from the next export. Until then, ")}
        <a href=${linkTo(site.id, "savings")}>replay your history</a>.</p>
    </div>`;
  const figures = {
    Cost: cost.actual != null && whole(cost.actual),
    "Units short": short.actual != null && whole(short.actual),
    Restocks: whole(tasks.restocks),
    "Tasks planned": tasks.planned > 0 && whole(tasks.planned),
    "Ticked off as done": tasks.planned > 0 && whole(tasks.done),
    "Could not be done": tasks.failed > 0 && whole(tasks.failed),
  };
  const ways = Object.entries(WAYS).flatMap(([way, [name]]) =>
    cost[way] == null ? [] : { name, cost: cost[way], short: short[way] },
  );
  const faces = worst
    .filter((face) => face.units_short.actual > 0)
    .map((face) => ({
      ...face,
      short: face.units_short.actual,
      foreseen: face.units_short.expected,
      restocks: face.tasks.restocks,
      cost: face.cost.actual,
    }));
  const ofFaces = [
    { title: "Sku", key: "sku", kind: "name" },
    ...PLACE,
    figure("Units short", "short"),
    figure("Expected", "foreseen", decimal),
    figure("Restocks", "restocks"),
    figure("Cost, with its restocks", "cost"),
  ];
  const ofWays = [
    { title: "In all", key: "name", kind: "name" },
    figure("Cost", "cost"),
    figure("Units short", "short"),
  ];
  const has = (code) => notices.some((notice) => notice.code === code);
  const checks = checksOf(report);
  return html`<p class="quiet">${site.id}, from ${longDate(start)} to ${longDate(end)}. Costs are in the site’s own unit, minutes or money.</p>
    <${Verdict} savings=${savings} isInferred=${has("restocks_inferred")} />
    ${has("trial_left_out") && html`<p class="screen"><${LinkButton} onClick=${onTrial}>Work out what pickface would have saved<//></p>`}
    <${Figures} of=${figures} />
    <${Charts} days=${days} />
    <${Frame} label="In all"><${PlainTable} columns=${ofWays} rows=${ways} /><//>
    ${checks.length > 0 && html`<h3>Can the plans be trusted?</h3><ul>${checks.map((check) => html`<li>${say(check)}</li>`)}</ul>`}
    ${
      faces.length > 0 &&
      html`<h3>${say("Where shortages cost most")}</h3>
      <${Frame} label="Faces"><${PlainTable} columns=${filled(ofFaces, faces)} rows=${faces} /><//>`
    }
    <${Notices} of=${notices} title="About these figures" open />`;
}

export function Report({ site, active }) {
  const [span, setSpan] = useState({});
  const answer = useAnswer(site, span);
  const ask = (more) => {
    const query = new URLSearchParams(Object.entries({ ...span, ...more }).filter(([, value]) => value));
    return answer.ask("Making the report", () => call(`sites/${site.id}/report?${query}`));
  };
  useEffect(() => void (active && ask()), [active, site.version, site.date]);
  const dateOf = (name) =>
    html`<${Field} name=${name} value=${span[name]} onValue=${(value) => setSpan({ ...span, [name]: value })} />`;
  return html`<div class="heading">
      <h2>Did it work?</h2>
      <form class="toolbar" onSubmit=${submitting(ask)}>
        ${dateOf("start")}${dateOf("end")}
        <button disabled=${answer.busy}>Show</button>
        <button type="button" disabled=${!answer.result} onClick=${() => print()}>Print</button>
      </form>
    </div>
    <${Work} of=${answer} />
    ${answer.result && html`<${Findings} site=${site} report=${answer.result} onTrial=${() => ask({ trial: true })} />`}`;
}
