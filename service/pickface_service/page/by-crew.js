// What the views share about crews: choosing one, its faces, its walk and its workload.

import { button, decimal, whole } from "./dom.js";
import { compare } from "./table.js";

export const namedCrews = (plan) => plan.crews.filter(({ id }) => id != null);

/** A button for each crew, after one for all of them if that has a label. `onChoice` gets the crew, or null for all. */
export function offerCrews(host, crews, onChoice, all) {
  const choices = [...(all || !crews.length ? [null] : []), ...crews];
  const choose = (crew) => {
    choices.forEach((each, place) => (host.children[place].ariaPressed = String(each === crew)));
    onChoice(crew);
  };
  host.replaceChildren(...choices.map((crew) => button(crew?.id ?? all ?? "", () => choose(crew))));
  host.hidden = !crews.length;
  choose(choices[0]);
}

/** The rows of any of the plan's lists that are this crew's. */
export function rowsOf(crew, rows, { crews }) {
  const key = (zone) => zone?.normalize().trim().replace(/\s+/g, " ").toLowerCase();
  const named = new Map(crews.flatMap(({ id, zones }) => (zones ?? []).map((zone) => [key(zone), id])));
  const rest = crews.find(({ zones }) => !zones)?.id;
  return rows.filter(({ zone }) => (named.get(key(zone)) ?? rest) === crew.id);
}

export const alongTheWalk = (rows) =>
  rows.toSorted((one, other) =>
    ["zone", "pick_sequence", "location"].reduce((order, key) => order || compare(one[key], other[key]), 0),
  );

export function useOf({ used, available, unit }) {
  const show = (value) => (Number.isInteger(value) ? whole(value) : decimal(value));
  return `${show(used)} of ${show(available)} ${unit}`;
}

/** A coming day in minutes where it has them, and else in restocks. Overload is beyond the staff and all flex workers. */
export function loadOf(day) {
  const [planned, wanted, staff, flex] =
    day.minutes == null
      ? [day.restocks, day.wanted ?? day.restocks, day.staff_slots, day.flex_slots]
      : [day.minutes, day.wanted_minutes, day.staff_minutes, day.flex_minutes];
  return {
    day: day.day,
    planned,
    wanted,
    staff,
    flex,
    overload: staff == null ? 0 : Math.max(wanted - staff - flex, 0),
  };
}
