// Charts in the page's colours. Chart.js is loaded by the page as a global.

import { html, useLayoutEffect, useRef } from "../core/html.js";
import { say } from "../core/say.js";

export const COLOURS = {
  accent: "#1f5f7a",
  pale: "#8fc0d4",
  band: "#1f5f7a26",
  quiet: "#9aa9b2",
  marked: "#b45f1422",
  warm: "#b45f14",
  ink: "#1d2830",
};

export const line = (label, data, colour, more = {}) => ({
  type: "line",
  label: say(label),
  data,
  borderColor: colour,
  backgroundColor: colour,
  borderWidth: 2,
  pointRadius: 0,
  ...more,
});

export const bars = (label, data, colour) => ({
  type: "bar",
  label: say(label),
  data,
  backgroundColor: colour,
  order: 1,
});

export const band = (label, lows, highs) => [
  line("", lows, COLOURS.band, { borderWidth: 0 }),
  line(label, highs, COLOURS.band, { borderWidth: 0, fill: "-1" }),
];

/** Shades the labels of each mark, `from` one `to` another, and names it above them where there is room. */
const shading = (marks) => ({
  id: "shading",
  beforeDatasetsDraw({ ctx, chartArea: { top, height, right }, scales: { x } }) {
    const half = (x.getPixelForValue(1) - x.getPixelForValue(0)) / 2;
    let taken = -Infinity;
    ctx.save();
    for (const { name, from, to } of marks) {
      const [left, end] = [x.getPixelForValue(from) - half, x.getPixelForValue(to) + half];
      ctx.fillStyle = COLOURS.marked;
      ctx.fillRect(left, top, end - left, height);
      const label = name.length > 24 ? `${name.slice(0, 23)}…` : name;
      const width = ctx.measureText(label).width;
      const at = Math.min(left, right - width);
      if (at < taken) continue;
      ctx.fillStyle = COLOURS.warm;
      ctx.fillText(label, at, top - 3);
      taken = at + width + 6;
    }
    ctx.restore();
  },
});

/** A line is shown as one, with its dashes, so that it can be told on paper without colour. */
function legendOf(chart) {
  const entries = Chart.defaults.plugins.legend.labels.generateLabels(chart).filter(({ text }) => text);
  return entries.map((entry) => {
    const { borderWidth, borderDash } = chart.data.datasets[entry.datasetIndex];
    return {
      ...entry,
      pointStyle: borderWidth ? "line" : "rect",
      lineWidth: borderWidth ? 3 : 0,
      lineDash: borderDash,
    };
  });
}

/** Running totals of what `read` gives. */
export const soFar = (rows, read, total = 0) => rows.map((row) => (total += read(row)));

export function Graph({ description, labels, datasets: given, across = "", up, fromZero = true, marks = [] }) {
  const [canvas, datasets] = [useRef(), given.filter(Boolean)];
  useLayoutEffect(() => {
    const stacked = datasets.some(({ stack }) => stack);
    const x = { stacked, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 18 } };
    const chart = new Chart(canvas.current, {
      data: { labels, datasets },
      plugins: [shading(marks)],
      options: {
        animation: false,
        maintainAspectRatio: false,
        locale: "en",
        interaction: { mode: "index", intersect: false },
        plugins: { legend: { labels: { usePointStyle: true, pointStyleWidth: 22, generateLabels: legendOf } } },
        scales: {
          x: { ...x, title: { display: !!across, text: say(across) } },
          y: { stacked, beginAtZero: fromZero, title: { display: true, text: say(up) } },
        },
      },
    });
    return () => chart.destroy();
  }, [JSON.stringify([labels, datasets, marks])]);
  return html`<div class="chart"><canvas ref=${canvas} role="img" aria-label=${say(description)} /></div>`;
}
