// A table that sorts and searches all its rows, but draws only a page of them.

import { button, element, save, whole } from "./dom.js";

const PAGE = 100;
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

export function compare(first, second) {
  if (first == null || second == null) return (first == null) - (second == null);
  return typeof first === "number" ? first - second : collator.compare(first, second);
}

// A spreadsheet may drop blanks, control characters and marks without width, and so uncover a formula.
const UNSEEN = String.raw`[\s\p{Cc}\p{Default_Ignorable_Code_Point}\u2800]`;
const BEFORE_A_FORMULA = new RegExp(String.raw`^(?=${UNSEEN}*[=+\-@]|[\t\r\n]|'${UNSEEN}*['=+\-@0-9])`, "u");

/** Text is quoted, and an apostrophe keeps a spreadsheet from running it as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(BEFORE_A_FORMULA, "'").replaceAll('"', '""')}"`;
}

/** A column is {title, key}, and may add `show(value, row)` and a `className`. */
export class Table {
  constructor(host, columns, rows, empty = "Nothing to show.") {
    Object.assign(this, { host, columns, empty, all: rows, rows, page: 0, text: "", sorted: null });
    this.heads = columns.map((column) =>
      element(
        "th",
        { scope: "col", className: column.className ?? "" },
        button(column.title, () => this.sort(column)),
      ),
    );
    this.body = element("tbody");
    this.count = element("span", { className: "quiet", role: "status" });
    this.turners = [button("Previous", () => this.turn(-1)), button("Next", () => this.turn(1))];
    this.pages = element("div", { className: "pages" }, this.count, ...this.turners);
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.heads)), this.body);
    host.replaceChildren(element("div", { className: "scroll" }, table), this.pages);
    this.draw();
  }

  sort(column) {
    const sign = this.sorted?.column === column ? -this.sorted.sign : 1;
    this.sorted = { column, sign };
    this.heads.forEach((head, place) => {
      head.ariaSort = this.columns[place] !== column ? null : sign > 0 ? "ascending" : "descending";
    });
    this.page = 0;
    this.replace(this.all);
  }

  search(text) {
    Object.assign(this, { text: text.trim().toLowerCase(), page: 0 });
    this.filter();
  }

  replace(rows) {
    const { column, sign } = this.sorted ?? {};
    this.all = column ? rows.toSorted((first, second) => sign * compare(first[column.key], second[column.key])) : rows;
    this.filter();
  }

  filter() {
    const matches = (row) => this.columns.some(({ key }) => row[key]?.toLowerCase?.().includes(this.text));
    this.rows = this.text ? this.all.filter(matches) : this.all;
    this.draw();
  }

  /** The rows that match the search, in their order, under the API's names. */
  download(name) {
    const keys = this.columns.map(({ key }) => key);
    const lines = [keys, ...this.rows.map((row) => keys.map((key) => csvCell(row[key])))];
    save(name, `\ufeff${lines.map((cells) => cells.join(",")).join("\r\n")}\r\n`);
  }

  turn(pages) {
    this.page += pages;
    this.draw();
  }

  draw(everything = false) {
    const first = this.page * PAGE;
    const shown = everything ? this.rows : this.rows.slice(first, first + PAGE);
    const cell = (row, { key, show = String, className = "" }) =>
      element("td", { className }, row[key] == null ? "" : show(row[key], row));
    this.body.replaceChildren();
    for (const row of shown) this.body.append(element("tr", {}, ...this.columns.map((column) => cell(row, column))));
    if (!shown.length) {
      const note = this.text ? "Nothing matches this search." : this.empty;
      this.body.append(element("tr", {}, element("td", { colSpan: this.columns.length, className: "quiet" }, note)));
    }
    this.pages.hidden = this.rows.length <= PAGE;
    this.count.textContent = `${whole(first + 1)} to ${whole(first + shown.length)} of ${whole(this.rows.length)}`;
    this.turners[0].disabled = this.page === 0;
    this.turners[1].disabled = first + PAGE >= this.rows.length;
  }
}
