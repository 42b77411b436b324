// One site: how it stands, and its views. A view that has been opened stays, with its inputs and its work.

import { moment } from "../core/format.js";
import { useLoad, usePoll } from "../core/hooks.js";
import { html, useMemo, useRef, useState } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { say, speakOf } from "../core/say.js";
import { Loading } from "../parts/basics.js";
import { Header } from "../parts/header.js";
import { CrewSize } from "./crew-size.js";
import { Levels } from "./levels.js";
import { Report } from "./report.js";
import { Savings } from "./savings.js";
import { Settings } from "./settings.js";
import { Sizes } from "./sizes.js";
import { Tasks } from "./tasks.js";
import { Today } from "./today.js";

const NOT_FOR_ROUTES = "This is worked out for each face alone, so it is not for a site with routes.";
const withoutRoutes = (View) => (properties) =>
  properties.site.full.warehouse.travel
    ? html`<p class="verdict">${say(NOT_FOR_ROUTES)}</p>`
    : html`<${View} ...${properties} />`;

// Each with the larger documents that it needs. The crew's phones fetch neither the items nor the whole plan.
const VIEWS = {
  today: { title: "Today", View: Today, needs: ["full", "plan", "walk", "imports"] },
  tasks: { title: "Tasks", View: Tasks, needs: ["walk", "imports"] },
  report: { title: "Did it work?", View: Report, needs: [] },
  crew: { title: "Crew size", View: CrewSize, needs: ["full", "plan"] },
  levels: { title: "Min/max", View: withoutRoutes(Levels), needs: ["full", "imports"] },
  sizes: { title: "Face sizes", View: withoutRoutes(Sizes), needs: ["full", "imports"] },
  savings: { title: "Savings", View: Savings, needs: ["full"] },
  settings: { title: "Settings", View: Settings, needs: ["full"] },
};

/**
 * A view's `site` is its status, with a function to `refresh` that. `full` is the site with its settings and items,
 * `answer` its last plan as it was answered, `walk` the tasks in hand, and `routes` theirs. They take a moment to load.
 * `findings` are the last import's, with the skus whose capacity is `estimated`. An old export leaves the site's version
 * as it is, so a view that has sent files calls `imported`.
 */
function useSite(id, needs) {
  const { data: status, problem: unheard, refresh } = usePoll(`sites/${id}/status`);
  const planId = status?.plan?.plan_id;
  const full = useLoad(needs.includes("full") && status && `sites/${id}`, `${status?.version} ${status?.date}`);
  const plan = useLoad(needs.includes("plan") && planId && `sites/${id}/plans/${planId}`);
  const walk = useLoad(needs.includes("walk") && planId && `sites/${id}/walk`, planId);
  const [sent, setSent] = useState(0);
  const { data: found } = useLoad(
    needs.includes("imports") && status && `sites/${id}/imports`,
    `${status?.version} ${sent}`,
  );
  const findings = useMemo(
    () => ({ notices: [], odd_rows: [], ...found, estimated: new Set(found?.estimated_capacities) }),
    [found],
  );
  const problem = unheard ?? full.problem ?? plan.problem ?? walk.problem;
  const shown = useRef();
  // A new status is held back until its documents are there, so that a view changes all at once.
  if (status && (!shown.current || problem || ![full, plan, walk].some(({ pending }) => pending)))
    shown.current = {
      ...status,
      refresh,
      findings,
      imported: () => setSent((count) => count + 1),
      full: full.data,
      answer: plan.fresh && plan.data,
      walk: walk.fresh && walk.data.tasks,
      routes: walk.fresh ? walk.data.routes : [],
    };
  return { site: shown.current, problem };
}

export function Site({ id, view, query }) {
  const shown = Object.hasOwn(VIEWS, view) ? view : "today";
  const opened = useRef(new Set()).current.add(shown);
  const { site, problem } = useSite(
    id,
    [...opened].flatMap((name) => VIEWS[name].needs),
  );
  const lostAt = useRef();
  lostAt.current = problem && (lostAt.current ?? Date.now());
  speakOf({ ...site, wave: site?.plan?.wave });

  const viewOf = (name) => {
    const { View, needs } = VIEWS[name];
    const body = html`<${View} site=${site} active=${name === shown} query=${query} />`;
    return html`<div key=${name} hidden=${name !== shown}>${needs.includes("full") && !site.full ? html`<${Loading} />` : body}</div>`;
  };
  const isGone = [404, 422].includes(problem?.status) && (!site || problem.message.includes("no site"));
  const lost = () =>
    html`<p class="offline" role="alert">${problem.message.replace(/\.?$/, ".")} This is how things stood on ${moment(lostAt.current)}. Still trying.</p>`;
  const links = Object.entries(VIEWS).map(([name, { title }]) => ({
    href: linkTo(id, name),
    title: say(title),
    current: name === shown,
  }));
  const gone = html`<h2>There is no such site</h2><p>It may have been deleted. <a href="#/">See all sites</a></p>`;
  return html`<${Header} site=${id} views=${isGone ? [] : links} />
    <main tabindex="-1">${isGone ? gone : site ? [...opened].map(viewOf) : html`<${Loading} problem=${problem} />`}</main>
    ${site && problem && !isGone && lost()}`;
}
