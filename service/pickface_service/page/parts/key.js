// The API key, where the service asks for one.

import { html } from "../core/html.js";
import { ask } from "./dialog.js";

let [prompt, declined] = [null, false];

export const keyHeader = (key = sessionStorage.getItem("key")) => key && { Authorization: `Bearer ${key}` };

/** Resolves to whether a key was given. Calls share one prompt, and once it is declined only `again` brings it back. */
export async function askForKey({ again, wasRefused }) {
  if (declined && !again) return false;
  const body = html`${wasRefused && html`<p class="problem" role="alert">That key was not accepted.</p>`}
    <p class="quiet">Ask whoever runs this service for one. It is kept until you close this tab.</p>
    <label>Key<input name="key" type="password" autocomplete="current-password" pattern="[ -~]*" /></label>`;
  prompt ??= ask("API key", body, "Use this key").then((given) => {
    if (given) sessionStorage.setItem("key", given.key.trim());
    [prompt, declined] = [null, !given];
    return !!given;
  });
  return prompt;
}
