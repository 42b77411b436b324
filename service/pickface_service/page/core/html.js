// Preact, with templates that need no build. A value enters the page only as text, so it can never become markup.
// A template drops the blanks around a line break that stands beside a tag or a value.

import htm from "../vendor/htm.js";
import { h } from "../vendor/preact.js";

export { render } from "../vendor/preact.js";
export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "../vendor/preact-hooks.js";

export const html = htm.bind(h);

/** A form's handler, in place of the browser's own submitting. */
export const submitting = (act) => (event) => {
  event.preventDefault();
  act();
};
