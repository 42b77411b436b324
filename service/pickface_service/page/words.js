// The API speaks of fields and paths. A planner knows the labels on this page.

import { byId } from "./dom.js";

const TERMS = {
  on_hand: "stock on hand",
  missing_stock: "faces without a stock figure",
  capacity_days: "capacity in days",
  fill_to: "max level",
  fill_level: "fill level",
  reorder_below: "min level",
  demand_share: "share of the demand",
  restock_cost: "restock cost",
  bulk_pick_cost: "cost of a unit short",
  staff_cost: "cost of a staff day",
  flex_cost: "cost of a flex day",
  flex_on_duty: "flex workers on duty",
  orders_known: "known orders",
  labour_share: "share of the labour",
  max_flex: "most flex workers",
  restocks_per_worker: "restocks per worker",
  minutes_per_worker: "minutes per worker",
  restock_minutes: "minutes of a restock",
  emergency_cost: "cost of an emergency restock",
  lead_time: "lead time",
  on_order: "on order",
  future_orders: "later orders",
  min_packs: "fewest packs in a restock",
  minutes_per_pack: "minutes per pack",
  staff_by_weekday: "staff by weekday",
  pack_size: "pack size",
  pick_sequence: "pick sequence",
  open_orders: "open orders",
  bulk_stock: "bulk stock",
  max_today: "most to bring today",
  handling_cost: "handling cost",
  direct_pick_cost: "direct pick cost",
  holding_cost: "holding cost",
  late_chance: "chance of a late restock",
  count_sd: "error of a count",
  count_age: "age of the count",
  unit_volume: "unit volume",
  min_capacity: "least capacity",
  max_capacity: "greatest capacity",
  max_changes: "most changes",
  change_cost: "cost of a change",
  payback_days: "days to pay back",
};
const FILES = { faces: "Faces file", demand: "Demand file", events: "Events file" };
const QUOTED = /(?<!\w)('[^']*'|"[^"]*")/;

const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

const COLUMNS = {
  min: "Your min level",
  fill_to: "Fill up to",
  unit: "Unit of measure",
  replaces: "Replaces sku",
  last_counted: "Stock counted on",
  last_restocked: "Last filled or emptied",
  volume_unit: "Measure of the volume",
  length_unit: "Measure of the sides",
  arrives: "Arrives on",
  start: "First day",
  end: "Last day",
};

export const fieldInWords = (field) => COLUMNS[field] ?? capital(TERMS[field] ?? field);

/** The control that stands for a field, in the view that is shown or else in the site's form. */
export function controlFor(field) {
  const forms = [...document.querySelectorAll("section:not([hidden]) form"), byId("site-form")];
  return forms.map((form) => form.elements.namedItem(field)).find((control) => control?.type !== "file" && control);
}

export const labelOf = (control) => control.dataset.label ?? control.labels[0].firstChild.textContent.trim();

function adviceInWords(advice, verb, field, values) {
  const control = controlFor(field);
  if (!control) return advice;
  const shown = (value) => `“${[...(control.options ?? [])].find((each) => each.value === value)?.text ?? value}”`;
  return `${verb} “${labelOf(control)}”${values ? ` to ${values.split(" or ").map(shown).join(" or ")}` : ""}`;
}

/** What a message quotes from a user's file is left as it is. */
export function inWords(message) {
  const reword = (text) =>
    text
      .replace(/\b([Ss]et) ([a-z_]+)(?: to (\w+(?: or \w+)*))?/g, adviceInWords)
      .replace(/\bin warehouse\.(defaults|labour|crews)/g, "under “Crew and costs”")
      .replace(/\b[a-z]+(_[a-z]+)+\b/g, (field) => TERMS[field] ?? field)
      .replace(/^Input should/, "This should")
      .replace("greater than or equal to", "at least")
      .replace("less than or equal to", "at most");
  const parts = message.split(QUOTED);
  return capital(parts.map((part, place) => (place % 2 ? part : reword(part))).join(""));
}

export const fieldOf = (path) =>
  path
    .replace(/\[\d+\]/g, "")
    .split(".")
    .at(-1);

export function placeInWords(path, sku) {
  const [, file, position] = path.match(/^(faces|demand|events)(?:,? (.*))?$/s) ?? [];
  const field = fieldOf(path);
  const control = !file && !/(items|crews|events|bins)\[/.test(path) && controlFor(field);
  const name = control ? labelOf(control) : capital(TERMS[field] ?? field.replaceAll("_", " "));
  const [, list, place] = path.match(/(crew|event|bin)s\[(\d+)\]/) ?? [];
  return [list && `${capital(list)} ${Number(place) + 1}`, FILES[file] ?? name, position, sku && `sku ${sku}`]
    .filter(Boolean)
    .join(", ");
}
