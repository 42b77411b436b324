// A day in waves: how the form writes them, and how the plan shows them.

import { loadOf } from "./by-crew.js";
import { byId, forThePeriod, whole } from "./dom.js";
import { Table } from "./table.js";

const listed = (text) => text.split(/[,;]/).flatMap((part) => part.trim() || []);

export const wavesAsText = (waves = []) => waves.map(({ start, end }) => `${start}-${end}`).join(", ");

/** For an example. Its own shares of the demand stand as long as its times do. */
export function wavesOf(times, labourShares, own) {
  const [spans, shares] = [listed(times).map((span) => span.split(/\s*[-–]\s*/)), listed(labourShares)];
  const typed = spans.map(([start, end = ""]) => ({ start, end }));
  const waves = wavesAsText(typed) === wavesAsText(own) ? own : typed;
  const withShare = (wave, place) => ({
    ...wave,
    labour_share: Number(shares[place]) || (shares[place] === "0" ? 0 : ""),
  });
  return spans.length ? (shares.length ? waves.map(withShare) : waves) : null;
}

/** The page's own text about today, for a plan that is a wave's. */
export const forTheWave = (plan, text) =>
  plan.wave ? text.replace("today’s", "this wave’s").replace(" today", " in this wave") : forThePeriod(text);

export function showWaves(waves) {
  byId("plan-waves").hidden = waves.length < 2;
  const rows = waves.map((wave, place) => {
    const load = loadOf(wave);
    const name = `${wave.start} to ${wave.end}${place ? "" : " (this plan)"}`;
    return { ...load, name, demand: wave.demand, crew: load.staff == null ? null : load.staff + load.flex };
  });
  const unit = waves[0]?.minutes == null ? "Restocks" : "Minutes";
  const titles = { demand: "Units expected", planned: `${unit} planned`, wanted: "Wanted", crew: "The crew can do" };
  const columns = Object.entries(titles).map(([key, title]) => ({ key, title, show: whole, className: "number" }));
  new Table(byId("waves-table"), [{ key: "name", title: "Wave" }, ...columns], rows);
}
