// A refusal or a notice that names an import's option gets that option's input beside it.

import { FIELDS, OF_A_SITE, READING } from "../core/fields.js";
import { percent, whole } from "../core/format.js";
import { html, submitting, useState } from "../core/html.js";
import { placeInWords } from "../core/words.js";
import { Field } from "../parts/field.js";

const ADVICE = /\b[Ss]et ([a-z_]+)(?: to (\w+)\b(?! or ))?(?:, as in (?:'([^']*)'|"([^"]*)"))?/g;

/** A question is an `option` with a suggested `value`, or with `choices` to tick. Headers are chosen in the preview. */
export function questionOf(option, example) {
  const isPattern = /\bHeader\b/.test(example ?? "");
  if (!(option in READING || option in OF_A_SITE) || (option === "columns" && (!example || isPattern))) return [];
  return [{ option, value: isPattern ? "" : (example ?? "") }];
}

/** For all that a refusal asks. Where a message names several ways on, only the first is filled in. */
export function questionsIn(errors) {
  const named = (message) =>
    [...message.matchAll(ADVICE)].flatMap(([, option, value, single, double], place) =>
      questionOf(option, place ? "" : (single ?? double ?? value)),
    );
  const all = errors.flatMap(({ path, message, choices }) =>
    choices ? { option: choices[0].option, place: placeInWords(path), choices } : named(message),
  );
  const keyOf = ({ option, value, place }) => `${option} ${place ?? (FIELDS[option].isList ? value : "")}`;
  return all.filter((question, place) => all.findIndex((other) => keyOf(other) === keyOf(question)) === place);
}

/** A tick box for each kind of row. `ticked` has a flag for each. */
function Kinds({ place, choices, ticked, onTicked }) {
  const rowOf = ({ value, rows, share, counts }, at) => {
    const tick = ({ target }) => onTicked(ticked.with(at, target.checked));
    const box = html`<input type="checkbox" checked=${ticked[at]} required=${!at && !ticked.includes(true)} onChange=${tick} />`;
    return html`<tr>
      <td><label class="tick">${box}${value || "(empty)"}</label></td>
      <td class="number">${whole(rows)}</td>
      <td class="number">${share != null && percent(share)}</td>
      <td class="quiet">${counts == null ? "Not known" : counts ? "Counts" : "Does not count"}</td>
    </tr>`;
  };
  return html`<fieldset class="card kinds">
    <legend>${place}</legend>
    <table>
      <thead>
        <tr><th>Kind</th><th class="number">Rows</th><th class="number">Of the quantity</th><th>By itself</th></tr>
      </thead>
      <tbody>${choices.map(rowOf)}</tbody>
    </table>
  </fieldset>`;
}

/** One form for all the questions. `onAnswers` gets the options that change, with a list added to that in `options`. */
export function Answers({ questions, options, onAnswers }) {
  const [given, setGiven] = useState(() =>
    questions.map(({ value, choices }) => value ?? choices.map(({ counts }) => !!counts)),
  );
  function answer() {
    const changed = {};
    questions.forEach(({ option, choices }, at) => {
      const value = choices
        ? choices.flatMap(({ pair }, place) => (given[at][place] ? pair : [])).join(",")
        : given[at];
      const before = FIELDS[option].isList && (changed[option] ?? options[option]);
      if (value) changed[option] = [before, value].filter(Boolean).join(",");
    });
    onAnswers(changed);
  }
  const inputOf = (question, at) => {
    const set = (value) => setGiven(given.with(at, value));
    return question.choices
      ? html`<${Kinds} ...${question} ticked=${given[at]} onTicked=${set} />`
      : html`<${Field} name=${question.option} value=${given[at]} onValue=${set} />`;
  };
  return (
    questions.length > 0 &&
    html`<form class="toolbar answers" onSubmit=${submitting(answer)}>
      ${questions.map(inputOf)}
      <button>${questions.length > 1 ? "Use these" : "Use this"}</button>
    </form>`
  );
}
