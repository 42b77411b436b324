// The first page: choose a site, or make one.

import { counted, longDate, moment } from "../core/format.js";
import { useLoad, usePoll, useWork } from "../core/hooks.js";
import { html } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { Loading } from "../parts/basics.js";
import { Work } from "../parts/work.js";
import { examplesIn, storeExample } from "./examples.js";
import { openWithPlan } from "./planning.js";

const cardOf = ({ id, item_count: items, date, changed_at: changed }) =>
  html`<li key=${id} class="card">
    <h3><a href=${linkTo(id)}>${id}</a></h3>
    <p class="quiet">${counted(items, "item")}${date && `, next plan for ${longDate(date)}`}.<br />Last changed ${moment(changed)}.</p>
    <p class="actions"><a class="button" href=${linkTo(id)}>Today</a><a class="button" href=${linkTo(id, "tasks")}>Tasks</a></p>
  </li>`;

export function Sites() {
  const [{ data, problem }, examples, work] = [usePoll("sites"), useLoad("examples"), useWork()];
  if (!data) return html`<h2>Sites</h2><${Loading} problem=${problem} />`;
  const exampleOf = ({ name, title, description }) => {
    const open = () =>
      work.run("Making the example’s site", async () => openWithPlan({ id: await storeExample(name) }));
    return html`<li>
      <button class="card" disabled=${work.busy} onClick=${open}><strong>${title}</strong><span class="quiet">${description}</span></button>
    </li>`;
  };
  const welcome =
    "pickface tells you each day what to refill, and then whether that worked. Start with your own files, or try an example.";
  return html`<div class="heading"><h2>Sites</h2><a class="button primary" href="#/new">New site from files</a></div>
    ${data.sites.length ? html`<ul class="cards sites">${data.sites.map(cardOf)}</ul>` : html`<p class="verdict">${welcome}</p>`}
    <h3>Try an example</h3>
    <p class="quiet">Each becomes a site of its own, planned for next Monday. Delete it under Settings when you are done.</p>
    <${Work} of=${work} />
    <ul class="cards">${examples.data && examplesIn(examples.data).map(exampleOf)}</ul>`;
}
