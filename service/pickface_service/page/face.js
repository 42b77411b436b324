// One face: its history, its forecast, and why it is or is not restocked.

import { runJob } from "./api.js";
import { COLOURS, band, bars, clearChart, drawChart, line } from "./charts.js";
import { amount, button, byId, cents, dayLabel, element, forThePeriod, showFigures, whole } from "./dom.js";
import { addEvent, eventFields, skuAsTyped, skusIn, typedIn } from "./event-form.js";
import { describe, occasionsOf } from "./occasions.js";

const PAST_DAYS = 56;
const COMING_DAYS = 14;
const IN_MOTION = { incoming: "On the way", allocated: "Allocated", blocked: "Blocked", open_orders: "Open orders" };

let opened = null;

/** An item with `faces` as one: their locations together, and their quantities added up. */
export function asOneFace(item) {
  if (!item.faces) return item;
  const sum = (field) => [field, item.faces.reduce((units, face) => units + (face[field] ?? 0), item[field] ?? 0)];
  const sums = Object.fromEntries(["on_hand", "capacity", "incoming", "allocated", "blocked"].map(sum));
  return { ...item, ...item.faces[0], ...sums, location: item.faces.flatMap((face) => face.location ?? []).join(", ") };
}

/** The columns that name a face. With `explain`, which gives a sku's verdict, the sku opens the face. */
export function faceColumns(request, explain) {
  const present = (key) =>
    request.warehouse.items.some((item) => [item, ...(item.faces ?? [])].some((face) => face[key] != null));
  const link = (sku) => button(sku, () => openFace(request, sku, explain(sku)), "link");
  return [
    { title: "Sku", key: "sku", show: explain ? link : String },
    ...[
      { title: "Location", key: "location", className: "code" },
      { title: "Zone", key: "zone" },
      { title: "Walk", key: "pick_sequence", className: "number" },
    ].filter(({ key }) => present(key)),
  ];
}

async function openFace(request, sku, verdict) {
  const item = asOneFace(request.warehouse.items.find((each) => each.sku === sku));
  byId("face-title").textContent = [item.sku, item.location].filter(Boolean).join(" at ");
  byId("face-verdict").textContent = verdict;
  const onHand = item.on_hand ?? item.capacity - item.fill_level;
  showFigures(byId("face-figures"), {
    [item.count_age ? `On hand ${item.count_age} ${item.count_age === 1 ? "day" : "days"} ago` : "On hand"]: amount(onHand),
    Capacity: amount(item.capacity),
    "Pack size": amount(item.pack_size ?? 1),
    ...(item.on_order?.length && { "On order": amount(item.on_order.reduce((units, line) => units + line.quantity, 0)) }),
    ...Object.fromEntries(
      Object.entries(IN_MOTION).flatMap(([field, name]) => (item[field] ? [[name, amount(item[field])]] : [])),
    ),
  });
  byId("face-note").textContent = "Working out the forecast…";
  clearChart(byId("face-chart"));
  byId("face-occasions").replaceChildren();
  offerEvent(request, sku);
  byId("face").showModal();
  opened = item;
  try {
    const forecast = await runJob("forecasts", {
      ...request,
      skus: [item.sku],
      days: COMING_DAYS,
      quantiles: [0.1, 0.9],
    });
    if (opened === item) drawDemand(request, item, forecast);
  } catch (error) {
    if (opened === item) byId("face-note").textContent = `There is no forecast. ${error.message}`;
  }
}

function drawDemand(request, item, { items, effects, holidays }) {
  const [{ date }, coming] = [request, items[0].days];
  const past = item.demand?.quantities?.slice(-PAST_DAYS) ?? [];
  const marked = occasionsOf(request, item.sku, holidays, -past.length, coming.length - 1);
  const placeOf = (day) => Math.min(Math.max(day + past.length, 0), past.length + coming.length - 1);
  byId("face-occasions").replaceChildren(...marked.map((each) => describe(each, date, effects, coming)));
  const ahead = (read) => [...past.map(() => null), ...coming.map(read)];
  byId("face-note").textContent =
    `About ${(item.step ? cents : whole)(coming[0].mean)} ${item.unit ?? "units"} are expected ${forThePeriod("today")}, most likely between ${amount(coming[0].quantiles[0.1])} and ${amount(coming[0].quantiles[0.9])}.`;
  drawChart(byId("face-chart"), {
    description: forThePeriod("Units picked on past days, and the forecast for the coming ones"),
    labels: [...past, ...coming].map((_, place) => dayLabel(date, place - past.length)),
    up: forThePeriod("Units a day"),
    marks: marked.map(({ name, from, to }) => ({ name, from: placeOf(from), to: placeOf(to) })),
    datasets: [
      ...(past.length ? [bars("Picked", past, COLOURS.quiet)] : []),
      line(
        "Forecast",
        ahead((day) => day.mean),
        COLOURS.accent,
      ),
      ...band(
        forThePeriod("8 days in 10"),
        ahead((day) => day.quantiles[0.1]),
        ahead((day) => day.quantiles[0.9]),
      ),
    ],
  });
}

function offerEvent({ date, warehouse }, sku) {
  const form = byId("face-event");
  Object.assign(byId("face-adding"), { open: false, hidden: !date });
  form.firstElementChild.replaceChildren(...eventFields({ start: date, skus: skuAsTyped(sku) }));
  const names = new Set(warehouse.events?.map(({ name }) => name));
  byId("event-names").replaceChildren(...[...names].slice(0, 200).map((value) => element("option", { value })));
  const skus = form.querySelector("[data-field=skus]");
  skus.oninput = () => {
    const unknown = skusIn(skus.value).find((typed) => !warehouse.items.some((item) => item.sku === typed));
    skus.setCustomValidity(unknown == null ? "" : `There is no face with the sku ${unknown}.`);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    addEvent(typedIn(form));
    byId("face").close();
    if (!byId("site-form").checkValidity()) location.hash = "site";
    byId("site-form").requestSubmit();
  };
}
