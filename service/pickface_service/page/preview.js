// The first rows of each file, under lists that say what each column is taken for.

import { Problem, callJson } from "./api.js";
import { button, byId, element } from "./dom.js";
import { importForm } from "./event-form.js";
import { fieldInWords, inWords, placeInWords } from "./words.js";

const HEAD_BYTES = 2 ** 19;
const WHOLE_FILE_STARTS = [0x50, 0xd0, 0xff, 0xfe, 0x3c]; // Workbooks, UTF-16 and XML cannot be cut.
const NOT_USED = "ignore";

const form = byId("site-form");
let latest = 0;

/** A large text file is cut at the end of a line, so that a preview is quick. */
async function headOf(file) {
  const bytes = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  const end = bytes.lastIndexOf(10);
  const whole = file.size <= HEAD_BYTES || end < 0 || bytes.includes(0) || WHOLE_FILE_STARTS.includes(bytes[0]);
  return whole ? file : new File([bytes.slice(0, end + 1)], file.name);
}

const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** A header is remembered by its name, which outlasts a change of order, unless that does not single it out. */
function nameOf({ columns }, place) {
  const name = columns[place].header.replace(/[,"]/g, " ").trim();
  const alike = columns.filter(({ header }) => letters(header) === letters(name));
  return letters(name) && alike.length === 1 ? name : `#${place + 1}`;
}

function choose(table, scope, place, field) {
  const name = nameOf(table, place);
  const stands = (pair) => {
    const [, ownScope, ownField, header] = pair.match(/^\s*(?:(\w+)\.)?([^=]*)=(.*)$/s) ?? [];
    const same = letters(header ?? "") === letters(name);
    if (ownScope !== scope) return !(same && !ownScope && table.fields.includes(ownField));
    return !same && (ownField !== field || field === NOT_USED);
  };
  const pairs = (form.elements.columns.value.match(/(?:"[^"]*"|[^,])+/g) ?? []).filter(stands);
  form.elements.columns.value = [...pairs, `${scope}.${field}=${name}`].join(",");
  form.elements.columns.dispatchEvent(new Event("change", { bubbles: true }));
}

function tableOf(table, scope) {
  const file = placeInWords(table.file);
  const list = ({ header, field, doubt, kinds }, place) => {
    const options = table.fields.map((each) => element("option", { value: each }, fieldInWords(each)));
    if (kinds) options.unshift(element("option", { value: "", disabled: true }, "Kind of row"));
    const unused = element("option", { value: NOT_USED }, "Not used");
    const select = element("select", { ariaLabel: `${file}: ${header || `column ${place + 1}`}` }, unused, ...options);
    Object.assign(select, { id: `column-${table.kind}${table.number}-${place}`, value: field ?? (kinds ? "" : NOT_USED) });
    select.onchange = (event) => {
      event.stopPropagation();
      choose(table, scope, place, select.value);
    };
    const confirm = button("It is right", () => choose(table, scope, place, field), "link");
    return element("td", {}, select, doubt ? element("span", { className: "doubt" }, `${doubt}. `, confirm) : "");
  };
  const row = (tag, cells) => {
    const className = (place) => (table.columns[place].field || table.columns[place].kinds ? "" : "quiet");
    return element("tr", {}, ...cells.map((cell, place) => element(tag, { className: className(place) }, cell)));
  };
  const head = element(
    "thead",
    {},
    element("tr", {}, ...table.columns.map(list)),
    row(
      "th",
      table.columns.map(({ header }) => header),
    ),
  );
  const body = element("tbody", {}, ...table.rows.map((cells) => row("td", cells)));
  return [
    element("h4", {}, file, element("span", { className: "quiet" }, ` with its headers in row ${table.header_row}`)),
    element("div", { className: "scroll" }, element("table", {}, head, body)),
  ];
}

/** Demand files share one mapping. Faces files differ in kind, so each has its own. */
function tablesOf({ tables }) {
  const several = tables.filter(({ kind }) => kind === "faces").length > 1;
  const headers = ({ kind, columns }) => JSON.stringify([kind, columns.map(({ header }) => header)]);
  const isNew = (table, place) =>
    table.kind === "faces" || tables.findIndex((other) => headers(other) === headers(table)) === place;
  return tables
    .filter(isNew)
    .flatMap((table) => tableOf(table, table.kind === "faces" && several ? `faces${table.number}` : table.kind));
}

export async function showPreview(kinds) {
  const [turn, body] = [++latest, importForm()];
  let shown = [];
  try {
    for (const kind of kinds) {
      body.delete(kind);
      for (const file of form.elements[kind].files) body.append(kind, await headOf(file));
    }
    if (kinds.some((kind) => body.has(kind))) shown = tablesOf(await callJson("imports/preview", { method: "POST", body }));
  } catch (error) {
    if (!(error instanceof Problem || error instanceof DOMException)) throw error;
    const [first] = error.errors ?? [];
    const cause = first ? `${placeInWords(first.path)}: ${inWords(first.message)}` : error.message;
    shown = [element("p", { className: "notice" }, cause)];
  }
  if (turn !== latest) return;
  const host = byId("preview-tables");
  const [focused, scrolled] = [document.activeElement.id, [...host.children].map(({ scrollLeft }) => scrollLeft)];
  host.replaceChildren(...shown);
  byId("preview").hidden = !shown.length;
  shown.forEach((part, place) => (part.scrollLeft = scrolled[place] ?? 0));
  if (focused.startsWith("column-")) byId(focused)?.focus({ preventScroll: true });
}
