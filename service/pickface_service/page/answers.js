// A refusal or a notice that names an option gets that option's control beside it.

import { byId, element, percent, whole } from "./dom.js";
import { labelOf } from "./words.js";

const ADVICE = /\b[Ss]et ([a-z_]+)(?: to (\w+)\b(?! or ))?(?:, as in (?:'([^']*)'|"([^"]*)"))?/g;
const LISTS = ["columns", "exclude", "units", "fill_down", "blocked", "encoding", "closed_dates", "open_dates"];

const site = byId("site-form");

/** An answer is its node, the control in the site's form that it is for, and a function that gives its value. */
function fieldFor(control, suggestion) {
  const copy = control.cloneNode(true);
  const isList = LISTS.includes(control.name);
  copy.removeAttribute("name");
  Object.assign(copy, { value: suggestion ?? (isList ? "" : control.value) });
  return { node: element("label", {}, labelOf(control), copy), control, value: () => copy.value };
}

/** A tick box for each kind of row. Those that are known to count are ticked. */
function kindsToTick(place, choices) {
  const boxes = choices.map(({ counts }) => element("input", { type: "checkbox", checked: !!counts }));
  const row = ({ value, rows, share, counts }, at) =>
    element(
      "tr",
      {},
      element("td", {}, element("label", { className: "tick" }, boxes[at], value || "(empty)")),
      element("td", { className: "number" }, whole(rows)),
      element("td", { className: "number" }, share == null ? "" : percent(share)),
      element("td", { className: "quiet" }, counts == null ? "Not known" : counts ? "Counts" : "Does not count"),
    );
  const titles = ["Kind", "Rows", "Of the quantity", "By itself"];
  const head = titles.map((title, at) => element("th", { className: at === 1 || at === 2 ? "number" : "" }, title));
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...choices.map(row)));
  const check = () => boxes[0].setCustomValidity(boxes.some(({ checked }) => checked) ? "" : "Tick at least one.");
  const node = element("fieldset", { className: "kinds", onchange: check }, element("legend", {}, place), table);
  check();
  const value = () => choices.flatMap(({ pair }, at) => (boxes[at].checked ? pair : [])).join(",");
  return { node, control: site.elements[choices[0].option], value };
}

/** One form for all the answers, so that they go to the service together. */
function formOf(answers) {
  if (!answers.length) return [];
  const use = element("button", {}, answers.length > 1 ? "Use these" : "Use this");
  const form = element("form", { className: "toolbar answer" }, ...answers.map(({ node }) => node), use);
  form.onsubmit = (event) => {
    event.preventDefault();
    for (const { control, value } of answers.filter((answer) => answer.value())) {
      control.value = [LISTS.includes(control.name) && control.value, value()].filter(Boolean).join(",");
      control.closest("details")?.setAttribute("open", "");
      control.dispatchEvent(new Event("change", { bubbles: true }));
    }
    site.requestSubmit();
  };
  return [form];
}

/** `offered` holds the options that already have a control nearby. Unknown headers are answered in the preview. */
function answersFor(option, example, offered) {
  const [control, blank] = [site.elements.namedItem(option ?? ""), /\bHeader\b/.test(example ?? "")];
  const key = LISTS.includes(option) && example ? `${option} ${example}` : option;
  if (!control?.closest("[data-answers]") || offered.has(key)) return [];
  if (option === "columns" && (!example || blank)) return [];
  offered.add(key);
  return [fieldFor(control, blank ? undefined : example)];
}

export const controlsFor = (option, example, offered) => formOf(answersFor(option, example, offered));

/** For all that a refusal asks. Where a message names several ways on, only the first is filled in. */
export function answersTo(errors, placeOf) {
  const offered = new Set();
  const named = (message) =>
    [...message.matchAll(ADVICE)].flatMap(([, option, value, single, double], at) =>
      answersFor(option, at ? undefined : (single ?? double ?? value), offered),
    );
  return formOf(errors.flatMap((error) => (error.choices ? kindsToTick(placeOf(error), error.choices) : named(error.message))));
}
