// A site's settings. Only those that were changed are sent, so a colleague's other changes stay.

import { call, patchSite } from "../core/api.js";
import { READING } from "../core/fields.js";
import { counted } from "../core/format.js";
import { useWork } from "../core/hooks.js";
import { html, submitting, useEffect, useMemo, useState } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { labelOf } from "../core/words.js";
import { LinkButton } from "../parts/basics.js";
import { confirm } from "../parts/dialog.js";
import { Fields, Group, Rows } from "../parts/field.js";
import { Work } from "../parts/work.js";
import { CrewFields, EventFields, WaveFields } from "./settings-rows.js";
import { COSTS, RESTOCKS, TRAVEL, patchOf, typedOf } from "./settings-values.js";

const NOTES = {
  crews:
    "Without a crew, labour is unlimited. Where each zone has its own workers, add a crew for each, with commas between its zones.",
  costs: "Give all costs in one unit, minutes or money. They hold for each face that the faces file gives none.",
  travel:
    "With a start and a speed, plans have routes. The faces file then needs the columns x and y in metres, or latitude and longitude, and the start is given in the same way. The load is in units, or in the measure of their volumes.",
  calendar:
    "The effect of holidays and events is learned from the history. Give an event a factor where you know it, or where it has not been before.",
  waves: "Where there are restocks several times a day, each wave has its own plan.",
  reading: "Each export is read with these.",
};
const MOST_EVENTS = 20;

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Each edit keeps what its setting `was`, which shows when a colleague has changed that setting too. */
function useEdits(full) {
  const [stored, [edits, setEdits]] = [useMemo(() => typedOf(full), [full]), useState({})];
  const pending = Object.entries(edits).filter(
    ([name, { value, savedOver }]) => !savedOver && !same(value, stored[name]),
  );
  const shown = Object.entries(edits).filter(([, { savedOver = full.version }]) => savedOver === full.version);
  const valuesIn = (entries) => Object.fromEntries(entries.map(([name, { value }]) => [name, value]));
  const editOf = ([name, value]) => [
    name,
    { value, was: pending.some(([own]) => own === name) ? edits[name].was : stored[name] },
  ];
  return {
    values: { ...stored, ...valuesIn(shown) },
    changed: valuesIn(pending),
    clashes: pending.filter(([name, { was }]) => !same(was, stored[name])).map(([name]) => name),
    change: (changed) => setEdits({ ...edits, ...Object.fromEntries(Object.entries(changed).map(editOf)) }),
    // What was saved stays in view until the site's next version has been fetched.
    saved: () =>
      setEdits(Object.fromEntries(pending.map(([name, edit]) => [name, { ...edit, savedOver: full.version }]))),
    discard: () => setEdits({}),
  };
}

function Events({ events, date, onRows }) {
  const [all, setAll] = useState(false);
  const coming = events.filter(({ start, end }) => (end || start) >= date).slice(0, MOST_EVENTS);
  const isShown = (event) => all || !event.isStored || coming.includes(event);
  const others = events.filter((event) => !isShown(event)).length;
  const draw = (event, onChange) =>
    isShown(event) &&
    html`<${EventFields} event=${event} onChange=${(change) => onChange({ ...change, isStored: false })} />`;
  return html`${others > 0 && html`<p><${LinkButton} onClick=${() => setAll(true)}>Show ${counted(others, "past or later event")}<//></p>`}
    <${Rows} noun="Event" add="Add an event" rows=${events} onRows=${onRows} draw=${draw} />`;
}

export function Settings({ site }) {
  const [work, [isSaved, setSaved]] = [useWork(), useState(false)];
  const { values, changed, clashes, change, saved, discard } = useEdits(site.full);
  const isChanged = Object.keys(changed).length > 0;
  useEffect(() => {
    const stop = new AbortController();
    if (isChanged) addEventListener("beforeunload", (event) => event.preventDefault(), stop);
    return () => stop.abort();
  }, [isChanged]);
  const fields = (names) => html`<${Fields} names=${names} values=${values} onChange=${change} />`;
  const costs = COSTS.filter((name) => name !== "emergency_cost" || values.shortage === "emergency_restock");
  const ofRestocks = RESTOCKS.filter((name) => values.holds !== "waste" || !name.includes("pack"));
  const rows = (name, noun, draw) =>
    html`<${Rows} noun=${noun} add="Add a ${noun.toLowerCase()}" rows=${values[name]}
      onRows=${(list) => change({ [name]: list })} draw=${draw} />`;

  const save = () =>
    work.run("Saving", async () => {
      await patchSite(site.id, patchOf(changed, values, site), site.full.version).finally(site.refresh);
      saved();
      setSaved(true);
    });
  async function remove() {
    const text = "Its history, plans, tasks and report go with it, for everyone. This cannot be undone.";
    if (!(await confirm(`Delete ${site.id}?`, text, "Delete the site"))) return;
    work.run("Deleting", () => call(`sites/${site.id}`, { method: "DELETE" }).then(() => (location.hash = "#/")));
  }
  const clash = html`<span role="alert">A colleague has changed this too: ${clashes.map(labelOf).join(", ")}. Discard yours to see theirs.</span>`;
  const done = html`<span role="status">Saved. <a href=${linkTo(site.id)}>Plan again</a> to use these settings.</span>`;

  return html`<h2>Settings</h2>
    <p class="quiet">They are this site’s alone, and hold for everyone who works with it.</p>
    <form onSubmit=${submitting(save)}>
      <${Group} title="Crew" note=${NOTES.crews}>
        ${rows("crews", "Crew", (crew, onChange) => html`<${CrewFields} crew=${crew} isAlone=${values.crews.length === 1} onChange=${onChange} />`)}
      <//>
      <${Group} title="Costs and restocks" note=${NOTES.costs}>
        ${fields(["shortage", ...costs, ...ofRestocks])}
      <//>
      <${Group} title="Routes" note=${NOTES.travel}>
        ${fields(TRAVEL.filter((name) => name !== "cross_aisles" || values.metric || values.cross_aisles))}
      <//>
      <${Group} title="What is known">${fields(["holds", "counted", "count_sd", "orders_known"])}<//>
      <${Group} title="Calendar" note=${NOTES.calendar}>
        ${fields(["holidays", "closed_dates", "open_dates"])}
        <${Events} events=${values.events} date=${site.date} onRows=${(events) => change({ events })} />
      <//>
      <${Group} title="Waves" note=${NOTES.waves}>
        ${rows("waves", "Wave", (wave, onChange) => html`<${WaveFields} wave=${wave} onChange=${onChange} />`)}
      <//>
      <details class="card">
        <summary>How to read the files</summary>
        <p class="quiet">${NOTES.reading}</p>
        ${fields(Object.keys(READING))}
      </details>
      <${Work} of=${work} />
      <p class="actions ${isChanged || isSaved ? "sticky" : ""}">
        <button class="primary" disabled=${!isChanged || clashes.length > 0 || work.busy}>Save</button>
        ${isChanged && html`<button type="button" onClick=${() => (discard(), work.clear())}>Discard</button>`}
        ${clashes.length ? clash : isSaved && !isChanged && done}
      </p>
    </form>
    <p><button class="danger" onClick=${remove}>Delete this site</button></p>`;
}
