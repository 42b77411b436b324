// The public API, and what the page shows while a call runs or when it fails.

import { answersTo } from "./answers.js";
import { button, byId, element } from "./dom.js";
import { rememberedNotice } from "./settings.js";
import { controlFor, fieldOf, inWords, placeInWords } from "./words.js";

const POLL_MILLISECONDS = 300;

export class Problem extends Error {
  constructor(detail, errors = []) {
    super(detail);
    this.errors = errors;
  }
}

export class Cancelled extends Error {}

let keyPrompt = null;

/** Resolves to whether a key was given. Calls that need one at the same time share the one prompt. */
export function askForKey() {
  keyPrompt ??= new Promise((resolve) => {
    const dialog = byId("key");
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue === "save") sessionStorage.setItem("key", dialog.querySelector("input").value.trim());
      keyPrompt = null;
      resolve(dialog.returnValue === "save");
    };
    dialog.showModal();
  });
  return keyPrompt;
}

export async function call(path, { json, headers = {}, ...options } = {}) {
  const key = sessionStorage.getItem("key");
  const own = { "X-Requested-With": "pickface", ...(key && { Authorization: `Bearer ${key}` }) };
  const request = { ...options, headers: { ...headers, ...own } };
  if (json) {
    Object.assign(request, { method: "POST", body: JSON.stringify(json) });
    request.headers["Content-Type"] = "application/json";
  }
  const response = await fetch(path, request).catch(() => {
    const files = options.body ? " If you have changed a file since choosing it, choose it again." : "";
    throw new Problem(`The service does not answer.${files}`);
  });
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey())) return call(path, { json, headers, ...options });
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw new Problem(problem.detail, problem.errors);
}

export const callJson = async (path, options) => (await call(path, options)).json();

/** Post a request and follow its job to the result. `activity` shows its progress and offers to cancel it. */
export async function runJob(route, json, activity) {
  let job = await callJson(route, { json });
  activity?.offerCancel(() => call(`jobs/${job.id}`, { method: "DELETE" }));
  while (job.status === "queued" || job.status === "running") {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    job = await callJson(`jobs/${job.id}`);
    activity?.update(job);
  }
  if (job.status === "cancelled") throw new Cancelled();
  if (job.error) throw new Problem(job.error.detail, job.error.errors);
  return callJson(`jobs/${job.id}/result`);
}

function showColumns() {
  location.hash = "site";
  requestAnimationFrame(() => byId("preview").querySelector("select")?.focus());
}

export function showProblem(problem) {
  const box = byId("problem");
  const answers = answersTo(problem.errors ?? [], ({ path }) => placeInWords(path));
  const lines = (problem.errors ?? []).map(({ path, sku, message, choices }) => {
    const place = placeInWords(path, sku);
    const cause = choices ? `${message.split(":")[0]}. Tick those below.` : message;
    controlFor(fieldOf(path))?.closest("details")?.setAttribute("open", "");
    return element("li", {}, element("strong", {}, place), place ? ": " : "", inWords(cause));
  });
  box.replaceChildren(lines.length ? "Please correct this, then try again:" : inWords(problem.message));
  if (lines.length) box.append(element("ul", {}, ...lines), ...answers);
  const aboutColumns = problem.errors?.some(({ message }) => /[Ss]et columns/.test(message));
  if (aboutColumns) byId("reading").open = true;
  if (aboutColumns && !byId("preview").hidden)
    box.append(element("p", {}, button("Choose the columns from lists", showColumns, "link")));
  if (lines.length && !byId("site-view").hidden) box.append(...rememberedNotice());
  box.hidden = false;
  box.focus();
}

/** Run some work under a progress bar, with the control that started it disabled meanwhile. */
export async function whileBusy(label, control, work) {
  const [text, bar] = [element("span", {}, label), element("progress", { ariaLabel: label })];
  const row = element("div", {}, text, bar);
  byId("problem").hidden = true;
  byId("activity").append(row);
  if (control) control.disabled = true;
  try {
    await work({
      offerCancel: (cancel) => row.append(button("Cancel", () => cancel().catch(showProblem))),
      update(job) {
        text.textContent = job.status === "queued" ? `${label}: waiting for a worker` : label;
        bar.value = job.progress;
      },
    });
  } catch (error) {
    if (error instanceof Problem) showProblem(error);
    else if (!(error instanceof Cancelled)) throw error;
  } finally {
    row.remove();
    if (control) control.disabled = false;
  }
}

export function onSubmit(form, label, work) {
  form.onsubmit = (event) => {
    event.preventDefault();
    whileBusy(label, form.querySelector("button.primary"), work);
  };
}
