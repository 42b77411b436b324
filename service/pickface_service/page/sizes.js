// How large each face should be: the changes, what they save, and the history lived through with them.

import { Problem, onSubmit, runJob } from "./api.js";
import { COLOURS, drawChart, line } from "./charts.js";
import { amount, button, byId, cents, decimal, element, percent, showFigures, whole } from "./dom.js";
import { daysIn, daysKnown, livedThrough, showComparison, weeksToOffer } from "./replay.js";
import { showNotices } from "./notices.js";
import { Table } from "./table.js";

const MOST_POINTS = 200;
const BIN = {
  id: ["Bin", {}],
  volume: ["Volume", { type: "number", step: "any" }],
  count: ["Count", { type: "number", min: 0 }],
};

const [form, replayForm] = [byId("sizes-form"), byId("sizes-replay-form")];
const measure = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const facesOf = (item) => item.faces ?? [item];

function labelled(label, field, properties) {
  const input = element("input", properties);
  input.dataset.field = field;
  return element("label", {}, label, input);
}

function addBin() {
  const fields = Object.entries(BIN).map(([field, [label, more]]) =>
    labelled(label, field, { required: true, ...more }),
  );
  const row = element("div", { role: "group", ariaLabel: "Bin", className: "toolbar" }, ...fields);
  row.append(button("Remove", () => row.remove(), "link"));
  byId("bin-rows").append(row);
  row.querySelector("input").focus();
}

function offerZones(items) {
  const zones = [...new Set(items.flatMap((item) => facesOf(item).map((face) => face.zone ?? item.zone ?? "")))];
  const properties = { type: "number", min: 0, step: "any", placeholder: "As today" };
  byId("zone-spaces").hidden = zones.length < 2 || zones.length > 50;
  const fields = byId("zone-spaces").hidden ? [] : zones.map((zone) => labelled(zone || "No zone", zone, properties));
  byId("zone-spaces").lastElementChild.replaceChildren(...fields);
}

function typedIn(host) {
  const given = [...host.querySelectorAll("input")].filter(({ value }) => value);
  const read = ({ dataset, name, type, value }) => [dataset.field ?? name, type === "number" ? Number(value) : value];
  return Object.fromEntries(given.map(read));
}

function options() {
  const [given, zones] = [typedIn(byId("sizes-options")), typedIn(byId("zone-spaces"))];
  const bins = [...byId("bin-rows").children].map(typedIn);
  if (Object.keys(zones).length && "space" in given)
    throw new Problem("Give the space for the whole site or by zone, not both.");
  return { ...(Object.keys(zones).length && { space: zones }), ...given, ...(bins.length && { bins }) };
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

function drawCurve(curve) {
  const last = curve.at(-1).changes;
  const count = Math.min(last - curve[0].changes, MOST_POINTS);
  const labels = Array.from(
    { length: count + 1 },
    (_, place) => last - Math.round(((count - place) * (last - curve[0].changes)) / (count || 1)),
  );
  const savings = labels.map((most) => curve.findLast(({ changes }) => changes <= most).saving_per_day);
  drawChart(byId("sizes-chart"), {
    description: "The saving a day against the number of changes",
    labels,
    across: "Changes",
    up: "Saving a day",
    datasets: [line("Saving", savings, COLOURS.accent, { pointRadius: labels.length < 40 ? 3 : 0 })],
  });
}

function verdict({ changes, curve, cost_per_day: { now, advised } }) {
  if (!changes.length) return "No change pays, so leave the faces as they are.";
  const [count, saving] = [`${whole(changes.length)} ${changes.length === 1 ? "change" : "changes"}`, now - advised];
  if (saving <= 0) return `It takes ${count} to meet your limits, and costs ${decimal(-saving)} a day more.`;
  const half = curve.find((point) => point.saving_per_day >= saving / 2).changes;
  const early = half < changes.length ? ` The first ${whole(half)} give at least half of that.` : "";
  return `With ${count} you save ${decimal(saving)} a day (${percent(saving / now)}).${early}`;
}

function showAdvice(result, changesCost) {
  const { changes, curve, space, notices, cost_per_day: costs } = result;
  const sum = (field) => measure.format(space.reduce((total, zone) => total + zone[field], 0));
  byId("sizes-result").hidden = false;
  byId("sizes-changes").hidden = !changes.length;
  byId("sizes-replay-result").hidden = true;
  byId("sizes-verdict").textContent = verdict(result);
  showFigures(byId("sizes-figures"), {
    "Cost a day now": decimal(costs.now),
    "With the changes": decimal(costs.advised),
    [changesCost ? "The least with as few changes" : "No sizes cost less than"]: decimal(costs.bound),
    "Space now": sum("now"),
    "Space then": sum("advised"),
  });
  showNotices(byId("sizes-warnings"), notices);
  byId("sizes-chart").parentElement.hidden = curve.length < 2;
  drawCurve(curve);
  const numbers = (...columns) =>
    columns.map(([title, key, show = whole]) => ({ title, key, show, className: "number" }));
  const present = ({ key }) => changes.some((change) => change[key] != null);
  const columns = [
    ...numbers(["Step", "step"]),
    { title: "Sku", key: "sku" },
    ...[
      { title: "Location", key: "location", className: "code" },
      { title: "Zone", key: "zone" },
    ].filter(present),
    ...numbers(["Holds", "capacity_now", amount], ["Should hold", "capacity", (units) => (units ? amount(units) : "No face")]),
    ...[
      { title: "From bin", key: "bin_now" },
      { title: "To bin", key: "bin" },
    ].filter(present),
    ...numbers(["Saving a day", "saving_per_day", cents]),
  ];
  const rows = changes.map((change, place) => ({
    ...change,
    step: place + 1,
    saving_per_day: Number(change.saving_per_day.toFixed(4)),
  }));
  return new Table(byId("sizes-table"), columns, rows);
}

function offerReplay({ request, replay: byWave }, changes, isCurrent) {
  replayForm.elements.weeks.value = weeksToOffer(request, byWave);
  byId("sizes-replay-note").textContent =
    daysKnown(request) < Infinity
      ? "Your last weeks are lived through again under pickface’s plans, with the old sizes and with the new. " +
        "The sizes were chosen knowing those weeks, so expect a little less from the weeks to come."
      : "There is no daily history, so the old sizes and the new meet the same simulated demand.";
  onSubmit(replayForm, "Replaying", async (activity) => {
    const body = {
      ...livedThrough(request, daysIn(replayForm.elements.weeks.value), byWave),
      deciders: [{ kind: "auto" }],
    };
    const old = await runJob("simulations", body, activity);
    const advised = await runJob("simulations", { ...body, warehouse: resized(body.warehouse, changes) }, activity);
    if (!isCurrent()) return;
    const [before, after] = [old, advised].map(({ deciders }) => deciders[0].cost.total);
    const share = before ? ` (${percent(Math.abs(after / before - 1))})` : "";
    showComparison(
      "sizes-replay",
      [
        { ...old.deciders[0], name: "Old sizes" },
        { ...advised.deciders[0], name: "New sizes" },
      ],
      `Over ${old.days} days, the new sizes cost ${whole(Math.abs(after - before))}${share} ${after <= before ? "less" : "more"} than the old.`,
      old.notices,
    );
  });
}

export function showSizes(imported, isCurrent) {
  const { request } = imported;
  let latest = null;
  byId("sizes-result").hidden = true;
  offerZones(request.warehouse.items);
  onSubmit(form, "Sizing the faces", async (activity) => {
    byId("sizes-result").hidden = true;
    const body = { ...request, ...options() };
    const result = await runJob("capacities", body, activity);
    if (!isCurrent()) return;
    const table = showAdvice((latest = result), body.change_cost);
    Object.assign(byId("sizes-search"), { value: "", oninput: ({ target }) => table.search(target.value) });
    byId("sizes-download").onclick = () => table.download(`changes-${request.date ?? "today"}.csv`);
    offerReplay(imported, result.changes, () => isCurrent() && latest === result);
  });
}

byId("add-bin").onclick = addBin;
