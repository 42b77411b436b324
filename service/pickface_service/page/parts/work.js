// What a view shows while its work runs, and when it is refused.

import { html, useLayoutEffect, useRef } from "../core/html.js";
import { inWords, placeInWords } from "../core/words.js";

const CHANGED = "A colleague has just changed this site, so nothing was saved. Try again.";

function lineOf({ path, sku, message, choices }) {
  const place = placeInWords(path, sku);
  const cause = choices ? `${message.split(":")[0]}. Tick those below.` : message;
  return html`<li>${place && html`<strong>${place}</strong>: `}${inWords(cause)}</li>`;
}

function Refusal({ problem, children }) {
  const box = useRef();
  useLayoutEffect(() => {
    box.current.focus({ preventScroll: true });
    box.current.scrollIntoView({ block: "center" });
  }, [problem]);
  const { errors, message, status } = problem;
  const list = html`Please correct this, then try again:<ul tabindex="0">${errors.map(lineOf)}</ul>`;
  return html`<div class="problem" role="alert" tabindex="-1" ref=${box}>
    ${errors.length ? list : status === 412 ? CHANGED : inWords(message)}
    ${children}
  </div>`;
}

/** For a `useWork` or a `useAnswer`. Its children are ways to answer a refusal. It brings a new result into view. */
export function Work({ of: { label, note, progress, cancel, problem, outdated, result }, children }) {
  const [mark, wasBusy] = [useRef(), useRef()];
  useLayoutEffect(() => {
    if (wasBusy.current && !label) mark.current?.nextElementSibling?.scrollIntoView({ block: "nearest" });
    wasBusy.current = !!label;
  });
  if (result && !label && !problem) return html`<span ref=${mark} />`;
  if (problem) return html`<${Refusal} problem=${problem}>${children}<//>`;
  if (outdated)
    return html`<p class="notice" role="status">The site or your choices have changed since the last result. Ask again.</p>`;
  return (
    label &&
    html`<div class="activity" role="status">
      <span>${label}${note && `: ${note}`}</span>
      ${progress ? html`<progress key="known" aria-label=${label} value=${progress} />` : html`<progress aria-label=${label} />`}
      ${cancel && html`<button onClick=${() => cancel().catch(() => {})}>Cancel</button>`}
    </div>`
  );
}
