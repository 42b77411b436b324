// The coming days' workload, and what each size of crew would cost.

import { Problem, onSubmit, runJob } from "./api.js";
import { COLOURS, band, bars, drawChart, line } from "./charts.js";
import { byId, dayLabel, decimal, whole } from "./dom.js";
import { Table } from "./table.js";

const DAYS_SHOWN = 14;

function drawWorkload(request, days) {
  const limit = (label, read, colour) => line(label, days.map(read), colour, { stepped: "middle" });
  const datasets = [
    bars(
      "Restocks expected",
      days.map((day) => day.restocks),
      COLOURS.quiet,
    ),
  ];
  if (request.warehouse.labour) datasets.push(limit("What the staff can do", (day) => day.staff_slots, COLOURS.accent));
  if (days.some((day) => day.flex_slots)) {
    datasets.push(limit("With all flex workers", (day) => day.staff_slots + day.flex_slots, COLOURS.warm));
  }
  byId("workload-note").textContent = request.warehouse.labour
    ? "The plan moves work ahead of busy days, so bars at the staff’s line mean that the crew is fully used."
    : "No crew was given, so this is the work if labour were unlimited.";
  const labels = days.map(({ day }) => dayLabel(request.date, day));
  drawChart(byId("workload-chart"), {
    description: "Restocks expected on each coming day, against the crew",
    labels,
    datasets,
    up: "Restocks",
  });
}

function showStaffing({ staff, options, days, warnings }) {
  byId("staffing-result").hidden = false;
  byId("staffing-verdict").textContent = [
    `A staff of ${whole(staff)} costs least over ${days} days.`,
    ...warnings,
  ].join(" ");
  drawChart(byId("staffing-chart"), {
    description: "The expected cost of each size of crew",
    labels: options.map((option) => option.staff),
    across: "Staff",
    up: `Cost of ${days} days`,
    fromZero: false,
    datasets: [
      line(
        "Expected cost",
        options.map(({ cost }) => cost.total),
        COLOURS.accent,
        { pointRadius: options.map((option) => (option.staff === staff ? 7 : 3)) },
      ),
      ...band(
        "95% interval",
        options.map(({ interval }) => interval[0]),
        options.map(({ interval }) => interval[1]),
      ),
    ],
  });
  const titles = {
    staff: "Staff",
    total: "Total cost",
    employment: "Wages",
    restock: "Restocking",
    bulk_pick: "Shortage",
  };
  const columns = Object.entries(titles).map(([key, title]) => ({ key, title, show: whole, className: "number" }));
  columns.push({ key: "flex_worker_days", title: "Flex worker days", show: decimal, className: "number" });
  new Table(
    byId("staffing-table"),
    columns,
    options.map((option) => ({ ...option, ...option.cost })),
  );
}

export function showCrew(request, plan, isCurrent) {
  drawWorkload(request, plan.workload.slice(0, DAYS_SHOWN));
  byId("staffing-result").hidden = true;
  const form = byId("staffing-form");
  onSubmit(form, "Trying crew sizes", async (activity) => {
    if (!request.warehouse.labour)
      throw new Problem("Give the crew’s pace and cost under Site first, and make the plan again.");
    const result = await runJob("staffing", { ...request, days: Number(form.elements.days.value) }, activity);
    if (isCurrent()) showStaffing(result);
  });
}
