// The bar at the top. On a phone its links fold into a menu.

import { html, useEffect, useState } from "../core/html.js";
import { askForKey } from "./key.js";

/** `views` are a site's, each with its `href` and `title`, and one of them `current`. */
export function Header({ site, views = [] }) {
  const [isOpen, setOpen] = useState(false);
  const title = [views.find(({ current }) => current)?.title, site, "pickface"].filter(Boolean).join(" · ");
  useEffect(() => void (document.title = title), [title]);
  const linkOf = ({ href, title, current }) =>
    html`<a href=${href} aria-current=${current ? "page" : null}>${title}</a>`;
  return html`<header class=${isOpen ? "open" : ""}>
    <h1><a href="#/">pickface</a></h1>
    <strong class="site">${site}</strong>
    <button class="menu" aria-expanded=${isOpen} onClick=${() => setOpen(!isOpen)}>Menu</button>
    ${views.length > 0 && html`<nav class="views" aria-label="This site" onClick=${() => setOpen(false)}>${views.map(linkOf)}</nav>`}
    <nav class="service" aria-label="The service" onClick=${() => setOpen(false)}>
      <a href="#/">All sites</a>
      <a href="#/jobs">Jobs</a>
      <a href="docs">API</a>
      <button class="link" onClick=${() => askForKey({ again: true })}>API key</button>
    </nav>
  </header>`;
}
