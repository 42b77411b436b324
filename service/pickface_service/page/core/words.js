// The API speaks of fields and paths. A planner knows the labels on this page.

import { FIELDS } from "./fields.js";
import { capital } from "./format.js";
import { say } from "./say.js";

// Any other field is called by its label, or else by its name with blanks.
const TERMS = {
  on_hand: "stock on hand",
  fill_to: "max level",
  reorder_below: "min level",
  future_orders: "later orders",
  max_today: "most to bring today",
  count_age: "age of the count",
  min_capacity: "least capacity",
  max_capacity: "greatest capacity",
  current_policy: "your min levels",
  replay_days: "weeks to replay",
};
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
  blocked: "Blocked stock",
  date: "Date",
  time: "Time",
};
const QUOTED = /(?<!\w)('[^']*'|"[^"]*")/;

const plainLabel = (field) => FIELDS[field]?.label.replace(/^Or /, "");
const termOf = (field) => TERMS[field] ?? plainLabel(field)?.toLowerCase() ?? field.replaceAll("_", " ");

export const labelOf = (field) => say(capital(termOf(field)));
export const columnInWords = (field) => (COLUMNS[field] ? say(COLUMNS[field]) : labelOf(field));
export const valueInWords = (field, value) => `“${say(FIELDS[field].choices?.[value] ?? "") || value}”`;

function adviceInWords(advice, verb, field, values) {
  if (!FIELDS[field]) return advice;
  const choices = values?.split(" or ").map((value) => valueInWords(field, value));
  return `${verb} “${labelOf(field)}”${choices ? ` to ${choices.join(" or ")}` : ""}`;
}

/** What a message quotes from a user's file is left as it is. */
export function inWords(given) {
  const message = given
    .replace(/set columns(?=, as in '[^']*=Header')/i, (advice) => (advice[0] === "S" ? "Choose it" : "choose it"))
    .replace(/, as in '[^']*=Header'/, " in the lists above, or see that each file is in its own box");
  const reword = (text) =>
    say(
      text
        .replace(/\b([Ss]et) ([a-z_]+)(?: to (\w+(?: or \w+)*))?/g, adviceInWords)
        .replace(/\bin warehouse\.(defaults|labour|crews)/g, "under Settings")
        .replace(/\bwarehouse\.(?=[a-z])/g, "")
        .replace(/\b[a-z]+(_[a-z]+)+\b/g, termOf)
        .replace(/^Input should/, "This should")
        .replace("greater than or equal to", "at least")
        .replace("less than or equal to", "at most"),
    );
  const parts = message.split(QUOTED);
  return capital(parts.map((part, place) => (place % 2 ? part : reword(part))).join(""));
}

export function placeInWords(path, sku) {
  const [, file, position] = path.match(/^(faces|demand|events)(?:,? (.*))?$/s) ?? [];
  const [, list, place] = path.match(/(crew|event|bin|wave)s\[(\d+)\]/) ?? [];
  const field = path
    .replace(/(holidays)\..*/, "$1")
    .replace(/\[\d+\]/g, "")
    .split(".")
    .at(-1);
  const own = path.includes("travel.start")
    ? labelOf("travel_start")
    : list === "wave" && { start: "From", end: "To" }[field];
  const name = file ? say(`${capital(file)} file`) : own || (field !== `${list}s` && labelOf(field));
  return [list && `${capital(list)} ${Number(place) + 1}`, name, position, sku && say`sku ${sku}`]
    .filter(Boolean)
    .join(", ");
}
