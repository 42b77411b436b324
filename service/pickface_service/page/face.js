// One face: its history, its forecast, and why it is or is not restocked.

import { runJob } from "./api.js";
import { COLOURS, band, bars, clearChart, drawChart, line } from "./charts.js";
import { byId, dayLabel, showFigures, whole } from "./dom.js";

const PAST_DAYS = 56;
const COMING_DAYS = 14;

let opened = null;

export async function openFace(request, row) {
  const item = request.warehouse.items.find(({ sku }) => sku === row.sku);
  const decision = row.quantity
    ? `Restock ${whole(row.quantity)} units, priority ${whole(row.priority)}.`
    : "No restock today.";
  byId("face-title").textContent = [item.sku, item.location].filter(Boolean).join(" at ");
  byId("face-verdict").textContent = `${decision} ${row.reason}.`;
  showFigures(byId("face-figures"), {
    "On hand": whole(item.on_hand),
    Capacity: whole(item.capacity),
    "Pack size": whole(item.pack_size ?? 1),
  });
  byId("face-note").textContent = "Working out the forecast…";
  clearChart(byId("face-chart"));
  byId("face").showModal();
  opened = row;
  try {
    const forecast = await runJob("forecasts", {
      ...request,
      skus: [item.sku],
      days: COMING_DAYS,
      quantiles: [0.1, 0.9],
    });
    if (opened === row) drawDemand(request.date, item, forecast.items[0].days);
  } catch (error) {
    if (opened === row) byId("face-note").textContent = `There is no forecast. ${error.message}`;
  }
}

function drawDemand(date, item, coming) {
  const past = item.demand?.quantities?.slice(-PAST_DAYS) ?? [];
  const ahead = (read) => [...past.map(() => null), ...coming.map(read)];
  byId("face-note").textContent =
    `About ${whole(coming[0].mean)} units are expected today, most likely between ${whole(coming[0].quantiles[0.1])} and ${whole(coming[0].quantiles[0.9])}.`;
  drawChart(byId("face-chart"), {
    description: "Units picked on past days, and the forecast for the coming two weeks",
    labels: [...past, ...coming].map((_, place) => dayLabel(date, place - past.length)),
    up: "Units a day",
    datasets: [
      ...(past.length ? [bars("Picked", past, COLOURS.quiet)] : []),
      line(
        "Forecast",
        ahead((day) => day.mean),
        COLOURS.accent,
      ),
      ...band(
        "8 days in 10",
        ahead((day) => day.quantiles[0.1]),
        ahead((day) => day.quantiles[0.9]),
      ),
    ],
  });
}
