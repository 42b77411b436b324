// Dialogs over the page.

import { html, render, useLayoutEffect, useRef } from "../core/html.js";

export function Dialog({ title, onClose, wide, children }) {
  const dialog = useRef();
  useLayoutEffect(() => dialog.current.showModal(), []);
  const close = wide && html`<button onClick=${() => dialog.current.close()}>Close</button>`;
  return html`<dialog ref=${dialog} class=${wide ? "wide" : ""} aria-label=${title} onClose=${onClose}>
    <div class="heading"><h2>${title}</h2>${close}</div>
    ${children}
  </dialog>`;
}

/** Resolves to the values of the body's inputs by their names, or to null if the user backs out. */
export function ask(title, body, yes, { danger, only } = {}) {
  const host = document.body.appendChild(document.createElement("div"));
  return new Promise((resolve) => {
    function done({ target }) {
      resolve(target.returnValue === "yes" ? Object.fromEntries(new FormData(target.querySelector("form"))) : null);
      render(null, host);
      host.remove();
    }
    const question = html`<${Dialog} title=${title} onClose=${done}>
      <form method="dialog">
        ${body}
        <p class="actions">
          <button class=${danger ? "danger" : "primary"} value="yes">${yes}</button>
          ${!only && html`<button formnovalidate autofocus=${danger}>Back</button>`}
        </p>
      </form>
    <//>`;
    render(question, host);
  });
}

export const tell = (title, text) => ask(title, html`<p>${text}</p>`, "OK", { only: true });

export const confirm = (title, text, yes) => ask(title, html`<p>${text}</p>`, yes, { danger: true });
