// The form for a site's files: its first, or a day's export.

import { Problem, call, patchSite } from "../core/api.js";
import { FIELDS, READING } from "../core/fields.js";
import { today } from "../core/format.js";
import { html, submitting, useState } from "../core/html.js";
import { say } from "../core/say.js";
import { labelOf, valueInWords } from "../core/words.js";
import { LinkButton } from "../parts/basics.js";
import { Dialog } from "../parts/dialog.js";
import { Fields } from "../parts/field.js";
import { Work } from "../parts/work.js";
import { Answers, questionsIn } from "./answers.js";
import { Boxes, NO_FILES, formOf } from "./boxes.js";
import { Preview, usePreview, withChoice } from "./preview.js";

// Those of a new site's options that bear on what its columns mean.
const SHAPING = ["holds", "counted", "orders_known"];

/** By site, the files that were last sent from this tab. With them, a notice can be answered where it stands. */
export const lastSent = new Map();

/** Unless the options say that today `isOver`, the site asks about an export that has today's picks. */
export async function sendFiles(id, files, given, headers) {
  const { isOver, ...options } = given;
  if (!files.faces.length || !files.demand.length) throw new Problem("Add a faces file and a demand file.");
  const site = await call(`sites/${id}/imports${isOver ? "" : `?today=${today()}`}`, {
    body: formOf(files, options),
    headers,
  });
  lastSent.set(id, { files, options: given, version: site.version });
  return site;
}

/** A setting that suited earlier files may misread these, so the form says which are in use. */
function Remembered({ site, options, work }) {
  const names = Object.keys(options).filter((name) => name in READING && name !== "columns");
  const forget = () =>
    work.run("Saving", async () => {
      await patchSite(site.id, { import_options: Object.fromEntries(names.map((name) => [name, null])) });
      await site.refresh();
    });
  const list = names.map((name) => `${labelOf(name)} ${valueInWords(name, options[name])}`).join(", ");
  return (
    names.length > 0 &&
    html`<p class="notice">Read as earlier files were: ${list}. <${LinkButton} onClick=${forget}>Forget this<//></p>`
  );
}

const IsTodayOver = ({ onAnswer, onClose }) =>
  html`<${Dialog} title="Is today over?" onClose=${onClose}>
    <p>${say("This export has picks of today.")}</p>
    <p class="actions">
      <button onClick=${() => onAnswer({ date: today() })}>No, plan the rest of today</button>
      <button onClick=${() => onAnswer({ isOver: true })}>Yes, plan the next day</button>
    </p>
  <//>`;

/**
 * `site` is left out for a new one. `onSend` gets the files and the options, and a function that empties the form.
 * `before` and `after` draw further fields, from the options and a function that changes them.
 */
export function ExportForm({ site, work, action, onSend, onOptions, before, after }) {
  const [[files, setFiles], [options, setOptions]] = [useState(NO_FILES), useState({})];
  const remembered = site?.full?.import_options ?? {};
  const reading = Object.fromEntries(
    Object.entries(options).filter(([name]) => name in READING || SHAPING.includes(name)),
  );
  const preview = usePreview(`${site ? `sites/${site.id}/` : ""}imports/preview`, files, reading, site?.version);
  const inUse = { ...remembered, columns: preview.columns ?? remembered.columns, ...options };

  function change(changed) {
    const next = { ...options, ...changed };
    setOptions(next);
    onOptions?.(next);
    return next;
  }
  function changeFiles(kind, list) {
    // Columns may have been chosen by a file's place among the others.
    if (list.length < files[kind].length && /\d\.|#/.test(options.columns)) setOptions(({ columns, ...rest }) => rest);
    setFiles((old) => ({ ...old, [kind]: list }));
    work.clear();
  }
  const send = (given) => onSend(files, given, () => (setFiles(NO_FILES), setOptions({})));
  const choose = (...choice) => change({ columns: withChoice(inUse.columns, preview.tables, ...choice) });

  /** Naming any one column tells the site that the others are right too. */
  function confirmColumns() {
    const [table] = preview.tables;
    const place = table.columns.findIndex(({ field }) => field);
    send(choose(table, place, table.columns[place].field));
  }

  const asBefore = (name) => {
    const { choices } = FIELDS[name];
    return choices ? { choices: { ...choices, "": "As before" } } : { placeholder: "As before" };
  };
  const own = Object.fromEntries(Object.keys(READING).map((name) => [name, name in remembered ? asBefore(name) : {}]));
  const errors = work.problem?.errors ?? [];
  const hasFiles = Object.values(files).some(({ length }) => length);
  const aboutToday = errors.some(({ message }) => message.includes("run up to today"));
  const moved = errors.some(({ message }) => message.includes("by their position"));
  return html`<form onSubmit=${submitting(() => send(options))}>
      ${before?.(options, change)}
      <${Boxes} files=${files} onFiles=${changeFiles} />
      <${Preview} of=${preview} onChoice=${choose} />
      ${hasFiles && site && html`<${Remembered} site=${site} options=${remembered} work=${work} />`}
      ${
        hasFiles &&
        html`<details>
        <summary>${say("How to read the files")}</summary>
        <${Fields} names=${Object.keys(READING)} values=${options} onChange=${change} own=${own} />
      </details>`
      }
      ${(hasFiles || !site) && after?.(options, change)}
      ${(hasFiles || !site) && html`<p class="actions sticky"><button class="primary" disabled=${work.busy}>${action}</button></p>`}
    </form>
    ${aboutToday && html`<${IsTodayOver} onAnswer=${(answer) => send(change(answer))} onClose=${work.clear} />`}
    <${Work} of=${aboutToday ? {} : work}>
      <${Answers} key=${JSON.stringify(errors)} questions=${questionsIn(errors)} options=${inUse}
        onAnswers=${(changed) => send(change(changed))} />
      ${moved && preview.tables && html`<p><button onClick=${confirmColumns}>The columns above are right</button></p>`}
    <//>`;
}
