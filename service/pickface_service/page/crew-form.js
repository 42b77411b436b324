// The form's crews by zone: a row for each, kept as the import's option `crews`.

import { button, byId, element } from "./dom.js";

const OWN = {
  id: ["Name", { required: true }],
  zone: ["Zones", { placeholder: "All others" }],
  staff: [
    "Staff",
    { required: true, pattern: " *[0-9]+ *((, *[0-9]+ *){6})?", title: "A number, or seven with commas" },
  ],
  restocks_per_worker: ["Restocks per worker", { type: "number", min: 1, placeholder: "As above" }],
  minutes_per_worker: ["Minutes per worker", { type: "number", min: 1, step: "any", placeholder: "As above" }],
  flex_cost: ["Cost of a flex day", { type: "number", min: 0, step: "any", placeholder: "As above" }],
  max_flex: ["Most flex workers", { type: "number", min: 0, placeholder: "As above" }],
  committed: ["Committed now", { type: "number", min: 0, step: "any", placeholder: "0" }],
  flex_on_duty: ["Flex on duty", { type: "number", min: 0, placeholder: "0" }],
};

const option = byId("site-form").elements.crews;
const rows = byId("crew-rows");
const listed = (text) => text.split(",").flatMap((part) => part.trim() || []);

/** Each row as the texts in its fields. */
const typed = () =>
  [...rows.children].map((row) =>
    Object.fromEntries([...row.querySelectorAll("input")].map(({ dataset, value }) => [dataset.field, value.trim()])),
  );

function pairsOf({ id, zone, staff, ...others }) {
  const roster = staff.includes(",") ? "staff_by_weekday" : "staff";
  return [["id", id], ...listed(zone).map((each) => ["zone", each]), [roster, staff], ...Object.entries(others)];
}

function store() {
  const pairs = typed().flatMap(pairsOf);
  const written = ([field, value]) => `${field}="${value.replaceAll('"', "")}"`;
  option.value = pairs
    .filter(([field, value]) => value || field === "id")
    .map(written)
    .join(",");
}

function changed() {
  store();
  option.dispatchEvent(new Event("change", { bubbles: true }));
}

function addRow(crew = {}) {
  const fields = Object.entries(OWN).map(([field, [label, properties]]) => {
    const input = element("input", { ...properties, value: crew[field] ?? "" });
    input.dataset.field = field;
    return element("label", {}, label, input);
  });
  const remove = button("Remove", () => (row.remove(), changed()), "link");
  const row = element("div", { role: "group", ariaLabel: "Crew" }, ...fields, remove);
  rows.append(row);
  return row;
}

/** From the option, as it was remembered. */
export function recallCrews() {
  const crews = [];
  for (const [, field, value] of option.value.matchAll(/(\w+)="([^"]*)"/g)) {
    if (field === "id") crews.push({});
    const [crew, key] = [crews.at(-1), field.replace("_by_weekday", "")];
    crew[key] = crew[key] ? `${crew[key]}, ${value}` : value;
  }
  rows.replaceChildren();
  crews.forEach((crew) => addRow(crew));
}

/** From a request's crews. */
export function fillCrews(crews = []) {
  rows.replaceChildren();
  for (const crew of crews)
    addRow({ ...crew, zone: crew.zones?.join(", "), staff: crew.staff_by_weekday ?? crew.staff });
  store();
}

/** As a request has them. What a row leaves empty comes from `shared`. */
export function crewsWith(shared) {
  return typed().map(({ id, zone, staff, ...others }) => {
    const own = Object.entries(others).flatMap(([field, value]) => (value ? [[field, Number(value)]] : []));
    const [workers, crew] = [listed(staff).map(Number), { ...shared, ...Object.fromEntries(own), id }];
    const paces = ["restocks_per_worker", "minutes_per_worker"];
    if (paces.some((pace) => others[pace])) for (const pace of paces) if (!others[pace]) delete crew[pace];
    if (zone) crew.zones = listed(zone);
    return Object.assign(crew, workers.length > 1 ? { staff_by_weekday: workers } : { staff: workers[0] });
  });
}

rows.oninput = store;
byId("add-crew").onclick = () => {
  addRow().querySelector("input").focus();
  changed();
};
