// The holidays and events on a face's chart, and what was learned of them.

import { dayLabel, element, stride } from "./dom.js";
import { nameKey } from "./event-form.js";

const times = (factor) => `${factor.toFixed(2)} times`;
const occasions = (count) => (count === 1 ? "1 occasion" : `${count} occasions`);

/** Those that touch the days from `first` to `last`, counted from the request's date. */
export function occasionsOf({ date, warehouse }, sku, holidays, first, last) {
  const dayOf = (text) => Math.floor((Date.parse(text) - Date.parse(date)) / 86_400_000 / stride);
  const events = (warehouse.events ?? []).filter(({ skus }) => !skus || skus.includes(sku));
  const all = [
    ...holidays.map(({ name, date: day }) => ({ name, kind: "holiday", from: dayOf(day), to: dayOf(day) })),
    ...events.map(({ name, start, end, factor }) => ({
      name,
      factor,
      kind: "event",
      from: dayOf(start),
      to: dayOf(end ?? start),
    })),
  ];
  return all.filter(({ from, to }) => to >= first && from <= last).sort((one, other) => one.from - other.from);
}

function learnedOf({ name, kind, factor }, effects) {
  if (factor != null) return `${times(factor)} the usual demand, as given.`;
  const effect = effects.find((each) => nameKey(each.name) === nameKey(name) && each.kind === kind);
  if (effect?.closed_chance > 0.5) return "Little or nothing is picked, by the history.";
  if (!effect?.seen) return "The history has none to learn from.";
  const eve = effect.before == null ? "" : `, and ${times(effect.before)} on the day before`;
  return `Over all faces ${times(effect.factor)} the usual demand${eve}, learned from ${occasions(effect.seen)}.`;
}

export function describe(occasion, date, effects, coming) {
  const { name, from, to } = occasion;
  const days = [...new Set([from, to])].map((day) => dayLabel(date, day)).join(" to ");
  const own = to >= 0 && occasion.factor == null && coming[Math.max(from, 0)];
  const here = own?.calendar_factor ? ` This face is planned on ${times(own.calendar_factor)}.` : "";
  return element("li", {}, element("strong", {}, name), `, ${days}. ${learnedOf(occasion, effects)}${here}`);
}
