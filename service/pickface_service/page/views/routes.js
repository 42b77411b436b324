// A plan's routes: a map, and each route's stops in order.

import { callText } from "../core/api.js";
import { save } from "../core/download.js";
import { amount, counted, whole } from "../core/format.js";
import { useWork } from "../core/hooks.js";
import { html, useMemo, useState } from "../core/html.js";
import { facesOf } from "../core/items.js";
import { isWaste, say } from "../core/say.js";
import { LinkButton } from "../parts/basics.js";
import { RouteMap, colourOf } from "../parts/map.js";
import { Table, figure, filled } from "../parts/table.js";
import { Work } from "../parts/work.js";

const FILES = [
  ["CSV", "csv", "text/csv"],
  ["GeoJSON", "geojson", "application/geo+json"],
];

export const workerInWords = (worker) => `${isWaste ? "Driver" : "Worker"} ${worker}`;
export const restocksOf = ({ stops }) => stops.filter(({ action }) => action === "restock");

export function routeInWords(route) {
  const whose = [route.crew, workerInWords(route.worker).toLowerCase()].filter(Boolean).join(", ");
  const size = `${counted(restocksOf(route).length, "stop")} in ${counted(Math.round(route.minutes), "minute")}`;
  return `Route ${route.number} (${whose}): ${size}`;
}

/** Its fetches, and then its restocks with their numbers, as a table's columns and rows. */
export function stopsOf(route) {
  const fetches = route.stops.length - restocksOf(route).length;
  const rows = route.stops.map((stop, place) => ({
    ...stop,
    step: place < fetches ? "Fetch" : String(place - fetches + 1),
    degrees: stop.latitude == null ? null : `${stop.latitude}, ${stop.longitude}`,
  }));
  const columns = [
    { title: "Stop", key: "step", kind: "code" },
    { title: "Sku", key: "sku", kind: "name" },
    { title: "Location", key: "location", kind: "code" },
    { title: "Lot", key: "lot", kind: "code" },
    { title: "Coordinates", key: "degrees", kind: "code" },
    figure(isWaste ? "To collect" : "Units", "quantity", amount),
    figure("At minute", "minute"),
  ];
  return { columns: filled(columns, rows), rows };
}

/** `path` is where the service has the plan, and `name` begins the names of its files. */
export function Routes({ plan: { routes }, items, path, name }) {
  const [[number, setNumber], work] = [useState(null), useWork()];
  const others = useMemo(() => items?.flatMap(facesOf), [items]);
  if (!routes?.length) return null;
  const chosen = routes.find((route) => route.number === number);
  const download = (ending, type) =>
    work.run("Fetching", async () =>
      save(`${name}-routes.${ending}`, await callText(`${path}?sheet=routes`, { headers: { Accept: type } })),
    );
  const link = (number) =>
    html`<svg class="swatch" aria-hidden="true"><rect fill=${colourOf({ number })} /></svg>
      <${LinkButton} onClick=${() => setNumber(number)}>Route ${number}<//>`;
  const columns = [
    { title: "Route", key: "number", kind: "name", show: link },
    { title: "Crew", key: "crew" },
    figure(isWaste ? "Driver" : "Worker", "worker"),
    figure("Stops", "count"),
    figure("Minutes", "minutes"),
    figure("Of which travel", "travel_minutes"),
    figure("Load", "load", (load) => (load < 100 ? amount(+load.toPrecision(3)) : whole(load))),
  ];
  const rows = routes.map((route) => ({ ...route, count: restocksOf(route).length }));
  const label = chosen ? `A map of route ${number}` : `A map of ${counted(routes.length, "route")}`;
  return html`<section class="routes" aria-label="Routes">
    <div class="heading">
      <h3>${chosen ? routeInWords(chosen) : "Routes"}</h3>
      <p class="toolbar">
        ${chosen && html`<button onClick=${() => setNumber(null)}>All routes</button>`}
        ${FILES.map(([title, ...file]) => html`<button onClick=${() => download(...file)}>Routes as ${title}</button>`)}
      </p>
    </div>
    <${Work} of=${work} />
    <div class="pair">
      <${RouteMap} routes=${chosen ? [chosen] : routes} others=${others} label=${label} />
      <div>
        <${Table} key=${number} label=${chosen ? "Stops" : "All routes"} ...${chosen ? stopsOf(chosen) : { columns: filled(columns, rows), rows }} />
      </div>
    </div>
    <p class="quiet">${say("Lines show the order of the stops, and not the way between them. A square is a fetch, and a grey dot a face without a task.")}</p>
  </section>`;
}
