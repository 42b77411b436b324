// The planner's morning: add the day's export, see what needs attention, and get the plan.

import { call } from "../core/api.js";
import { daysBetween, shiftDate, today } from "../core/format.js";
import { useWork } from "../core/hooks.js";
import { html, submitting, useState } from "../core/html.js";
import { stride } from "../core/say.js";
import { ExportForm, sendFiles } from "../files/export-form.js";
import { Loading } from "../parts/basics.js";
import { Fields } from "../parts/field.js";
import { Work } from "../parts/work.js";
import { Attention } from "./attention.js";
import { Face } from "./face.js";
import { PlanFigures, PlanLists } from "./plan.js";
import { Stale, makePlan, originOf, periodOf, whyStale } from "./planning.js";
import { Routes } from "./routes.js";

const PHONE = matchMedia("(max-width: 44rem)");

export function Today({ site, active }) {
  const [importing, planning] = [useWork(), useWork()];
  const [[when, setWhen], [sku, setSku]] = [useState({}), useState(null)];
  const { plan, answer, findings } = site;

  /** A site without exports is up to date by itself, so it goes on to the present day or week. */
  function dayToPlan(own) {
    const behind = findings.export ? 0 : Math.max(Math.floor(daysBetween(own, today()) / stride), 0);
    return when.date || (own ? shiftDate(own, behind * stride) : today());
  }
  const lacksPicks = plan && findings.export && site.date <= plan.date && site.version === plan.version && !plan.wave;
  const moments = site.full.warehouse.waves ? ["date", "time"] : ["date"];

  async function planned(own, moment) {
    await makePlan(own, moment).finally(site.refresh);
    setWhen({});
    scrollTo(0, 0);
  }
  /** An export that is older than the site's last changes no plan. */
  const takeIn = (work) => (files, options, done) =>
    work.run("Reading your files", async (show) => {
      const { date, notices } = await sendFiles(site.id, files, options);
      done?.();
      site.imported();
      show({ label: "Planning" });
      await (notices.some(({ code }) => code === "old_export") ? site.refresh() : planned({ ...site, date }, options));
      scrollTo(0, 0);
    });
  /** After a change to the site, if one is given. */
  const planAgain = (change) =>
    planning.run("Planning", async () => {
      await change?.();
      // Not the date in view: an export may have come in while a dialog was open.
      const { date: own } = await call(`sites/${site.id}/status`);
      await planned(site, { ...when, date: dayToPlan(own) });
    });
  const ownMoment = (options, change) =>
    html`<details>
      <summary>Plan another day or time than the export suggests</summary>
      <${Fields} names=${moments} values=${options} onChange=${change} />
    </details>`;
  const advice = lacksPicks
    ? "Add the latest export."
    : `Plan again${findings.export ? ", or add a newer export" : ""}.`;
  const busy = importing.busy || planning.busy;

  return html`<div class="heading">
      <div>
        <h2>${plan ? `Plan for ${periodOf(plan)}` : "There is no plan yet"}</h2>
        ${plan && html`<p class="quiet origin">${originOf(plan)}</p>`}
      </div>
      <form class="toolbar when" onSubmit=${submitting(planAgain)}>
        <${Fields} names=${moments} values=${{ date: dayToPlan(site.date), ...when }}
          onChange=${(change) => setWhen({ ...when, ...change })} />
        <button class=${plan ? "" : "primary"} disabled=${busy}>${plan ? "Plan again" : "Make the plan"}</button>
      </form>
    </div>
    ${plan && html`<${Stale} site=${site}>${advice}<//>`}
    <${Work} of=${planning} />
    <details class="card export" open=${!!findings.export && (!PHONE.matches || !plan || whyStale(site).length > 0)}>
      <summary>Add the day’s export</summary>
      <${ExportForm} site=${site} work=${importing} action="Take in and plan" onSend=${takeIn(importing)} after=${ownMoment} />
    </details>
    <${Attention} site=${site} onResend=${takeIn(planning)} onChange=${planAgain} />
    ${plan && !(answer && site.walk) && html`<${Loading} />`}
    ${
      answer &&
      site.walk &&
      html`<${PlanFigures} plan=${answer} site=${site} />
      <${Routes} key=${answer.plan_id} plan=${answer} items=${site.full.warehouse.items} path="sites/${site.id}/plans/${answer.plan_id}" name="${site.id}-${answer.date}" />
      <${PlanLists} plan=${answer} site=${site} estimated=${findings.estimated} prints=${active} onOpen=${setSku} />`
    }
    ${sku != null && answer && html`<${Face} site=${site} sku=${sku} isEstimate=${findings.estimated.has(sku)} onClose=${() => setSku(null)} onChange=${planAgain} />`}`;
}
