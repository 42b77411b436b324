// A new site from its files.

import { Problem, callText } from "../core/api.js";
import { save } from "../core/download.js";
import { useWork } from "../core/hooks.js";
import { html, useState } from "../core/html.js";
import { say, speakOf } from "../core/say.js";
import { ExportForm, sendFiles } from "../files/export-form.js";
import { LinkButton } from "../parts/basics.js";
import { Field, Fields, Group } from "../parts/field.js";
import { ONLY_IF_NEW } from "./examples.js";
import { openWithPlan } from "./planning.js";

const CREW = ["staff", "restocks_per_worker", "minutes_per_worker", "restock_cost", "bulk_pick_cost"];
const MORE = [
  "counted",
  "plan_by",
  "lead_time",
  "holding_cost",
  "holidays",
  "closed_dates",
  "waves",
  "orders_known",
  "date",
  "time",
];
const CREW_NOTE =
  "Give costs in one unit, minutes or money. Without staff, labour is unlimited. " +
  "Flex workers, rosters and crews by zone are under Settings, once the site is there.";

const idOf = (name) =>
  name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^a-z0-9._-]+/g, "-")
    .replace(/^[._-]+|-+$/g, "");

export function NewSite() {
  const [work, [name, setName], [kind, setKind]] = [useWork(), useState(""), useState({})];
  const id = idOf(name);
  speakOf({ holds: kind.holds, period: kind.plan_by });

  const send = (files, options) =>
    work.run("Reading your files", async (show) => {
      if (!id) throw new Problem("Give the site a name with some of the letters a to z, or digits.");
      const site = await sendFiles(id, files, options, ONLY_IF_NEW).catch((problem) => {
        throw problem.status === 412 ? new Problem(`There is a site '${id}' already. Choose another name.`) : problem;
      });
      show({ label: "Planning" });
      await openWithPlan(site, options.time);
    });
  const templateOf = (file) => {
    const download = () => work.run("Fetching", async () => save(file, await callText(`examples/${file}`)));
    return html` <${LinkButton} onClick=${download}>${file}<//>`;
  };
  const before = (options, change) =>
    html`<div class="fields">
        <${Field} label="Name of the site" required maxLength="48" placeholder="north-dc" value=${name} onValue=${setName} />
        <${Field} name="holds" value=${options.holds} onValue=${(holds) => change({ holds })} />
      </div>
      <p class="quiet">
        ${id && id !== name && `It will be called ${id}. `}
        ${say("Add CSV files or workbooks as your system exports them, with some months of picks.")}
      </p>
      <p class="quiet">Templates:${["faces.csv", "demand.csv", "events.csv"].map(templateOf)}</p>`;
  const after = (options, change) =>
    html`<${Group} title="Crew and costs" note=${CREW_NOTE}>
      <${Fields} names=${CREW} values=${options} onChange=${change} />
      <details>
        <summary>Calendar, waves and lead times</summary>
        <${Fields} names=${MORE} values=${options} onChange=${change} />
      </details>
    <//>`;
  return html`<h2>New site</h2>
    <${ExportForm} work=${work} action="Make the site and plan" onSend=${send} onOptions=${setKind} before=${before} after=${after} />`;
}
