// A box for each kind of file. A file joins those that are there, and replaces only one of its own name.

import { html, useState } from "../core/html.js";
import { isWaste, say } from "../core/say.js";
import { LinkButton } from "../parts/basics.js";

const KINDS = {
  faces: ["Faces", "Sku, on hand, capacity and your min"],
  demand: ["Demand", "Date, sku and quantity of the picks"],
  events: ["Events", "Optional: promotions, with their days"],
};
const OF_WASTE = { faces: ["Faces", "Sku, volume, fill level and, for routes, coordinates"] };

export const NO_FILES = { faces: [], demand: [], events: [] };

export function formOf(files, options) {
  const form = new FormData();
  for (const [kind, list] of Object.entries(files)) for (const file of list) form.append(kind, file);
  for (const [name, value] of Object.entries(options)) if (value) form.append(name, value);
  return form;
}

function Box({ kind, files, onFiles }) {
  const [[isOver, setOver], [title, contents]] = [useState(false), (isWaste && OF_WASTE[kind]) || KINDS[kind]];
  const add = (added) => onFiles([...new Map([...files, ...added].map((file) => [file.name, file])).values()]);
  const dragging = (over) => (event) => {
    event.preventDefault();
    setOver(over);
    if (event.type === "drop") add(event.dataTransfer.files);
  };
  function chosen({ target }) {
    add([...target.files]);
    target.value = "";
  }
  const lineOf = (file) => {
    const remove = () => onFiles(files.filter((other) => other !== file));
    return html`<li><span>${file.name}</span><${LinkButton} aria-label="Remove ${file.name}" onClick=${remove}>Remove<//></li>`;
  };
  return html`<div class="drop ${isOver ? "over" : ""}" onDragOver=${dragging(true)} onDragLeave=${dragging(false)} onDrop=${dragging(false)}>
    <label>
      <strong>${say(title)}</strong>
      <span class="quiet">${say(contents)}</span>
      <span class="link">${files.length ? "Add another file" : "Choose or drop a file"}</span>
      <input class="unseen" type="file" name=${kind} multiple onChange=${chosen} />
    </label>
    ${files.length > 0 && html`<ul>${files.map(lineOf)}</ul>`}
  </div>`;
}

export const Boxes = ({ files, onFiles }) =>
  html`<div class="boxes">
    ${Object.keys(KINDS).map(
      (kind) => html`<${Box} kind=${kind} files=${files[kind]} onFiles=${(list) => onFiles(kind, list)} />`,
    )}
  </div>`;
