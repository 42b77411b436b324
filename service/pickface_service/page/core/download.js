// Saving a file.

// A spreadsheet may drop blanks, control characters and marks without width, and so uncover a formula.
const UNSEEN = String.raw`[\s\p{Cc}\p{Default_Ignorable_Code_Point}\u2800]`;
const BEFORE_A_FORMULA = new RegExp(String.raw`^(?=${UNSEEN}*[=+\-@]|[\t\r\n]|'${UNSEEN}*['=+\-@0-9])`, "u");

export function save(name, text) {
  const mark = name.endsWith(".csv") ? "\ufeff" : ""; // By which a spreadsheet knows UTF-8.
  const href = URL.createObjectURL(new Blob([mark, text]));
  Object.assign(document.createElement("a"), { download: name, href }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Text is quoted, and an apostrophe keeps a spreadsheet from running it as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(BEFORE_A_FORMULA, "'").replaceAll('"', '""')}"`;
}

/** A table's rows, under the API's names, as the command line writes them. */
export function saveRows(name, columns, rows) {
  const keys = columns.map(({ key }) => key);
  const lines = [keys, ...rows.map((row) => keys.map((key) => csvCell(row[key])))];
  save(`${name}.csv`, `${lines.map((cells) => cells.join(",")).join("\r\n")}\r\n`);
}
