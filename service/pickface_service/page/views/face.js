// One face: why it is or is not restocked, its history and its forecast.

import { call, patchSite, runJob } from "../core/api.js";
import { amount, cents, counted, sum, whole } from "../core/format.js";
import { useLoad } from "../core/hooks.js";
import { html, submitting, useEffect, useState } from "../core/html.js";
import { facesOf, totalOf } from "../core/items.js";
import { listAsText } from "../core/fields.js";
import { dayLabel, isWaste, say } from "../core/say.js";
import { inWords } from "../core/words.js";
import { Figures, Loading } from "../parts/basics.js";
import { COLOURS, Graph, band, bars, line } from "../parts/chart.js";
import { Dialog } from "../parts/dialog.js";
import { Field } from "../parts/field.js";
import { describe, occasionsOf } from "./occasions.js";
import { ADVICE, LISTS } from "./plan-columns.js";
import { EventFields } from "./settings-rows.js";
import { eventOf } from "./settings-values.js";

const PAST_DAYS = 56;
const COMING_DAYS = 14;
const IN_MOTION = { incoming: "On the way", allocated: "Allocated", blocked: "Blocked", open_orders: "Open orders" };

/** All that the plan says of one face, whichever list it was opened from. */
function verdictOn(plan, sku) {
  const [tasks, [unmet], open, [skipped]] = Object.keys(LISTS).map((list) =>
    (plan[list] ?? []).filter((row) => row.sku === sku),
  );
  const units = ({ quantity, unit, location }) =>
    `${amount(quantity)} ${unit ?? "units"}${tasks.length > 1 && location ? ` at ${location}` : ""}`;
  const task = () =>
    `${isWaste ? "Collect" : "Restock"} ${tasks.map(units).join(" and ")}, priority ${whole(tasks[0].priority)}`;
  const sentences = tasks.length
    ? [task(), tasks[0].reason, unmet?.reason]
    : [say("No restock {today}"), (skipped ?? unmet)?.reason];
  for (const { advice, reason } of open) sentences.push(`${ADVICE[advice]} the task that is under way`, reason);
  return `${sentences.filter(Boolean).join(". ")}.`;
}

function figuresOf(item, isEstimate) {
  const age = item.count_age ? ` ${counted(item.count_age, say("{day}"))} ago` : "";
  const capacity = amount(totalOf(item, "capacity"));
  const inMotion = Object.entries(IN_MOTION).map(([field, name]) => [
    name,
    !!totalOf(item, field) && amount(totalOf(item, field)),
  ]);
  return {
    [`On hand${age}`]: amount(item.fill_level == null ? totalOf(item, "on_hand") : item.capacity - item.fill_level),
    ...(isEstimate ? { "Capacity, estimated": `about ${capacity}` } : { Capacity: capacity }),
    "Pack size": !isWaste && amount(item.pack_size ?? 1),
    "On order": item.on_order?.length > 0 && amount(sum(item.on_order, ({ quantity }) => quantity)),
    ...Object.fromEntries(inMotion),
  };
}

function Demand({ date, item, events, forecast: { items, effects, holidays } }) {
  const [coming, past] = [items[0].days, item.demand?.quantities?.slice(-PAST_DAYS) ?? []];
  const marked = occasionsOf(date, events, holidays, -past.length, coming.length - 1);
  const placeOf = (day) => Math.min(Math.max(day + past.length, 0), past.length + coming.length - 1);
  const ahead = (read) => [...past.map(() => null), ...coming.map(read)];
  const [mean, low, high] = [(day) => day.mean, (day) => day.quantiles[0.1], (day) => day.quantiles[0.9]];
  const datasets = [
    past.length && bars("Picked", past, COLOURS.quiet),
    line("Forecast", ahead(mean), COLOURS.accent),
    ...band("8 {days} in 10", ahead(low), ahead(high)),
  ];
  const expected = `${(item.step ? cents : whole)(mean(coming[0]))} ${item.unit ?? "units"}`;
  return html`<p class="quiet">
    ${say`About ${expected} are expected that {day}, most likely between ${amount(low(coming[0]))} and ${amount(high(coming[0]))}.`}</p>
    <${Graph} description="Units picked on past {days}, and the forecast for the coming ones" up="Units a {day}" datasets=${datasets}
      labels=${[...past, ...coming].map((_, place) => dayLabel(date, place - past.length))}
      marks=${marked.map(({ name, from, to }) => ({ name, from: placeOf(from), to: placeOf(to) }))} />
    ${marked.length > 0 && html`<ul class="quiet" aria-label="Holidays and events">${marked.map((each) => describe(each, date, effects, coming))}</ul>`}`;
}

/** Or the `problem` that there was. Its job is forgotten, so that it does not fill the list of jobs. */
function useForecast(id, sku, date) {
  const [forecast, setForecast] = useState(null);
  useEffect(() => {
    runJob(`sites/${id}/forecasts`, { date, skus: [sku], days: COMING_DAYS, quantiles: [0.1, 0.9] }).then(
      (found) => (setForecast(found), call(`jobs/${found.job}?purge=true`, { method: "DELETE" }).catch(() => {})),
      (problem) => setForecast({ problem }),
    );
  }, []);
  return forecast;
}

/** `onChange` gets a function that changes the site, and plans again after it. */
export function Face({ site, sku, isEstimate, onClose, onChange }) {
  const { id, plan, answer, full } = site;
  const { data, problem } = useLoad(`sites/${id}/item?${new URLSearchParams({ sku, date: plan.date })}`);
  const forecast = useForecast(id, sku, plan.date);
  const [[event, setEvent], [capacity, setCapacity]] = [
    useState({ start: plan.date, skus: listAsText([sku]) }),
    useState(""),
  ];
  const saving = (warehouse) =>
    submitting(() => (onClose(), onChange(() => patchSite(id, { warehouse: warehouse() }, full.version))));
  const item = data?.item;
  const places =
    item &&
    facesOf(item)
      .flatMap(({ location }) => location ?? [])
      .join(", ");
  const demand = () =>
    forecast.problem
      ? html`<p class="notice">There is no forecast. ${inWords(forecast.problem.message)}</p>`
      : html`<${Demand} ...${data} forecast=${forecast} />`;
  const withEvent = () => ({ events: [...(full.warehouse.events ?? []), eventOf(event)] });
  return html`<${Dialog} wide title=${places ? `${sku} at ${places}` : sku} onClose=${onClose}>
    <p class="verdict">${verdictOn(answer, sku)}</p>
    ${item && html`<${Figures} of=${figuresOf(item, isEstimate)} />`}
    ${
      isEstimate &&
      item &&
      !item.faces &&
      html`<form class="toolbar" onSubmit=${saving(() => ({ items: [{ sku, capacity: Number(capacity) }] }))}>
      <${Field} label="What it really holds" type="number" min="0" step=${item.step ? "any" : 1} required
        value=${capacity} onValue=${setCapacity} />
      <button>Correct it and plan again</button>
    </form>`
    }
    ${item && forecast ? demand() : html`<${Loading} problem=${problem} />`}
    <details>
      <summary>Add an event</summary>
      <form onSubmit=${saving(withEvent)}>
        <${EventFields} event=${event} known=${full.warehouse.events} onChange=${(change) => setEvent({ ...event, ...change })} />
        <p class="actions"><button class="primary">Add it and plan again</button></p>
      </form>
    </details>
  <//>`;
}
