// Small parts that every view uses.

import { html, render, useLayoutEffect } from "../core/html.js";
import { say } from "../core/say.js";
import { inWords } from "../core/words.js";

/** Values by their names. One that is false or null is left out. */
export const Figures = ({ of }) =>
  html`<dl class="figures">
    ${Object.entries(of).map(([name, value]) => value && html`<div><dt>${say(name)}</dt><dd>${value}</dd></div>`)}
  </dl>`;

/** A row of buttons of which one is pressed. Each choice is its value and its text. */
export const Choices = ({ label, choices, value, onValue }) =>
  html`<div class="choices" role="group" aria-label=${label}>
    ${choices.map(
      ([each, text]) =>
        html`<button type="button" aria-pressed=${each === value} onClick=${() => onValue(each)}>${text}</button>`,
    )}
  </div>`;

export const LinkButton = (properties) => html`<button type="button" class="link" ...${properties} />`;

export const Search = ({ value, onValue, label = "Search" }) =>
  html`<input type="search" aria-label=${label} placeholder=${label} value=${value} onInput=${({ target }) => onValue(target.value)} />`;

export const Loading = ({ problem }) =>
  problem
    ? html`<p class="problem" role="alert">${inWords(problem.message)}</p>`
    : html`<p class="quiet" role="status">Loading…</p>`;

/** While `draw` is given, what it returns is printed in place of the page. */
export function usePrintout(draw) {
  useLayoutEffect(() => {
    if (!draw) return;
    const [host, stop] = [document.getElementById("printout"), new AbortController()];
    addEventListener("beforeprint", () => render(draw(), host), stop);
    addEventListener("afterprint", () => render(null, host), stop);
    return () => stop.abort();
  });
}
