// The holidays and events on a face's chart, and what was learned of them.

import { counted, daysBetween, nameKey } from "../core/format.js";
import { html } from "../core/html.js";
import { dayLabel, say, stride } from "../core/say.js";

const times = (factor) => `${factor.toFixed(2)} times`;

/** Those that touch the days from `first` to `last`, counted from the date. */
export function occasionsOf(date, events, holidays, first, last) {
  const dayOf = (other) => Math.floor(daysBetween(date, other) / stride);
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
  return `Over all faces ${times(effect.factor)} the usual demand${eve}, learned from ${counted(effect.seen, "occasion")}.`;
}

export function describe(occasion, date, effects, coming) {
  const { name, from, to } = occasion;
  const days = [...new Set([from, to])].map((day) => dayLabel(date, day)).join(" to ");
  const own = to >= 0 && occasion.factor == null && coming[Math.max(from, 0)];
  const here = own?.calendar_factor ? ` This face is planned on ${times(own.calendar_factor)}.` : "";
  return html`<li><strong>${name}</strong>, ${days}. ${say(learnedOf(occasion, effects) + here)}</li>`;
}
