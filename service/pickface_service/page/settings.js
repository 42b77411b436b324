// The crew, the costs and how to read the files: what the form holds, and what the browser remembers of it.

import { button, byId, element } from "./dom.js";
import { labelOf } from "./words.js";
import { wavesAsText, wavesOf } from "./waves.js";
import { crewsWith, fillCrews, recallCrews } from "./crew-form.js";
import { recallEvents } from "./event-form.js";

const LABOUR = [
  "staff",
  "restocks_per_worker",
  "minutes_per_worker",
  "committed",
  "staff_cost",
  "flex_cost",
  "max_flex",
  "flex_on_duty",
  "late_chance",
];
const COSTS = ["restock_cost", "bulk_pick_cost", "restock_minutes", "minutes_per_pack", "count_sd", "min_packs",
  "emergency_cost", "lead_time", "holding_cost"];
const DATES = ["closed_dates", "open_dates"];
const OF_NOW = ["date", "time", "committed", "flex_on_duty"];

const form = byId("site-form");
const fields = form.elements;
const weekdays = [...byId("roster").querySelectorAll("input")];

// How earlier files were read, while the planner has not touched it since. The columns are in view, in the preview.
const inherited = new Set();
let used = []; // In the last plan. With other files they too count as inherited.
const reading = [...byId("reading").querySelectorAll("[name]:not([name=columns])")];

const numbers = (names) =>
  Object.fromEntries(names.filter((name) => fields[name].value).map((name) => [name, Number(fields[name].value)]));

/** What is true only now is left out: tomorrow it would be wrong. */
const lasting = (host) =>
  [...host.elements].filter(({ name, type }) => name && !OF_NOW.includes(name) && type !== "file");

/** A browser may refuse storage, and the page then works without it. */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export function remember(host) {
  const values = Object.fromEntries(lasting(host).map(({ name, value }) => [name, value]));
  values.crews &&= values.crews.replaceAll(/,(committed|flex_on_duty)="[^"]*"/g, "");
  withStorage((storage) => storage.setItem(host.id, JSON.stringify(values)));
}

/** Returns whether anything was remembered. */
export function recall(host) {
  const values = withStorage((storage) => JSON.parse(storage.getItem(host.id)));
  if (!values) return false;
  for (const control of lasting(host)) control.value = values[control.name] ?? control.defaultValue ?? "";
  if (host !== form) return true;
  for (const control of reading) inherited.add(control);
  recallCrews();
  recallEvents();
  showSettings();
  return true;
}

/** A setting that suited yesterday's files may misread today's, so a plan or a refusal says which were used. */
export function rememberedNotice() {
  const controls = [...inherited].filter(({ value }) => value);
  if (!controls.length || !fields.faces.files.length) return [];
  const shown = (control) => `${labelOf(control)} “${control.selectedOptions?.[0].text ?? control.value}”`;
  const drop = () => {
    for (const control of controls) control.value = "";
    controls[0].dispatchEvent(new Event("change", { bubbles: true }));
    location.hash = "site";
    form.requestSubmit();
  };
  const text = `Remembered from earlier files: ${controls.map(shown).join(", ")}. `;
  return [element("p", {}, text, button("Plan without these settings", drop, "link"))];
}

function showSettings() {
  const [roster, zoned] = [fields.staff_by_weekday.value, !!fields.crews.value];
  byId("by-weekday").checked = !!roster;
  byId("roster").hidden = byId("roster").disabled = !roster || zoned;
  fields.staff.disabled = !!roster || zoned;
  for (const control of [byId("by-weekday"), fields.staff_by_weekday, fields.committed, fields.flex_on_duty])
    control.disabled = zoned;
  if (roster) roster.split(",").forEach((staff, weekday) => (weekdays[weekday].value = staff));
  byId("reading").open ||= [...byId("reading").querySelectorAll("[name]")].some(({ value }) => value);
}

export function fillSettings(settings) {
  form.reset();
  fillCrews(settings.crews);
  for (const name of [...LABOUR, ...COSTS, "staff_by_weekday", "date", "counted", "holds", "plan_by"])
    fields[name].value = settings[name] ?? "";
  fields.holidays.value = Object.values(settings.holidays ?? {}).join("-");
  for (const name of DATES) fields[name].value = settings[name]?.join(", ") ?? "";
  fields.added_events.value = "";
  recallEvents();
  fields.waves.value = wavesAsText(settings.waves);
  fields.orders_known.value = settings.orders_known ? "true" : "";
  showSettings();
}

/** An example's warehouse with the form's crew, costs, calendar and waves. */
export function withSettings(example) {
  const waves = wavesOf(fields.waves.value, fields.labour_shares.value, example.waves);
  const [, country, subdivision] = fields.holidays.value.trim().match(/^([^-]+)(?:-(.+))?$/) ?? [];
  const calendar = {
    holidays: country ? { country, subdivision } : null,
    ...Object.fromEntries(DATES.map((name) => [name, fields[name].value.match(/[^,;\s]+/g) ?? []])),
  };
  const counts = { counted: fields.counted.value || "daily", holds: fields.holds.value || "stock" };
  const period = fields.plan_by.value || example.period;
  const warehouse = { ...example, period, ...calendar, ...counts, waves, orders_known: !!fields.orders_known.value };
  const labour = numbers(LABOUR);
  if (fields.staff_by_weekday.value) {
    delete labour.staff;
    labour.staff_by_weekday = weekdays.map(({ value }) => Number(value));
  }
  if (fields.emergency_cost.value) warehouse.shortage = "emergency_restock";
  const defaults = { ...warehouse.defaults, ...numbers(COSTS) };
  if (fields.crews.value) {
    const { staff, staff_by_weekday, committed, flex_on_duty, ...shared } = labour;
    return { ...warehouse, defaults, labour: null, crews: crewsWith(shared) };
  }
  return { ...warehouse, defaults, crews: null, labour: Object.keys(labour).length ? labour : null };
}

form.addEventListener("submit", () => (used = reading));
form.addEventListener("change", ({ target }) => {
  if (target.type === "file") for (const control of used) inherited.add(control);
  used = used.filter((control) => control !== target);
  inherited.delete(target);
  if (target === fields.crews) showSettings();
});
byId("by-weekday").onchange = ({ target }) => {
  fields.staff_by_weekday.value = target.checked ? weekdays.map(() => fields.staff.value || 1) : "";
  showSettings();
};
byId("roster").oninput = () => (fields.staff_by_weekday.value = weekdays.map(({ value }) => Number(value)));
byId("forget").onclick = () => {
  withStorage((storage) => [...document.forms].forEach(({ id }) => storage.removeItem(id)));
  for (const control of lasting(form)) control.value = "";
  recallCrews();
  recallEvents();
  showSettings();
};
