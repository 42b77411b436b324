// A site's settings as the form holds them, and the PATCH for those that were changed.

import { Problem } from "../core/api.js";
import { READING, listAsText, listIn, valueOf, valuesOf, withoutNulls } from "../core/fields.js";
import { facesOf } from "../core/items.js";

export const COSTS = ["restock_cost", "bulk_pick_cost", "emergency_cost", "holding_cost"];
export const RESTOCKS = ["restock_minutes", "minutes_per_pack", "min_packs", "lead_time", "max_interval"];
export const TRAVEL = ["travel_start", "metres_per_minute", "cost_per_minute", "load", "metric", "cross_aisles"];
// A PATCH that names one of these speaks of the next wave, and ends the orders of this one.
const OF_NOW = ["flex_on_duty", "committed"];
export const OF_A_CREW = [
  "restocks_per_worker",
  "minutes_per_worker",
  "staff_cost",
  "flex_cost",
  "max_flex",
  "late_chance",
  ...OF_NOW,
];
const DEFAULTS = [...COSTS, ...RESTOCKS, "count_sd"];
const DATES = ["closed_dates", "open_dates"];
// Each with the value that an empty choice stands for.
const CHOICES = { shortage: "bulk_pick", counted: "daily", holds: "stock", orders_known: false };

const asText = (source, names) => Object.fromEntries(names.map((name) => [name, String(source?.[name] ?? "")]));
const orNull = (list) => (list.length ? list : null);

/** With commas between, or with semicolons if they have decimal commas. What is no number is left to be refused. */
const numbersIn = (typed) =>
  typed
    .trim()
    .split(typed.includes(";") ? ";" : /\s*,\s*|\s+/)
    .map((part) => (part.trim() && isFinite(part.replace(",", ".")) ? Number(part.replace(",", ".")) : part));

function typedTravel(travel) {
  const start = travel?.start ?? [];
  const pair = Array.isArray(start) ? start : (start.position ?? [start.latitude, start.longitude]);
  return {
    ...asText(travel, TRAVEL),
    travel_start: pair.filter((each) => each != null).join(", "),
    metric: travel?.metric === "aisles" ? "aisles" : "",
    cross_aisles: travel?.cross_aisles?.join(", ") ?? "",
  };
}

/** The start is in the same kind of coordinates as the faces. Without a start and a speed there are no routes. */
function travelOf(changed, values, { items, travel: stored }) {
  if (!(values.travel_start.trim() || values.metres_per_minute || stored?.minutes)) return null;
  const { travel_start: start, cross_aisles: crossings, ...travel } = valuesOf(values, stored ? changed : TRAVEL);
  const inDegrees = items.some((item) => [item, ...facesOf(item)].some(({ latitude }) => latitude != null));
  const pair = start && numbersIn(start);
  if (!stored?.minutes && start !== undefined && !(pair?.length === 2 && pair.every(Number.isFinite)))
    throw new Problem(`Give the start of each trip as two numbers, such as ${inDegrees ? "51.44, 5.47" : "0, 12.5"}.`);
  if (start !== undefined)
    travel.start = inDegrees && pair?.length === 2 ? { latitude: pair[0], longitude: pair[1] } : pair;
  if (crossings !== undefined) travel.cross_aisles = crossings && numbersIn(crossings);
  return travel;
}

export function typedOf({ warehouse, import_options: reading }) {
  const { labour, crews, defaults, holidays, events, waves } = warehouse;
  const chosen = Object.entries(CHOICES).map(([name, usual]) => [
    name,
    (warehouse[name] ?? usual) === usual ? "" : String(warehouse[name]),
  ]);
  return {
    ...asText(reading, Object.keys(READING)),
    ...asText(defaults, DEFAULTS),
    ...typedTravel(warehouse.travel),
    ...Object.fromEntries(chosen),
    ...Object.fromEntries(DATES.map((name) => [name, listAsText(warehouse[name])])),
    holidays: [holidays?.country, holidays?.subdivision].filter(Boolean).join("-"),
    crews: (crews ?? (labour ? [labour] : [])).map((crew) => ({ ...crew, zones: listAsText(crew.zones) })),
    events: (events ?? []).map((event) => ({ ...event, skus: listAsText(event.skus), isStored: true })),
    waves: waves ?? [],
  };
}

export const eventOf = (typed) =>
  withoutNulls({ ...valuesOf(typed, ["name", "start", "end", "factor"]), skus: orNull(listIn(typed.skus)) });

/** One crew without a name is the warehouse's `labour`, which a PATCH merges. So what is empty is sent as null. */
function labourOf(crews) {
  const own = crews.map((crew) => ({
    ...valuesOf(
      crew,
      OF_A_CREW.filter((name) => name in crew || !OF_NOW.includes(name)),
    ),
    staff: crew.staff_by_weekday ? null : valueOf("staff", crew.staff),
    staff_by_weekday: crew.staff_by_weekday?.map(Number) ?? null,
  }));
  if (crews.length < 2 && !crews[0]?.id) return { labour: own[0] ?? null, crews: null };
  const named = crews.map(({ id, zones }, place) => withoutNulls({ id, zones: orNull(listIn(zones)), ...own[place] }));
  return { labour: null, crews: named };
}

function warehouseWith(name, typed) {
  if (name === "crews") return labourOf(typed);
  if (name === "events") return { events: orNull(typed.map(eventOf)) };
  if (name === "waves") return { waves: orNull(typed.map((wave) => withoutNulls(valuesOf(wave)))) };
  if (name === "orders_known") return { orders_known: !!typed };
  if (DATES.includes(name)) return { [name]: typed.match(/[^,;\s]+/g) };
  if (name !== "holidays") return { [name]: typed || null };
  const [, country, subdivision] =
    typed
      .trim()
      .toUpperCase()
      .match(/^([^-]+)(?:-(.*))?$/) ?? [];
  return { holidays: typed.trim() ? { country: country ?? typed, subdivision } : null };
}

/** With the site's `date`, what a crew has committed is for that day, and the day's open orders stay. */
export function patchOf(changed, values, { date, full }) {
  const names = Object.keys(changed);
  const [reading, defaults, travel] = [
    names.filter((name) => name in READING),
    names.filter((name) => DEFAULTS.includes(name)),
    names.filter((name) => TRAVEL.includes(name)),
  ];
  const others = names.filter((name) => ![...reading, ...defaults, ...travel].includes(name));
  const warehouse = Object.assign({}, ...others.map((name) => warehouseWith(name, changed[name])));
  if (defaults.length) warehouse.defaults = valuesOf(changed, defaults);
  if (travel.length) warehouse.travel = travelOf(travel, values, full.warehouse);
  return {
    warehouse,
    ...(changed.crews && { date }),
    ...(reading.length && { import_options: valuesOf(changed, reading) }),
  };
}
