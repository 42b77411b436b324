// Which view is shown, and what each is given when a plan arrives.

import { askForKey, showProblem } from "./api.js";
import { byId, setPeriod } from "./dom.js";
import { showFindings } from "./findings.js";
import { followJobs } from "./jobs.js";
import { showLevels } from "./levels.js";
import { showPlan } from "./plan.js";
import { showReplay } from "./replay.js";
import { listExamples, setUpSite } from "./site.js";
import { showSizes } from "./sizes.js";
import { showCrew } from "./crew.js";

const VIEWS = ["site", "plan", "crew", "levels", "sizes", "replay", "jobs"];
const NEED_A_PLAN = ["plan", "crew", "levels", "sizes", "replay"];

let current = null;

// Calls are relative to the page, so that they keep a proxy's prefix.
if (!location.pathname.endsWith("/")) history.replaceState(null, "", `${location.pathname}/${location.hash}`);

function showView() {
  const view = VIEWS.find((name) => `#${name}` === location.hash) ?? "site";
  const lacking = !current && NEED_A_PLAN.includes(view);
  for (const name of VIEWS) byId(`${name}-view`).hidden = name !== view || lacking;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  byId("no-site").hidden = !lacking;
  byId("problem").hidden = true;
  followJobs();
}

setUpSite((imported, plan) => {
  const { request } = imported;
  current = request;
  const isCurrent = () => current === request;
  setPeriod(plan.period);
  showPlan(request, plan);
  showFindings(imported, plan);
  showCrew(request, plan, isCurrent);
  showLevels(request, isCurrent);
  showSizes(imported, isCurrent);
  showReplay(imported, isCurrent);
  location.hash = "plan";
  showView();
  byId("lists").firstElementChild.focus({ preventScroll: true });
});
byId("open-key").onclick = () => askForKey().then((given) => given && listExamples().catch(showProblem));
window.addEventListener("hashchange", showView);
showView();
listExamples().catch(showProblem);
