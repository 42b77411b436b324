// Min/max levels for the WMS's own trigger.

import { runJob, sheetAt } from "../core/api.js";
import { save } from "../core/download.js";
import { amount, cents, counted, decimal } from "../core/format.js";
import { useAnswer, useWork } from "../core/hooks.js";
import { html, useMemo } from "../core/html.js";
import { isWaste, say } from "../core/say.js";
import { Notices } from "../parts/notices.js";
import { PLACE, Table, figure, filled } from "../parts/table.js";
import { Work } from "../parts/work.js";
import { capacityColumn } from "./attention.js";

const NEVER = -1e9;
const orNever = (units) => (units <= NEVER ? "Never" : amount(units));
const COLUMNS = [
  { title: "Sku", key: "sku", kind: "name" },
  ...PLACE,
  capacityColumn("Capacity", "capacity"),
  figure("Empty it from a fill of", "fill", amount),
  figure("Min", "min", orNever),
  figure("Max", "max", amount),
  figure("Reserve", "reserve", orNever),
  figure("{Days} between restocks", "every_days", decimal),
  figure("Cost a {day}", "cost_per_day", cents),
];
const OF_GOODS =
  "For your WMS’s own trigger, with your crew allowed for: restock a face when its stock is at or below the min, " +
  "in whole packs up to the max. Blocked stock counts toward the max alone, and a sku’s faces share its levels.";
const OF_ORDERS =
  " A trigger that sees the orders does better by restocking when they would leave less than the reserve.";
const OF_WASTE =
  "A rule of thumb, with your crew allowed for: when to empty each container. If more are due than the crew can do, take the fullest first.";

/** A row for each face. What concerns the whole item stands at its first. */
const rowsOf = ({ faces, ...levels }, item, estimated) =>
  (faces.length ? faces : [levels]).map(({ location, min, max }, place) => ({
    sku: levels.sku,
    location,
    ...item,
    ...item?.faces?.[place],
    ...(!place && levels),
    min: min ?? NEVER,
    max,
    estimated,
    ...(isWaste && item?.capacity && min != null && { fill: item.capacity - min, min: null, max: null }),
    // Without a sensor, the interval is all that a driver can go by.
    ...(isWaste && levels.every_days && { fill: null, cost_per_day: null }),
  }));

export function LevelList({ result: { policy_id: id, values, notices }, items, estimated }) {
  const work = useWork();
  const rows = useMemo(() => {
    const bySku = new Map(items?.map((item) => [item.sku, item]));
    return values.flatMap((levels) => rowsOf(levels, bySku.get(levels.sku), estimated?.has(levels.sku)));
  }, [values, estimated]);
  const download = () => work.run("Fetching", async () => save("levels.csv", await sheetAt(`policies/${id}`)));
  return html`<p class="verdict">${say(`These are the levels of ${counted(rows.length, "face")}.`)}</p>
    <${Notices} of=${notices} />
    <${Work} of=${work} />
    <${Table} label="Levels" columns=${filled(COLUMNS, rows)} rows=${rows} download=${download} />`;
}

export function Levels({ site }) {
  const [answer, { estimated }, { warehouse }] = [useAnswer(site), site.findings, site.full];
  const ask = () => answer.ask("Setting levels", (show) => runJob(`sites/${site.id}/policies`, {}, show));
  return html`<h2>Min/max levels</h2>
    <p class="quiet">${isWaste ? OF_WASTE : say(OF_GOODS + (warehouse.orders_known ? OF_ORDERS : ""))}</p>
    <p><button class="primary" disabled=${answer.busy} onClick=${ask}>Set levels</button></p>
    <${Work} of=${answer} />
    ${answer.result && html`<${LevelList} result=${answer.result} items=${warehouse.items} estimated=${estimated} />`}`;
}
