// The first rows of each file, under lists that say what each column is taken for.

import { Problem, call } from "../core/api.js";
import { html, useEffect, useState } from "../core/html.js";
import { say } from "../core/say.js";
import { columnInWords, inWords, placeInWords } from "../core/words.js";
import { LinkButton } from "../parts/basics.js";
import { formOf } from "./boxes.js";

const HEAD_BYTES = 2 ** 19;
const WHOLE_FILE_STARTS = [0x50, 0xd0, 0xff, 0xfe, 0x3c]; // Workbooks, UTF-16 and XML cannot be cut.
const NOT_USED = "ignore";
const ROWS = 3;
const TYPING_MILLISECONDS = 150;

/** A large text file is cut at the end of a line, so that a preview is quick. */
async function headOf(file) {
  const bytes = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  const end = bytes.lastIndexOf(10);
  const whole = file.size <= HEAD_BYTES || end < 0 || bytes.includes(0) || WHOLE_FILE_STARTS.includes(bytes[0]);
  return whole ? file : new File([bytes.slice(0, end + 1)], file.name);
}

async function previewOf(path, files, options) {
  try {
    const heads = {};
    for (const kind in files) heads[kind] = await Promise.all(files[kind].map(headOf));
    return await call(path, { body: formOf(heads, options) });
  } catch (error) {
    if (!(error instanceof Problem || error instanceof DOMException)) throw error;
    const [first] = error.errors ?? [];
    return { cause: first ? `${placeInWords(first.path)}: ${inWords(first.message)}` : error.message };
  }
}

/** Its `tables`, or the `cause` of there being none. A site's also has the `columns` that it remembers. */
export function usePreview(path, files, options, version) {
  const [preview, setPreview] = useState({});
  const hasFiles = Object.values(files).some(({ length }) => length);
  useEffect(() => {
    if (!hasFiles) return setPreview({});
    let wanted = true;
    const load = () => previewOf(path, files, options).then((found) => wanted && setPreview(found));
    const timer = setTimeout(load, TYPING_MILLISECONDS);
    return () => ((wanted = false), clearTimeout(timer));
  }, [files, JSON.stringify(options), version]);
  return preview;
}

const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/**
 * The option `columns`, with this column taken for the field. A header goes by its name, which outlasts a change of
 * order. Where that does not single it out it goes by its place, and the site keeps that only for these very headers.
 */
export function withChoice(columns, tables, table, place, field) {
  const header = table.columns[place].header.replace(/[,"]/g, " ").trim();
  const isOwn =
    letters(header) && table.columns.filter((each) => letters(each.header) === letters(header)).length === 1;
  const name = isOwn ? header : `#${place + 1}`;
  // Demand files share their choices. Faces files differ in kind, so each has its own.
  const isApart = table.kind === "faces" && tables.filter(({ kind }) => kind === "faces").length > 1;
  const numbered = `${table.kind}${table.number}`;
  const scope = isApart ? numbered : table.kind;
  const stands = (pair) => {
    const [, ownScope, ownField, ownHeader = ""] = pair.match(/^\s*(?:(\w+)\.)?([^=]*)=(.*)$/s) ?? [];
    const same = letters(ownHeader) === letters(name);
    if (ownScope === scope || ownScope === numbered) return !same && (ownField !== field || field === NOT_USED);
    return !(same && (ownScope === table.kind || (!ownScope && table.fields.includes(ownField))));
  };
  return [...(columns?.match(/(?:"[^"]*"|[^,])+/g) ?? []).filter(stands), `${scope}.${field}=${name}`].join(",");
}

function FileTop({ table, onChoice }) {
  const file = placeInWords(table.file);
  const listOf = ({ header, field, doubt, kinds }, place) => {
    const choose = (chosen) => onChoice(table, place, chosen);
    const name = `${file}: ${header || `column ${place + 1}`}`;
    const value = field ?? (kinds ? "" : NOT_USED);
    return html`<td>
      <select aria-label=${name} value=${value} onChange=${({ target }) => choose(target.value)}>
        <option value=${NOT_USED}>Not used</option>
        ${kinds && html`<option value="" disabled>Kind of row</option>`}
        ${table.fields.map((each) => html`<option value=${each}>${columnInWords(each)}</option>`)}
      </select>
      ${doubt && html`<span class="doubt">${inWords(doubt)}. <${LinkButton} onClick=${() => choose(field)}>It is right<//></span>`}
    </td>`;
  };
  const tone = (place) => (table.columns[place].field || table.columns[place].kinds ? "" : "quiet");
  const rowOf = (cells) => html`<tr>${cells.map((cell, place) => html`<td class=${tone(place)}>${cell}</td>`)}</tr>`;
  return html`<p><strong>${file}</strong><span class="quiet">, with its headers in row ${table.header_row}</span></p>
    <div class="preview">
      <table>
        <thead>
          <tr>${table.columns.map(listOf)}</tr>
          <tr>${table.columns.map(({ header }, place) => html`<th class=${tone(place)}>${header || `Column ${place + 1}`}</th>`)}</tr>
        </thead>
        <tbody>${table.rows.slice(0, ROWS).map(rowOf)}</tbody>
      </table>
    </div>`;
}

/** Demand files with the same headers are shown once. */
export function Preview({ of: { tables, cause }, onChoice }) {
  if (!tables) return cause && html`<p class="notice" role="status">${cause}</p>`;
  const headers = ({ kind, columns }) => JSON.stringify([kind, columns.map(({ header }) => header)]);
  const isNew = (table, place) =>
    table.kind === "faces" || tables.findIndex((other) => headers(other) === headers(table)) === place;
  return html`<section aria-label="How your columns are read">
    <p class="quiet">${say("Is each column read as it should be? Correct it from its list, and the site remembers that.")}</p>
    ${tables.filter(isNew).map((table) => html`<${FileTop} key=${table.file} table=${table} onChoice=${onChoice} />`)}
  </section>`;
}
