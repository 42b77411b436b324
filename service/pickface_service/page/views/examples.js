// An example becomes a site of its own, so that it shares nothing with any other. It is moved to next Monday.

import { call, callText } from "../core/api.js";
import { capital, daysBetween, shiftDate, today } from "../core/format.js";
import { NO_FILES } from "../files/boxes.js";
import { sendFiles } from "../files/export-form.js";

const MONDAY = "2026-03-02"; // The day that the examples are written for.
const SAMPLE = { name: "sample-files", description: "The template files: 60 faces with half a year of history." };
const SAMPLE_SETTINGS = {
  staff: 1,
  restocks_per_worker: 10,
  staff_cost: 60,
  flex_cost: 90,
  max_flex: 1,
  restock_cost: 6,
  bulk_pick_cost: 2,
};
export const ONLY_IF_NEW = { "If-None-Match": "*" };

/** Those that can be stored. */
export function examplesIn({ examples }) {
  const sites = examples.filter(({ name, route }) => route === "/decide" && name !== "own-scenarios");
  return [SAMPLE, ...sites].map((each) => ({ ...each, title: capital(each.name.replaceAll("-", " ")) }));
}

/** Gives the new site's id. */
export async function storeExample(name) {
  const days = 7 * (Math.floor(daysBetween(MONDAY, today()) / 7) + 1);
  const moved = async (file) =>
    (await callText(`examples/${file}`)).replace(/\d{4}-\d\d-\d\d/g, (date) => shiftDate(date, days));
  const taken = new Set((await call("sites")).sites.map(({ id }) => id.toLowerCase()));
  let id = `example-${name}`;
  for (let number = 2; taken.has(id); number++) id = `example-${name}-${number}`;
  if (name === SAMPLE.name) {
    const files = { ...NO_FILES };
    for (const kind of ["faces", "demand"]) files[kind] = [new File([await moved(`${kind}.csv`)], `${kind}.csv`)];
    await sendFiles(id, files, SAMPLE_SETTINGS, ONLY_IF_NEW);
  } else {
    const json = { date: shiftDate(MONDAY, days), ...JSON.parse(await moved(name)) };
    await call(`sites/${id}`, { method: "PUT", json, headers: ONLY_IF_NEW });
  }
  return id;
}
