// The site's own history, once under its current rule and once under pickface.

import { Problem, onSubmit, runJob } from "./api.js";
import { COLOURS, drawChart, line } from "./charts.js";
import { byId, dayLabel, forThePeriod, percent, stride, whole } from "./dom.js";
import { asOneFace } from "./face.js";
import { showNotices } from "./notices.js";
import { recall, remember } from "./settings.js";
import { Table } from "./table.js";

const SIMULATED_RUNS = 4;
export const daysIn = (weeks) => (7 / stride) * Number(weeks);
const THRESHOLDS = {
  orders: ["Days to top off to", 1],
  cover: ["Days of demand", 2],
  share: ["Percent of capacity", 25],
};

const form = byId("replay-form");
const fields = form.elements;

function currentRule(items, ownPolicy) {
  if (fields.rule.value === "own") return ownPolicy;
  const threshold = Number(fields.threshold.value);
  if (fields.rule.value === "orders") return { kind: "wave_demand", days: threshold };
  const values = () =>
    items.map(asOneFace).map(({ sku, capacity }) => ({ sku, reorder_below: Math.round((capacity * threshold) / 100) }));
  if (fields.rule.value === "share") return { kind: "policy", values: values() };
  return fields.rule.value === "cover" ? { kind: "days_of_cover", days: threshold } : { kind: "emptiest_first" };
}

/** The histories' last days are replayed, in their own waves where the files had times of day. */
function asReplay({ date, warehouse }, days, byWave) {
  const kept = byWave ? Object.values(byWave)[0].length : days;
  if (days > kept) throw new Problem(`In waves, at most ${kept} days can be replayed at this site.`);
  const replay = byWave && Object.fromEntries(Object.entries(byWave).map(([sku, all]) => [sku, all.slice(-days)]));
  return { date, warehouse, replay_days: days, replay };
}

/** Infinity where demand is simulated, since some item has no history. */
export const daysKnown = ({ warehouse: { items } }) =>
  items.reduce((most, { demand }) => Math.max(most, demand?.quantities?.length ?? Infinity), 0);

const weeksIn = (byWave) => (byWave ? Math.floor(Object.values(byWave)[0].length / 7) || 1 : Infinity);

export const weeksToOffer = (request, byWave) =>
  Math.max(1, Math.min(8, Math.floor(daysKnown(request) / daysIn(2)), weeksIn(byWave)));

/** A simulation of so many days, but for its deciders. */
export function livedThrough(request, days, byWave) {
  const known = daysKnown(request);
  if (days >= known)
    throw new Problem(forThePeriod(`The demand file covers ${known} days. Replay fewer, so that some history is left.`));
  if (known < Infinity) return asReplay(request, days, byWave);
  return { ...request, time: null, days, runs: SIMULATED_RUNS, lower_bound: false };
}

function verdict({ difference, relative, interval }, days) {
  if (!difference) return `Over ${days} days, pickface costs the same as your rule.`;
  const share = relative == null ? "" : ` (${percent(Math.abs(relative))})`;
  const outcome = `Over ${days} days, pickface costs ${whole(Math.abs(difference))}${share} ${difference <= 0 ? "less" : "more"} than your rule.`;
  if (!interval) return outcome;
  const doubt = interval[0] < 0 && interval[1] > 0 ? " That includes zero, so the difference could be chance." : "";
  return `${outcome} The 95% interval of the saving is ${whole(-interval[1])} to ${whole(-interval[0])}.${doubt}`;
}

/** Two plans' costs, in the elements whose ids start with `view`. */
export function showComparison(view, deciders, outcome, notices) {
  const soFar = ({ daily }, total = 0) => daily.map((day) => (total += day.cost));
  byId(`${view}-result`).hidden = false;
  byId(`${view}-verdict`).textContent = forThePeriod(outcome);
  showNotices(byId(`${view}-warnings`), notices.filter(({ code }) => code.startsWith("replay_")));
  drawChart(byId(`${view}-chart`), {
    description: `Cost so far: ${deciders.map(({ name }) => name).join(" and ")}`,
    labels: deciders[0].daily.map(({ date, day }) => dayLabel(date, date ? 0 : day)),
    up: "Cost so far",
    datasets: deciders.map((decider, place) =>
      line(decider.name, soFar(decider), place ? COLOURS.accent : COLOURS.warm),
    ),
  });
  const titles = {
    total: "Total cost",
    employment: "Wages",
    restocks: "Restocks",
    bulk_picks: "Units short",
    flex_worker_days: "Flex worker days",
  };
  const columns = Object.entries(titles).map(([key, title]) => ({ key, title, show: whole, className: "number" }));
  new Table(
    byId(`${view}-table`),
    [{ key: "name", title: "Plan" }, ...columns],
    deciders.map((decider) => ({ ...decider, ...decider.cost })),
  );
}

export function showReplay({ request, current_policy: ownPolicy, replay: byWave }, isCurrent) {
  const { items, orders_known: ordered } = request.warehouse;
  const known = daysKnown(request);
  if (!recall(form) || daysIn(fields.weeks.value) >= known) fields.weeks.value = weeksToOffer(request, byWave);
  byId("own-rule").hidden = byId("own-rule").disabled = !ownPolicy;
  byId("by-orders").hidden = byId("by-orders").disabled = !ordered;
  if (byWave) fields.weeks.value = Math.min(fields.weeks.value, weeksIn(byWave));
  if (ownPolicy || ordered || ["own", "orders", ""].includes(fields.rule.value)) {
    fields.rule.value = ownPolicy ? "own" : ordered ? "orders" : "cover";
    fields.threshold.value = THRESHOLDS[ordered ? "orders" : "cover"][1];
  }
  showRule();
  byId("replay-result").hidden = true;
  byId("replay-note").textContent =
    known < Infinity
      ? "Your last weeks are lived through again, from today’s stock. Both plans know only the days before" +
        (ordered ? ", and the orders in hand." : ".")
      : "There is no daily history, so both plans meet the same simulated demand.";
  onSubmit(form, "Replaying", async (activity) => {
    remember(form);
    const body = livedThrough(request, daysIn(fields.weeks.value), byWave);
    const deciders = [
      { name: "Your rule", hire_flex: false, ...currentRule(items, ownPolicy) },
      { name: "pickface", kind: "auto" },
    ];
    const result = await runJob("simulations", { ...body, deciders }, activity);
    const outcome = verdict(result.deciders[1].versus_first, result.days);
    if (isCurrent()) showComparison("replay", result.deciders, outcome, result.notices);
  });
}

function showRule() {
  const [label] = THRESHOLDS[fields.rule.value] ?? [""];
  Object.assign(byId("threshold"), { hidden: !label }).querySelector("span").textContent = stride > 1 ? label.replace("Days", "Weeks") : label;
}

fields.rule.onchange = () => {
  fields.threshold.value = THRESHOLDS[fields.rule.value]?.[1] ?? 1;
  showRule();
};
