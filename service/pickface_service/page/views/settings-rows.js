// The fields of one crew, one event and one wave.

import { html } from "../core/html.js";
import { Field, Fields } from "../parts/field.js";
import { OF_A_CREW } from "./settings-values.js";

export const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MOST_NAMES = 200;

/** A site's only crew needs no name and no zones. */
export function CrewFields({ crew, isAlone, onChange }) {
  const roster = crew.staff_by_weekday;
  const names = [...(isAlone && !("id" in crew) ? [] : ["id", "zones"]), ...(roster ? [] : ["staff"]), ...OF_A_CREW];
  const dayOf = (label, weekday) => {
    const set = (staff) => onChange({ staff_by_weekday: roster.with(weekday, staff) });
    return html`<${Field} name="staff" label=${label} required value=${roster[weekday]} onValue=${set} />`;
  };
  const toggle = ({ target }) =>
    onChange({ staff_by_weekday: target.checked ? WEEKDAYS.map(() => crew.staff ?? 1) : null });
  return html`<${Fields} names=${names} values=${crew} onChange=${onChange}
    own=${{ id: { required: !isAlone }, staff: { required: true } }} />
    <label class="tick"><input type="checkbox" checked=${!!roster} onChange=${toggle} />Staff by weekday</label>
    ${roster && html`<div class="roster">${WEEKDAYS.map(dayOf)}</div>`}`;
}

/** The names of `known` events are suggested, since events of one name share what is learned. */
export function EventFields({ event, known, onChange }) {
  const suggestions = known && [...new Set(known.map(({ name }) => name))].slice(0, MOST_NAMES);
  const own = { name: { suggestions }, start: { required: true }, end: { min: event.start } };
  return html`<${Fields} names=${["name", "start", "end", "skus", "factor"]} values=${event} onChange=${onChange} own=${own} />`;
}

export function WaveFields({ wave, onChange }) {
  const own = {
    start: { label: "From", type: "time", required: true },
    end: { label: "To", type: "time", required: true },
  };
  return html`<${Fields} names=${["start", "end", "demand_share", "labour_share"]} values=${wave} onChange=${onChange} own=${own} />`;
}
