// A refusal or a notice that names an option gets that option's control beside it.

import { byId, element } from "./dom.js";
import { labelOf } from "./words.js";

const ADVICE = /\b[Ss]et ([a-z_]+)(?: to (\w+)\b(?! or ))?(?:, as in (?:'([^']*)'|"([^"]*)"))?/g;
const LISTS = ["columns", "exclude", "units", "fill_down", "blocked", "closed_dates", "open_dates"];

const site = byId("site-form");

function answerForm(control, suggestion) {
  const copy = control.cloneNode(true);
  const isList = LISTS.includes(control.name);
  copy.removeAttribute("name");
  Object.assign(copy, { required: true, value: suggestion ?? (isList ? "" : control.value) });
  const label = element("label", {}, labelOf(control), copy);
  const form = element("form", { className: "toolbar answer" }, label, element("button", {}, "Use this"));
  form.onsubmit = (event) => {
    event.preventDefault();
    control.value = [isList && control.value, copy.value].filter(Boolean).join(",");
    control.closest("details")?.setAttribute("open", "");
    control.dispatchEvent(new Event("change", { bubbles: true }));
    site.requestSubmit();
  };
  return form;
}

/** `offered` holds the options that already have a control nearby. Unknown headers are answered in the preview. */
export function controlsFor(option, example, offered) {
  const [control, blank] = [site.elements.namedItem(option ?? ""), /\bHeader\b/.test(example ?? "")];
  if (!control?.closest("[data-answers]") || offered.has(option)) return [];
  if (option === "columns" && (!example || blank)) return [];
  offered.add(option);
  return [answerForm(control, blank ? undefined : example)];
}

/** For the options that a refusal names. */
export const answersTo = (message, offered) =>
  [...message.matchAll(ADVICE)].flatMap(([, option, value, single, double]) =>
    controlsFor(option, single ?? double ?? value, offered),
  );
