// The advised sizes: what they save, and the changes in their order.

import { amount, cents, counted, decimal, percent, sum, whole } from "../core/format.js";
import { html, useMemo } from "../core/html.js";
import { say } from "../core/say.js";
import { Figures } from "../parts/basics.js";
import { COLOURS, Graph, line } from "../parts/chart.js";
import { Notices } from "../parts/notices.js";
import { PLACE, Table, figure, filled } from "../parts/table.js";
import { capacityColumn } from "./attention.js";

const MOST_POINTS = 200;
const COLUMNS = [
  figure("Step", "step"),
  { title: "Sku", key: "sku", kind: "name" },
  ...PLACE,
  capacityColumn("Holds", "capacity_now"),
  figure("Should hold", "capacity", (units) => (units ? amount(units) : say("No face"))),
  { title: "From bin", key: "bin_now" },
  { title: "To bin", key: "bin" },
  figure("Saving a {day}", "saving_per_day", cents),
];
const measure = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;

function Curve({ curve }) {
  const [first, last] = [curve[0].changes, curve.at(-1).changes];
  const count = Math.min(last - first, MOST_POINTS);
  const labels = Array.from({ length: count + 1 }, (_, place) => first + Math.round((place * (last - first)) / count));
  const savings = labels.map((most) => curve.findLast(({ changes }) => changes <= most).saving_per_day);
  const datasets = [line("Saving", savings, COLOURS.accent, { pointRadius: labels.length < 40 ? 3 : 0 })];
  return html`<${Graph} description="The saving a {day} against the number of changes" across="Changes"
    up="Saving a {day}" labels=${labels} datasets=${datasets} />`;
}

function verdictOn({ changes, curve, cost_per_day: { now, advised } }) {
  if (!changes.length) return "No change pays, so leave the faces as they are.";
  const [count, saving] = [counted(changes.length, "change"), now - advised];
  if (saving <= 0) return `It takes ${count} to meet your limits, and costs ${decimal(-saving)} a {day} more.`;
  const half = curve.find((point) => point.saving_per_day >= saving / 2).changes;
  const early = half < changes.length ? ` The first ${whole(half)} give at least half of that.` : "";
  return `With ${count} you save ${decimal(saving)} a {day} (${percent(saving / now)}).${early}`;
}

/** Its children stand between the curve and the changes. */
export function SizeAdvice({ result, changesCost, estimated, children }) {
  const { changes, curve, space, notices, cost_per_day: costs } = result;
  const figures = {
    "Cost a {day} now": decimal(costs.now),
    "With the changes": decimal(costs.advised),
    [changesCost ? "The least with as few changes" : "No sizes cost less than"]: decimal(costs.bound),
    "Space now": measure(sum(space, ({ now }) => now)),
    "Space then": measure(sum(space, ({ advised }) => advised)),
  };
  const rowOf = (change, place) => ({
    ...change,
    step: place + 1,
    saving_per_day: Number(change.saving_per_day.toFixed(4)),
    estimated: estimated?.has(change.sku),
  });
  const rows = useMemo(() => changes.map(rowOf), [changes, estimated]);
  return html`<p class="verdict">${say(verdictOn(result))}</p>
    <${Figures} of=${figures} />
    <${Notices} of=${notices} />
    ${curve.length > 1 && html`<${Curve} curve=${curve} />`}
    ${
      rows.length > 0 &&
      html`${children}
      <h3>The changes, in order</h3>
      <p class="quiet">Each finds its space free. One that loses makes room for a later one, or is called for by a limit.</p>
      <${Table} label="Changes" columns=${filled(COLUMNS, rows)} rows=${rows} file="changes" />`
    }`;
}
