// The events that a planner types: a row for each in the site's form, which join those of the files or the example.

import { button, byId, element } from "./dom.js";

const FIELDS = {
  name: ["Event", { required: true, maxLength: 200 }],
  start: ["First day", { required: true, type: "date" }],
  end: ["Last day", { type: "date" }],
  skus: ["Skus", { placeholder: "All", title: "With commas between, and in quotation marks if one has a comma" }],
  factor: ["Factor", { type: "number", min: 0, max: 100, step: "any", placeholder: "Learn it" }],
};

const kept = byId("site-form").elements.added_events;
const rows = byId("event-rows");

export function eventFields(event = {}) {
  const labels = Object.entries(FIELDS).map(([field, [label, properties]]) => {
    const input = element("input", { ...properties, value: event[field] ?? "" });
    input.dataset.field = field;
    if (field === "name") input.setAttribute("list", "event-names");
    return element("label", {}, label, input);
  });
  const [start, end] = labels.slice(1, 3).map((label) => label.lastChild);
  (start.oninput = () => (end.min = start.value))();
  return labels;
}

export const typedIn = (host) =>
  Object.fromEntries([...host.querySelectorAll("input")].map(({ dataset, value }) => [dataset.field, value.trim()]));

function store() {
  kept.value = rows.children.length ? JSON.stringify([...rows.children].map(typedIn)) : "";
}

function changed() {
  store();
  kept.dispatchEvent(new Event("change", { bubbles: true }));
}

function addRow(event) {
  const remove = button("Remove", () => (row.remove(), changed()), "link");
  const row = element("div", { role: "group", ariaLabel: "Event" }, ...eventFields(event), remove);
  rows.append(row);
  return row;
}

export const nameKey = (name) => name.normalize().trim().replace(/\s+/g, " ").toLowerCase();

/** It takes the place of one that was typed with the same name, first day and skus, which it corrects. */
export function addEvent(event) {
  const same = (other) => nameKey(other.name) === nameKey(event.name) && other.start === event.start && other.skus === event.skus;
  if (event) [...rows.children].find((row) => same(typedIn(row)))?.remove();
  const row = addRow(event);
  changed();
  return row;
}

/** From the hidden field, as it was remembered or emptied. */
export function recallEvents() {
  rows.replaceChildren();
  JSON.parse(kept.value || "[]").forEach((event) => addRow(event));
}

export const skuAsTyped = (sku) => (/[,"]/.test(sku) || sku !== sku.trim() ? JSON.stringify(sku) : sku);

export function skusIn(text) {
  const parts = text.match(/"(?:[^"\\]|\\["\\])*"|[^,\s][^,]*/g) ?? [];
  return parts.map((part) => (/^".*"$/.test(part) ? part.slice(1, -1).replace(/\\(.)/g, "$1") : part.trim()));
}

/** They outlast the files, so each plan says that it has them. */
export function addedNotice() {
  const names = [...rows.children].map((row) => typedIn(row).name).join(", ");
  const link = element("a", { href: "#site" }, "Change them under Calendar");
  return names ? [element("p", {}, `Planned with the events that you added: ${names}. `, link)] : [];
}

export function withAddedEvents(request) {
  const added = [...rows.children].map(typedIn).map(({ name, start, end, skus, factor }) => ({
    name,
    start,
    end: end || null,
    skus: skus ? skusIn(skus) : null,
    factor: factor ? Number(factor) : null,
  }));
  const events = [...added, ...(request.warehouse.events ?? [])];
  return added.length ? { ...request, warehouse: { ...request.warehouse, events } } : request;
}

/** The site's form as an import takes it. */
export function importForm() {
  const body = new FormData(kept.form);
  body.delete(kept.name);
  return body;
}

rows.oninput = store;
byId("add-event").onclick = () => addEvent().querySelector("input").focus();
