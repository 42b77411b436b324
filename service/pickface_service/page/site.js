// Where the site comes from: its files or an example, and the crew.

import { Problem, call, callJson, onSubmit, showProblem, whileBusy } from "./api.js";
import { button, byId, element, save } from "./dom.js";
import { importForm, withAddedEvents } from "./event-form.js";
import { showPreview } from "./preview.js";
import { fillSettings, recall, remember, withSettings } from "./settings.js";

const NEEDED = ["faces", "demand"];
const FILES = [...NEEDED, "events"];
const SAMPLE_SETTINGS = {
  staff: 1,
  restocks_per_worker: 10,
  staff_cost: 60,
  flex_cost: 90,
  max_flex: 1,
  restock_cost: 6,
  bulk_pick_cost: 2,
};

const form = byId("site-form");
const fields = form.elements;
let example = null;
// An example's settings are never remembered. Left untouched, they give way to the planner's own with their files.
let borrowed = null;

function fill(settings, source) {
  fillSettings(settings);
  borrowed = { edited: false };
  byId("source").textContent = source;
}

function giveFiles(name, files) {
  const transfer = new DataTransfer();
  for (const file of files) transfer.items.add(file);
  fields[name].files = transfer.files;
}

async function readSite() {
  if (example) {
    const [date, time] = [fields.date.value || null, fields.time.value || null];
    return { request: { date, time, warehouse: withSettings(example.warehouse) }, notices: [] };
  }
  if (NEEDED.some((name) => !fields[name].files.length))
    throw new Problem("Choose a faces file and a demand file, or an example.");
  return callJson("imports", { method: "POST", body: importForm() });
}

async function useExample(name) {
  example = await callJson(`examples/${name}`);
  const { labour, crews, defaults, waves, orders_known, counted, holds, period, ...calendar } = example.warehouse;
  const { holidays, closed_dates, open_dates } = calendar;
  const shared = labour ?? { staff_cost: crews?.[0].staff_cost };
  const days = { waves, orders_known, holidays, closed_dates, open_dates, date: example.date };
  fill({ ...shared, ...defaults, crews, ...days, counted, holds, plan_by: period }, `For the example ${name}.`);
  await showPreview(FILES);
}

async function useSampleFiles() {
  example = null;
  fill(SAMPLE_SETTINGS, "");
  for (const name of NEEDED)
    giveFiles(name, [new File([await (await call(`examples/${name}.csv`)).blob()], `${name}.csv`)]);
  await showPreview(FILES);
}

export async function listExamples() {
  const card = (title, description, load) => {
    const choice = button(element("strong", {}, title), () =>
      whileBusy("Loading the example", choice, () => load().then(() => form.requestSubmit())),
    );
    choice.append(element("span", { className: "quiet" }, description));
    return element("li", {}, choice);
  };
  const { examples } = await callJson("examples");
  const sites = examples.filter(({ name, route }) => route === "/decide" && name !== "own-scenarios");
  const title = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("-", " ");
  byId("examples").replaceChildren(
    card("Sample files", "The templates: 60 faces with half a year of history.", useSampleFiles),
    ...sites.map(({ name, description }) => card(title(name), description, () => useExample(name))),
  );
}

function acceptFiles(name) {
  const box = fields[name].closest("label");
  const chosen = () => {
    // Columns are remembered by a file's place, which must not depend on the order of choosing.
    const sorted = [...fields[name].files].sort((one, other) => one.name.localeCompare(other.name));
    if (sorted.length > 1) giveFiles(name, sorted);
    if (!example && !NEEDED.includes(name)) return; // Events join the files that are there, with their settings.
    if (example) fields.date.value = "";
    if (borrowed && !borrowed.edited) recall(form);
    example = borrowed = null;
    byId("source").textContent = "";
  };
  fields[name].onchange = chosen;
  box.ondragover = (event) => {
    event.preventDefault();
    box.classList.add("over");
  };
  box.ondragleave = () => box.classList.remove("over");
  box.ondrop = (event) => {
    event.preventDefault();
    box.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    giveFiles(name, [...event.dataTransfer.files]);
    fields[name].dispatchEvent(new Event("change", { bubbles: true }));
  };
}

/** `onPlan` gets what the import answered, and its plan. */
export function setUpSite(onPlan) {
  FILES.forEach(acceptFiles);
  recall(form);
  byId("time-zones").append(...Intl.supportedValuesOf("timeZone").map((value) => element("option", { value })));
  form.onchange = ({ target }) => {
    if (borrowed) borrowed.edited = true;
    else remember(form);
    if (target.closest("#drop-area")) showPreview(FILES);
  };
  byId("forget").addEventListener("click", () => showPreview(FILES));
  for (const link of document.querySelectorAll("[data-template]")) {
    const name = link.dataset.template;
    link.onclick = () =>
      call(`examples/${name}`).then(async (response) => save(name, await response.text()), showProblem);
  }
  onSubmit(form, "Planning", async () => {
    const read = await readSite();
    const imported = { ...read, request: withAddedEvents(read.request) };
    onPlan(imported, await callJson("decide", { json: { ...imported.request, explain: true } }));
  });
}
