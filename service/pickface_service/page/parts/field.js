// Inputs for the fields in core/fields.js. What they hold is text, as it was typed.

import { FIELDS } from "../core/fields.js";
import { html } from "../core/html.js";
import { say } from "../core/say.js";
import { LinkButton } from "./basics.js";

/** Any further property replaces the field's own. A `caption` is a label in a user's own words. */
export function Field({ name, value, onValue, caption, ...own }) {
  const { label, choices, isList, suggestions, placeholder, ...attributes } = { ...FIELDS[name], ...own };
  const shared = { name, value: value ?? "", onInput: ({ target }) => onValue(target.value) };
  const list = suggestions && `${name}-suggestions`;
  const input = choices
    ? html`<select ...${shared}>${Object.entries(choices).map(([key, text]) => html`<option value=${key}>${say(text)}</option>`)}</select>`
    : html`<input ...${shared} ...${attributes} list=${list} placeholder=${placeholder && say(placeholder)} />`;
  return html`<label class=${isList ? "long" : ""}>
    <span>${caption ?? say(label)}</span>
    ${input}
    ${list && html`<datalist id=${list}>${suggestions.map((each) => html`<option value=${each} />`)}</datalist>`}
  </label>`;
}

/** Several, over one object of `values`. `own` has further properties by a field's name. */
export const Fields = ({ names, values, onChange, own = {}, children }) =>
  html`<div class="fields">
    ${names.map(
      (name) =>
        html`<${Field} key=${name} name=${name} value=${values[name]} onValue=${(value) => onChange({ [name]: value })} ...${own[name]} />`,
    )}
    ${children}
  </div>`;

/** A list of like things. `draw` gets one of them and a function that changes it, and may return nothing to hide it. */
export function Rows({ noun, add, rows, onRows, draw }) {
  const rowOf = (row, place) => {
    const fields = draw(row, (change) => onRows(rows.with(place, { ...row, ...change })));
    const name = `${noun} ${place + 1}`;
    const remove = () => onRows(rows.toSpliced(place, 1));
    return (
      fields &&
      html`<div class="row" role="group" aria-label=${name}>
        <div class="heading"><strong>${name}</strong><${LinkButton} onClick=${remove}>Remove<//></div>
        ${fields}
      </div>`
    );
  };
  return html`${rows.map(rowOf)}<p><button type="button" onClick=${() => onRows([...rows, {}])}>${add}</button></p>`;
}

export const Group = ({ title, note, children }) =>
  html`<fieldset class="card">
    <legend>${say(title)}</legend>
    ${note && html`<p class="quiet">${say(note)}</p>`}
    ${children}
  </fieldset>`;
