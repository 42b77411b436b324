// The crew's view: their tasks in walking order. A card keeps its place and its size whoever ticks it off, so that
// nothing moves under a finger.

import { Problem, call } from "../core/api.js";
import { amount, counted, distinctNames, moment, nameKey, shortDate, whole } from "../core/format.js";
import { html, useEffect, useMemo, useRef, useState } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { isWaste, say } from "../core/say.js";
import { inWords } from "../core/words.js";
import { Choices, Loading, Search } from "../parts/basics.js";
import { ask, confirm, tell } from "../parts/dialog.js";
import { RouteMap } from "../parts/map.js";
import { matching } from "../parts/table.js";
import { sourcesInWords, stepInWords } from "./plan-columns.js";
import { Stale, periodOf } from "./planning.js";
import { restocksOf, routeInWords, workerInWords } from "./routes.js";

const BATCH = 50;
const NOT_THEIRS = "This plan has no tasks for the crew, worker or zone in this link. Choose one above.";
const TOO_LATE = "A colleague has already ticked this off.";

const isFinished = (step) => step?.status === "done" || step?.status === "failed";
const nameOf = ({ location, sku }) => [location, sku].filter(Boolean).join(" ");

/** Null if the worker backs out. One far above the plan's is more likely a slip of the finger. */
async function askQuantity(task) {
  const { quantity, unit } = task;
  const body = html`<label>
    <span>How much did you ${isWaste ? "collect" : "bring"}? The plan has ${amount(quantity)} ${unit ?? "units"}.</span>
    <input class="large" name="quantity" type="number" inputmode="decimal" min="0" step="any" required />
  </label>`;
  const given = await ask(nameOf(task), body, "Done");
  const units = given && Number(given.quantity);
  const doubt = () => confirm(`Really ${amount(units)}?`, `The plan has ${amount(quantity)}.`, "Yes, book it");
  return units > 2 * quantity && !(await doubt()) ? null : units;
}

/** Work that was done while a new plan was made goes to that plan's task for the face, or else into a record. */
async function saveStep(siteId, task, json) {
  const path = `sites/${siteId}`;
  const step = ({ id }, json) => call(`${path}/tasks/${id}`, { method: "PATCH", json, quick: true });
  try {
    await step(task, json);
  } catch (problem) {
    if (problem.status !== 409 || json.status === "proposed") throw problem;
    if ((await call(`${path}/tasks/${task.id}`)).status !== "lapsed") throw new Problem(TOO_LATE);
    const { id, sku, location, arrives: date } = task;
    const quantity = json.status === "done" ? (json.quantity ?? task.quantity) : undefined;
    const { tasks } = await call(`${path}/walk`);
    const next = tasks.find((each) => each.sku === sku && each.location === location && each.status === "proposed");
    const record = { id, task: id, kind: "restock", sku, location, date, quantity };
    if (next) await step(next, { ...json, quantity });
    else if (quantity != null) await call(`${path}/records`, { json: { records: [record] } });
  }
}

/** What stands over a route's tasks: its map, and all that has to be fetched first. */
function RouteHead({ route }) {
  const fetches = route.stops.filter(({ action }) => action === "fetch");
  const line = ({ location, sku, lot, quantity }) =>
    html`<li><strong>${location ?? "Start"}</strong>: ${amount(quantity)} of ${sku}${lot && `, lot ${lot}`}</li>`;
  return html`<li class="route">
    <h3>${routeInWords(route)}</h3>
    <${RouteMap} routes=${[route]} label="A map of route ${route.number}" />
    ${fetches.length > 0 && html`<p>First fetch, in this order:</p><ol>${fetches.map(line)}</ol>`}
  </li>`;
}

function Task({ site, task, route, isEstimate }) {
  const [card, [busy, setBusy]] = [useRef(), useState(false)];
  const { id, sku, location, zone, quantity, packs, unit, lead_time: leadTime, arrives } = task;
  const step = site.steps[id];

  // A failure is told in a dialog, since a new plan may have taken this card away by then.
  async function mark(status, units) {
    setBusy(true);
    card.current?.focus({ preventScroll: true });
    await saveStep(site.id, task, { status, quantity: units }).then(site.refresh, ({ errors, message }) => {
      tell(`Not saved: ${nameOf(task)}`, inWords(errors[0]?.message ?? message));
    });
    setBusy(false);
  }
  const other = () => askQuantity(task).then((units) => units != null && mark("done", units));
  const button = (text, onClick, kind) =>
    html`<button class=${kind} disabled=${busy} onClick=${onClick}>${text}</button>`;
  const { latitude, longitude } = (route && restocksOf(route)[task.stop - 1]) ?? {};
  const from = !route && sourcesInWords(task.sources);
  const notes = [
    task.route && `stop ${task.stop}`,
    location && sku,
    from && `from ${from}`,
    zone,
    leadTime > 0 && `arrives ${shortDate(arrives)}`,
    step?.status === "started" && "started",
  ];
  const inPacks = !isWaste && packs !== quantity && `${counted(packs, "pack")}${isEstimate ? ", if they fit" : ""}`;
  return html`<li class="task ${step?.status ?? ""}" aria-label=${nameOf(task)} tabindex="-1" ref=${card}>
    <div class="what">
      <strong>${location ?? sku}</strong>
      <strong>${isEstimate || isWaste ? "about " : ""}${amount(quantity)} <small>${unit ?? "units"}</small></strong>
      <span>${notes.filter(Boolean).join(" · ")}</span>
      <span>${latitude == null ? inPacks : html`<a href="geo:${latitude},${longitude}">${latitude}, ${longitude}</a>`}</span>
    </div>
    ${
      isFinished(step)
        ? html`<div key="finished" class="steps">
          <p role="status">${stepInWords({ ...task, ...step })}</p>
          ${button("Undo", () => mark("proposed"))}
        </div>`
        : html`<div key="open" class="steps">
          ${button("Done", () => mark("done"), "primary")}${button("Other quantity", other)}${button("Could not", () => mark("failed"))}
        </div>`
    }
  </li>`;
}

/** Those that were finished when it opened are put away, so that it opens at the next one to do. */
function Walk({ site, tasks }) {
  const finishedNow = () => new Set(tasks.filter(({ id }) => isFinished(site.steps[id])).map(({ id }) => id));
  const [[putAway, setPutAway], [most, setMost], [search, setSearch]] = [
    useState(finishedNow),
    useState(BATCH),
    useState(""),
  ];
  const { estimated } = site.findings;
  const finished = finishedNow();
  const isAway = ({ id }) => putAway.has(id) && finished.has(id);
  const shown = search.trim() ? matching(tasks, search) : tasks.filter((task) => !isAway(task));
  const allAway = tasks.filter(isAway).length === finished.size;
  const routeOf = (task) => task.plan_id === site.plan.plan_id && site.routes[task.route - 1];
  const rowOf = (task, place) => {
    const route = routeOf(task);
    const begins = route && !(place && routeOf(shown[place - 1]) === route);
    return [
      begins && html`<${RouteHead} key=${route.number} route=${route} />`,
      html`<${Task} key=${task.id} site=${site} task=${task} route=${route} isEstimate=${estimated.has(task.sku)} />`,
    ];
  };
  if (!tasks.length)
    return html`<p class="verdict">${site.walk.length ? NOT_THEIRS : say("There is nothing to do {today}.")}</p>`;
  return html`<div class="progress">
      <${Stale} brief site=${site} />
      <span role="status"><strong>${whole(tasks.length - finished.size)} to do</strong> of ${whole(tasks.length)}</span>
      <progress aria-label="Finished" value=${finished.size} max=${tasks.length} />
      <button disabled=${!finished.size} onClick=${() => setPutAway(allAway ? new Set() : finished)}>
        ${allAway && finished.size ? "Show finished" : "Hide finished"}
      </button>
    </div>
    ${tasks.length > 10 && html`<div class="toolbar"><${Search} label="Find a task" value=${search} onValue=${setSearch} /></div>`}
    <ol class="tasks">
      ${shown.slice(0, most).flatMap(rowOf)}
    </ol>
    ${shown.length > most && html`<button class="more" onClick=${() => setMost(most + BATCH)}>Show the next ${Math.min(BATCH, shown.length - most)}</button>`}
    ${finished.size === tasks.length && html`<p class="verdict">That was all.</p>`}
    ${!shown.length && search.trim() && html`<p class="quiet">Nothing matches this search.</p>`}`;
}

const namesIn = (tasks, field) => distinctNames(tasks.flatMap((task) => task[field] || []));

export function Tasks({ site, active, query }) {
  const [kept, keep] = useState({});
  // The address holds the crew, the worker and the zone, so a phone can keep a link to its own list.
  const isGiven = active && (query.crew || query.zone || query.worker);
  const { crew = "", zone = "", worker = "" } = isGiven ? query : kept;
  useEffect(() => void (isGiven && keep(query)), [query]);
  const choose = (change) => {
    keep({ crew, zone, worker, ...change });
    location.replace(linkTo(site.id, "tasks", { crew, zone, worker, ...change }));
  };
  const own = (tasks, field, name) => (name ? tasks.filter((task) => nameKey(task[field]) === nameKey(name)) : tasks);
  const ofCrew = useMemo(() => own(site.walk || [], "crew", crew), [site.walk, crew]);
  const tasks = useMemo(
    () => own(ofCrew, "zone", zone).filter((task) => !worker || String(task.worker) === worker),
    [ofCrew, zone, worker],
  );
  const [crews, zones] = useMemo(
    () => [namesIn(site.walk || [], "crew"), namesIn([...ofCrew, { zone }], "zone")],
    [ofCrew, zone],
  );
  if (!site.plan)
    return html`<h2>Tasks</h2><p class="verdict">There is no plan yet. Your tasks appear here once the planner has made it.</p>`;

  const spelt = (names, name) => names.find((each) => nameKey(each) === nameKey(name)) ?? name;
  const isPlaced = !site.routes.length && tasks.some((task) => task.location || task.pick_sequence != null);
  const workers = crew || crews.length < 2 ? [...new Set(ofCrew.flatMap((task) => task.worker ?? []))] : [];
  const workerChoices = [["", "Everyone"], ...workers.map((each) => [String(each), workerInWords(each)])];
  const crewChoices = [["", "All crews"], ...crews.map((name) => [name, name])];
  return html`<div class="narrow">
    <h2>Tasks for ${periodOf(site.plan)}</h2>
    <p class="quiet origin">${isPlaced && say("In walking order. ")}Planned ${moment(site.plan.made_at)}.</p>
    <${Stale} site=${site}>Ask your planner.<//>
    ${(crews.length > 0 || crew) && html`<${Choices} label="Crew" choices=${crewChoices} value=${spelt(crews, crew)} onValue=${(name) => choose({ crew: name, zone: "", worker: "" })} />`}
    ${(workers.length > 1 || worker) && html`<${Choices} label="Whose routes" choices=${workerChoices} value=${worker} onValue=${(each) => choose({ worker: each })} />`}
    ${
      (zones.length > 1 || zone) &&
      html`<select class="zone" aria-label="Zone" value=${spelt(zones, zone)} onChange=${({ target }) => choose({ zone: target.value })}>
      <option value="">All zones</option>
      ${zones.map((name) => html`<option value=${name}>${name}</option>`)}
    </select>`
    }
    ${site.walk ? html`<${Walk} key=${JSON.stringify([site.plan.plan_id, crew, zone, worker])} site=${site} tasks=${tasks} />` : html`<${Loading} />`}
  </div>`;
}
