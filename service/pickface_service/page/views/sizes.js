// How large each face should be, and the history lived through with those sizes.

import { Problem, call, runJob } from "../core/api.js";
import { valuesOf, withoutNulls } from "../core/fields.js";
import { distinctNames, percent, whole } from "../core/format.js";
import { useAnswer } from "../core/hooks.js";
import { html, submitting, useMemo, useState } from "../core/html.js";
import { facesOf } from "../core/items.js";
import { say } from "../core/say.js";
import { placeInWords } from "../core/words.js";
import { Field, Fields, Rows } from "../parts/field.js";
import { Work } from "../parts/work.js";
import { Comparison, hasHistory, livedThrough, weeksToOffer } from "./replay.js";
import { SizeAdvice } from "./size-advice.js";

const MOST_ZONES = 50;
const NOTE =
  "The sizes that cost least with your crew, in the space that each zone takes today unless you give another. " +
  "Space is in the measure of the faces file’s unit volume, or of its length times width times height.";

const zonesOf = (items) =>
  distinctNames(items.flatMap((item) => facesOf(item).map((face) => face.zone ?? item.zone ?? "")));

function optionsOf({ limits, spaces, bins }) {
  const given = withoutNulls(valuesOf(limits));
  const zones = Object.entries(spaces).flatMap(([zone, space]) => (space ? [[zone, Number(space)]] : []));
  if (zones.length && "space" in given) throw new Problem("Give the space for the whole site or by zone, not both.");
  return {
    ...(zones.length && { space: Object.fromEntries(zones) }),
    ...given,
    ...(bins.length && { bins: bins.map((bin) => valuesOf(bin)) }),
  };
}

/** The warehouse after these changes. Stock that no longer fits goes back to bulk. */
function resized(warehouse, changes) {
  const last = new Map(changes.map(({ sku, capacity }) => [sku, capacity]));
  const items = warehouse.items.map((item) => {
    if (!last.has(item.sku)) return item;
    const largest = facesOf(item).reduce((most, face) => (face.capacity > most.capacity ? face : most));
    const capacity = last.get(item.sku);
    const free = largest.on_hand - (largest.blocked ?? 0);
    const changed = { ...largest, capacity, fill_to: null, blocked: 0, on_hand: Math.min(free, capacity) };
    return item.faces ? { ...item, faces: item.faces.map((face) => (face === largest ? changed : face)) } : changed;
  });
  return { ...warehouse, items };
}

/** What the sizing cannot allow for is no fault in the form. */
function explained(problem) {
  const fields = (problem.errors ?? []).filter(({ message }) => message.startsWith("The sizing of faces takes"));
  const names = fields.map(({ path }) => `“${placeInWords(path)}”`).join(" or ");
  throw fields.length ? new Problem(`Sizes cannot be worked out for a site that has ${names}.`) : problem;
}

function BothSizes({ site, changes }) {
  const [weeks, setWeeks] = useState(String(weeksToOffer(site)));
  const answer = useAnswer(site, weeks);
  const ask = () =>
    answer.ask("Replaying", async (show) => {
      const options = { ...livedThrough(site, weeks), deciders: [{ kind: "auto" }] };
      const { date, warehouse } = await call(`sites/${site.id}/request`);
      const old = await runJob(`sites/${site.id}/simulations`, options, show);
      const advised = await runJob("simulations", { ...options, date, warehouse: resized(warehouse, changes) }, show);
      const deciders = [
        { ...old.deciders[0], name: "Old sizes" },
        { ...advised.deciders[0], name: "New sizes" },
      ];
      const [before, after] = deciders.map(({ cost }) => cost.total);
      const difference = `${whole(Math.abs(after - before))}${before ? ` (${percent(Math.abs(after / before - 1))})` : ""}`;
      const verdict = say`Over ${old.days} {days}, the new sizes cost ${difference} ${after <= before ? "less" : "more"} than the old.`;
      return { deciders, verdict, notices: old.notices };
    });
  const note = hasHistory(site)
    ? "Your last weeks are lived through again under pickface’s plans, with the old sizes and with the new. " +
      "The sizes were chosen knowing those weeks, so expect a little less from the weeks to come."
    : "There is no history, so the old sizes and the new meet the same simulated demand.";
  return html`<h3>With your history</h3>
    <p class="quiet">${say(note)}</p>
    <form class="toolbar" onSubmit=${submitting(ask)}>
      <${Field} name="weeks" value=${weeks} onValue=${setWeeks} />
      <button disabled=${answer.busy}>Replay with both sizes</button>
    </form>
    <${Work} of=${answer} />
    ${answer.result && html`<${Comparison} ...${answer.result} />`}`;
}

export function Sizes({ site }) {
  const [typed, setTyped] = useState({ limits: {}, spaces: {}, bins: [] });
  const [answer, { limits, spaces, bins }] = [useAnswer(site, typed), typed];
  const zones = useMemo(() => zonesOf(site.full.warehouse.items), [site.full]);
  const change = (part) => (changed) => setTyped({ ...typed, [part]: { ...typed[part], ...changed } });
  const ask = () =>
    answer.ask(say("Sizing the faces"), (show) =>
      runJob(`sites/${site.id}/capacities`, optionsOf(typed), show).catch(explained),
    );
  const spaceOf = (zone) =>
    html`<${Field} name="space" caption=${zone || "No zone"} value=${spaces[zone]}
      onValue=${(space) => change("spaces")({ [zone]: space })} />`;
  const binOf = (bin, onChange) =>
    html`<${Fields} names=${["id", "volume", "count"]} values=${bin} onChange=${onChange} />`;
  return html`<h2>${say("How large should each face be?")}</h2>
    <p class="quiet">${say(NOTE)}</p>
    <form class="card" onSubmit=${submitting(ask)}>
      <${Fields} names=${["max_changes", "change_cost", "payback_days", "space"]} values=${limits} onChange=${change("limits")} />
      ${zones.length > 1 && zones.length <= MOST_ZONES && html`<details><summary>Space by zone</summary><div class="fields">${zones.map(spaceOf)}</div></details>`}
      <details>
        <summary>Standard sizes</summary>
        <p class="quiet">${say("Where faces come in standard sizes only, list them, counting those in use.")}</p>
        <${Rows} noun="Bin" add="Add a bin" rows=${bins} onRows=${(bins) => setTyped({ ...typed, bins })} draw=${binOf} />
      </details>
      <p class="actions"><button class="primary" disabled=${answer.busy}>${say("Size the faces")}</button></p>
    </form>
    <${Work} of=${answer} />
    ${
      answer.result &&
      html`<${SizeAdvice} result=${answer.result} changesCost=${Number(limits.change_cost)} estimated=${site.findings.estimated}>
      <${BothSizes} key=${answer.result.job} site=${site} changes=${answer.result.changes} />
    <//>`
    }`;
}
