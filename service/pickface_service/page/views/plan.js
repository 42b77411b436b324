// A plan: its figures, its tasks, the faces left at risk, the tasks that were under way, and every other face.
// Without a `site` it is a job's result, which has no walk and no steps.

import { saveRows } from "../core/download.js";
import { amount, moment, nameKey, percent, sum, whole } from "../core/format.js";
import { html, useMemo, useState } from "../core/html.js";
import { say } from "../core/say.js";
import { Choices, Figures, LinkButton, Search, usePrintout } from "../parts/basics.js";
import { PLACE, PagedTable, PlainTable, Table, figure, filled, matching, sorted } from "../parts/table.js";
import { LISTS, sourcesInWords } from "./plan-columns.js";
import { periodOf, whyStale } from "./planning.js";
import { routeInWords, stopsOf } from "./routes.js";
import { loadOf } from "./workload.js";

const SEARCHED = ["sku", "location", "zone", "crew", "reason"];
const WALKING = { key: "walked", sign: 1 };

const useOf = ({ used, available, unit }) =>
  `${amount(+used.toFixed(1))} of ${amount(+available.toFixed(1))} ${say(unit)}`;
const headingOf = (crew) => `${crew.id}: ${useOf(crew)}. Flex workers to hire: ${whole(crew.flex_workers)}.`;

/** Today's restocks, or this wave's, that the faces want beyond what their crews can do. */
function overloadOf(plan) {
  const days = plan.crews.flatMap(({ workload, waves }) => (plan.wave ? waves : workload).slice(0, 1));
  return sum(days, (day) => (day.wanted * loadOf(day).overload) / (loadOf(day).wanted || 1));
}

export function PlanFigures({ plan, site }) {
  const overload = overloadOf(plan);
  const done = site?.walk.filter(({ id }) => site.steps[id]?.status === "done").length;
  const figures = {
    Restocks: whole(new Set(plan.restocks.map(({ sku }) => sku)).size),
    "Tasks done in all": site?.walk.length > 0 && `${whole(done)} of ${whole(site.walk.length)}`,
    Minutes:
      plan.crews.length === 1 && plan.crews[0].unit === "minutes" && useOf(plan.crews[0]).replace(" minutes", ""),
    "Wanted beyond the crew": overload >= 0.5 && whole(overload),
    "Left of the wave": plan.wave?.gone > 0 && percent(1 - plan.wave.gone),
    "Flex workers to hire": whole(plan.flex_workers),
    "Faces at risk": whole(plan.unmet.length),
    "Expected cost {today}": whole(plan.expected_cost.total),
  };
  return html`<${Figures} of=${figures} />`;
}

function Waves({ waves }) {
  const rows = waves.map((wave, place) => {
    const [load, name] = [loadOf(wave), `${wave.start} to ${wave.end}${place ? "" : " (this plan)"}`];
    return { ...load, name, demand: wave.demand, crew: load.staff == null ? null : load.staff + load.flex };
  });
  const columns = [
    { title: "Wave", key: "name", kind: "name" },
    figure("Units expected", "demand"),
    figure(`${waves[0]?.minutes == null ? "Restocks" : "Minutes"} planned`, "planned"),
    figure("Wanted", "wanted"),
    figure("The crew can do", "crew"),
  ];
  return (
    waves.length > 1 && html`<h3>The day wave by wave</h3><${Table} label="Waves" columns=${columns} rows=${rows} />`
  );
}

/** Each task with its step, its place on its crew's walk, and its `stop` on that or on its route. */
function withSteps(tasks, { walk, steps }, estimated) {
  const [own, stops, counts] = [new Set(tasks.map(({ id }) => id)), new Map(), new Map()];
  for (const { id, crew } of walk)
    if (own.has(id)) stops.set(id, counts.set(crew, (counts.get(crew) ?? 0) + 1).get(crew));
  return tasks.map((task) => ({
    ...task,
    status: "proposed",
    ...steps[task.id],
    walked: stops.get(task.id),
    stop: task.stop ?? stops.get(task.id),
    estimated: estimated.has(task.sku),
  }));
}

/** A function that gives the crew's id for a row of any list. */
function crewFinder(crews = []) {
  const named = new Map(crews.flatMap(({ id, zones }) => (zones ?? []).map((zone) => [nameKey(zone), id])));
  const rest = crews.find(({ zones }) => !zones)?.id;
  return ({ crew, zone }) => crew ?? named.get(nameKey(zone)) ?? rest;
}

const madeOn = (site, plan, more) =>
  html`<p>Plan made ${moment(plan.made_at)}.${more}
    ${whyStale(site).length > 0 && html` <strong>This plan is stale.</strong>`}</p>`;

/** Each route on a page of its own. */
function routeSheets({ site, plan, crew }) {
  const tick = { title: "Done", key: "step", show: () => "☐" };
  const sheetOf = (route) => {
    const { columns, rows } = stopsOf(route);
    const caption = html`<h2>${site.id}: ${periodOf(site.plan)}</h2><p>${routeInWords(route)}.</p>${madeOn(site, plan)}`;
    return html`<${PlainTable} caption=${caption} columns=${[...columns, tick]} rows=${rows} />`;
  };
  return plan.routes.filter((route) => !crew || route.crew === crew.id).map(sheetOf);
}

/** On paper, each crew's tasks are in walking order and start on a page of their own. Each page says what it is. */
function printoutOf({ site, plan, list, crew, search, columns, rows, all }) {
  const crews = plan.crews.filter(({ id }) => id != null && (!crew || id === crew.id));
  const isTasks = list === "restocks";
  if (isTasks && rows.length && plan.routes?.length && !search.trim()) return routeSheets({ site, plan, crew });
  const sheets =
    isTasks && crews.length ? crews.map((each) => [each, rows.filter((row) => row.crew === each.id)]) : [[crew, rows]];
  const left = ["priority", "crew", "reason", "expected_saving", "status"];
  const tick = { title: "Done", key: "status", show: (status) => ({ done: "✓", failed: "✗" })[status] ?? "☐" };
  const printed = isTasks ? [...columns.filter(({ key }) => !left.includes(key)), tick] : columns;
  const sheetOf = ([whose, own]) => {
    const total = isTasks && whose ? all.filter((row) => row.crew === whose.id).length : all.length;
    const filters = [whose && !isTasks && `the crew ${whose.id}`, search.trim() && `“${search.trim()}”`].filter(
      Boolean,
    );
    const caption = html`<h2>${site.id}: ${say(LISTS[list].title).toLowerCase()} for ${periodOf(site.plan)}</h2>
      ${whose && isTasks && html`<p>${headingOf(whose)}</p>`}
      ${madeOn(site, plan, isTasks && say(" In walking order."))}
      ${filters.length > 0 && html`<p><strong>Filtered by ${filters.join(" and ")}: ${whole(own.length)} of ${whole(total)} rows.</strong></p>`}`;
    return html`<${PlainTable} caption=${caption} columns=${printed} rows=${isTasks ? sorted(own, WALKING) : own} />`;
  };
  return (rows.length ? sheets.filter(([, own]) => own.length) : sheets.slice(0, 1)).map(sheetOf);
}

export function PlanLists({ plan, site, estimated, prints, onOpen }) {
  const [[chosen, setChosen], [crewId, setCrewId]] = [useState("restocks"), useState(null)];
  const [[search, setSearch], [ownOrder, setOrder]] = [useState(""), useState()];
  const crews = site ? plan.crews.filter(({ id }) => id != null) : [];
  const crew = crews.find(({ id }) => id === crewId);
  const tasks = useMemo(
    () =>
      (site ? withSteps(plan.restocks, site, estimated) : plan.restocks).map((task) => ({
        ...task,
        sources: sourcesInWords(task.sources),
      })),
    [plan, site?.steps, site?.walk, estimated],
  );
  const lists = { ...plan, restocks: tasks };
  const names = Object.keys(LISTS).filter((name) => LISTS[name].empty || plan[name]?.length);
  const found = useMemo(() => {
    const crewOf = crewFinder(site?.full.warehouse.crews);
    const own = (rows) => (crew ? rows.filter((row) => crewOf(row) === crew.id) : rows);
    return Object.fromEntries(names.map((name) => [name, matching(own(lists[name]), search, SEARCHED)]));
  }, [tasks, crew, search]);

  // A search covers every list, and shows one in which it has found something.
  const wanted = names.includes(chosen) ? chosen : "restocks";
  const list = (search.trim() && !found[wanted].length && names.find((name) => found[name].length)) || wanted;
  const order = ownOrder ?? (crew && list === "restocks" ? WALKING : undefined);
  const rows = useMemo(() => sorted(found[list], order), [found, list, order]);
  const { before = [], after, note, empty } = LISTS[list];
  const link = (sku) => html`<${LinkButton} onClick=${() => onOpen(sku)}>${sku}<//>`;
  const columns = useMemo(() => {
    const sku = { title: "Sku", key: "sku", kind: "name", show: onOpen && link };
    const all = [...before, sku, ...PLACE, ...after(lists[list]), { title: "Why", key: "reason", kind: "text" }];
    return (lists[list].length ? filled(all, lists[list]) : [sku]).filter(({ key }) => key !== "crew" || !crew);
  }, [plan, list, crew]);
  usePrintout(prints && (() => printoutOf({ site, plan, list, crew, search, columns, rows, all: lists[list] })));

  function download() {
    const { date, start, end } = plan.wave ?? plan;
    const when = { date, wave: start && `${start}-${end}` };
    const whose = rows.map((row) => ({ ...row, ...when, capacity: row.estimated ? "estimated" : null }));
    const more = filled(
      [crew && "crew", "date", "wave", "capacity"].filter(Boolean).map((key) => ({ key })),
      whose,
    );
    saveRows(
      [site?.id, say(LISTS[list].title).toLowerCase().replaceAll(" ", "-"), crew?.id, date, start?.replace(":", "")]
        .filter(Boolean)
        .join("-"),
      [...columns, ...more],
      whose,
    );
  }
  const choosing = (set) => (value) => (set(value), setOrder());
  const tabs = names.map((name) => [name, `${say(LISTS[name].title)} (${whole(found[name].length)})`]);
  const crewChoices = [[null, "All crews"], ...crews.map(({ id }) => [id, id])];
  return html`${crews.length > 0 && html`<${Choices} label="Crew" choices=${crewChoices} value=${crew?.id ?? null} onValue=${choosing(setCrewId)} />`}
    ${crew && html`<p><strong>${headingOf(crew)}</strong></p>`}
    <div class="toolbar">
      <${Choices} label="List" choices=${tabs} value=${list} onValue=${choosing(setChosen)} />
      <${Search} label="Search all lists" value=${search} onValue=${setSearch} />
      <button onClick=${download}>Download</button>
      ${site && html`<button onClick=${() => print()}>Print</button>`}
    </div>
    <${PagedTable} label=${LISTS[list].title} columns=${columns} rows=${rows} order=${order} onOrder=${setOrder}
      view=${[plan.plan_id, list, crewId, search]} empty=${search.trim() ? "Nothing matches this search." : empty} />
    <p class="quiet">${say(note)}</p>
    <${Waves} waves=${(crew ?? plan).waves} />`;
}
