// Tables. A column is {title, key}, and may add `show(value, row)` and a `kind`: number, code, text or name.
// On a phone each row is a card under its `name`, with `text` in its full width.

import { saveRows } from "../core/download.js";
import { whole } from "../core/format.js";
import { html, useMemo, useState } from "../core/html.js";
import { say } from "../core/say.js";
import { Search } from "./basics.js";

export const PAGE = 50;
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

export const figure = (title, key, show = whole) => ({ title, key, show, kind: "number" });

/** Those columns that some row has a value for. */
export const filled = (columns, rows) => columns.filter(({ key }) => rows.some((row) => row[key] != null));

export const PLACE = [
  { title: "Location", key: "location", kind: "code" },
  { title: "Zone", key: "zone" },
];

export function matching(rows, search, keys = ["sku", "location", "zone"]) {
  const text = search.trim().toLowerCase();
  return text ? rows.filter((row) => keys.some((key) => row[key]?.toLowerCase().includes(text))) : rows;
}

/** Empty cells come last either way. */
export function sorted(rows, { key, sign } = {}) {
  const compare = ({ [key]: one }, { [key]: other }) => {
    if (one == null || other == null) return (one == null) - (other == null);
    return sign * (typeof one === "number" ? one - other : collator.compare(one, other));
  };
  return key ? rows.toSorted(compare) : rows;
}

/** All its rows, with plain heads unless `headOf` draws them. A `caption` stands over the heads on each printed page. */
export function PlainTable({ columns, rows, caption, empty = "Nothing to show.", headOf }) {
  const titles = columns.map(({ title }) => say(title));
  const plainHead = ({ kind }, title) => html`<th scope="col" class=${kind}>${title}</th>`;
  const cellOf = (row, { key, kind, show = String }, place) =>
    html`<td class=${kind} data-title=${titles[place]}>${row[key] == null ? null : show(row[key], row)}</td>`;
  return html`<table>
    <thead>
      ${caption && html`<tr><td class="caption" colspan=${columns.length}>${caption}</td></tr>`}
      <tr>${columns.map((column, place) => (headOf ?? plainHead)(column, titles[place]))}</tr>
    </thead>
    <tbody>
      ${rows.map((row) => html`<tr key=${row.id}>${columns.map((column, place) => cellOf(row, column, place))}</tr>`)}
      ${!rows.length && html`<tr><td class="quiet text" colspan=${columns.length}>${say(empty)}</td></tr>`}
    </tbody>
  </table>`;
}

export const Frame = ({ label, children }) =>
  html`<div class="table" role="region" aria-label=${say(label)} tabindex="0">${children}</div>`;

export function Pages({ first, count, total, onFirst }) {
  return (
    total > PAGE &&
    html`<div class="pages">
      <span class="quiet" role="status">${whole(first + 1)} to ${whole(first + count)} of ${whole(total)}</span>
      <button disabled=${!first} onClick=${() => onFirst(Math.max(first - PAGE, 0))}>Previous</button>
      <button disabled=${first + count >= total} onClick=${() => onFirst(first + PAGE)}>Next</button>
    </div>`
  );
}

/** A page of `rows` that are in the `order`, with heads that ask for another. It starts anew for each `view`. */
export function PagedTable({ label, rows, order, onOrder, view, ...rest }) {
  const [page, setPage] = useState({});
  const key = JSON.stringify([view, order]);
  const first = page.key === key && page.first < rows.length ? page.first : 0;
  const shown = rows.slice(first, first + PAGE);
  const headOf = ({ key, kind }, title) => {
    const sign = order?.key === key ? order.sign : 0;
    return html`<th scope="col" class=${kind} aria-sort=${sign ? (sign > 0 ? "ascending" : "descending") : null}>
      <button onClick=${() => onOrder({ key, sign: -sign || 1 })}>${title}</button>
    </th>`;
  };
  function turn(first) {
    setPage({ key, first });
    document.activeElement.closest(".pages")?.previousSibling.scrollIntoView();
  }
  return html`<${Frame} label=${label}><${PlainTable} rows=${shown} headOf=${headOf} ...${rest} /><//>
    <${Pages} first=${first} count=${shown.length} total=${rows.length} onFirst=${turn} />`;
}

/** One that keeps its own order. With a `file` name, or a way to `download` all of it, it can also be searched. */
export function Table({ rows, file, download, ...rest }) {
  const [[order, setOrder], [search, setSearch]] = [useState(), useState("")];
  const shown = useMemo(() => sorted(matching(rows, search), order), [rows, search, order]);
  const tools = html`<div class="toolbar">
    <${Search} value=${search} onValue=${setSearch} />
    <button onClick=${download ?? (() => saveRows(file, rest.columns, shown))}>Download</button>
  </div>`;
  return html`${(file || download) && tools}
    <${PagedTable} rows=${shown} order=${order} onOrder=${setOrder} view=${search} ...${rest} />`;
}
