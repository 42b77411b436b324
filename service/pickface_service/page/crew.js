// The coming days' workload, and what each size of crew would cost.

import { Problem, onSubmit, runJob } from "./api.js";
import { COLOURS, band, bars, drawChart, line } from "./charts.js";
import { byId, dayLabel, decimal, showWarnings, whole } from "./dom.js";
import { recall, remember } from "./settings.js";
import { Table } from "./table.js";
import { warningInWords } from "./words.js";

const DAYS_SHOWN = 14;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** The restocks that the faces want on a day beyond what the staff and all flex workers can do. */
export const overloadOf = ({ wanted, staff_slots, flex_slots }) =>
  staff_slots == null ? 0 : Math.max((wanted ?? 0) - staff_slots - flex_slots, 0);

function workloadVerdict(days) {
  if (days[0]?.staff_slots == null) return "No crew was given, so this is the work if labour were unlimited.";
  const heavy = days.filter(({ overload }) => overload >= 0.5);
  if (!heavy.length) {
    const busy = days.filter((day) => day.wanted - day.staff_slots >= 0.5).length;
    const help = busy ? ` On ${busy} of them that takes flex workers, or work done ahead.` : "";
    return `The crew can do all that the faces want in the next ${days.length} days.${help}`;
  }
  const worst = heavy.reduce((most, day) => (day.overload > most.overload ? day : most));
  const total = (read) => whole(days.reduce((sum, day) => sum + read(day), 0));
  return (
    `On ${heavy.length} of the next ${days.length} days the faces want more than the crew can do, ` +
    `most of all on ${worst.label}, by ${whole(worst.overload)}. Over these days they want ` +
    `${total((day) => day.wanted)} restocks, and the crew can do ${total((day) => day.staff_slots + day.flex_slots)}.`
  );
}

function showWorkload(request, workload) {
  const days = workload.map((day) => ({ ...day, label: dayLabel(request.date, day.day), overload: overloadOf(day) }));
  const [crew, flex] = [!!request.warehouse.labour, days.some((day) => day.flex_slots)];
  const stacked = (stack, label, read, colour) => ({ ...bars(label, days.map(read), colour), stack });
  const planned = days.map((day) => day.restocks);
  byId("workload-verdict").textContent = workloadVerdict(days);
  drawChart(byId("workload-chart"), {
    description: "The restocks wanted on each coming day, beside what the crew can do",
    labels: days.map(({ label }) => label),
    up: "Restocks",
    datasets: [
      stacked("work", "Wanted", (day) => (day.wanted ?? day.restocks) - day.overload, COLOURS.quiet),
      crew && stacked("work", "Overload", (day) => day.overload, COLOURS.warm),
      crew && stacked("crew", "Staff can do", (day) => day.staff_slots, COLOURS.accent),
      flex && stacked("crew", "Flex workers can add", (day) => day.flex_slots, COLOURS.pale),
      crew && line("Planned", planned, COLOURS.ink, { pointRadius: 3, borderWidth: 1 }),
    ].filter(Boolean),
  });
  const titles = {
    wanted: "Wanted",
    ...(crew && { staff_slots: "Staff can do" }),
    ...(flex && { flex_slots: "Flex workers can add" }),
    ...(crew && { overload: "Overload" }),
    restocks: "Planned",
  };
  const columns = Object.entries(titles).map(([key, title]) => ({ key, title, show: whole, className: "number" }));
  new Table(byId("workload-table"), [{ key: "day", title: "Day", show: (_, day) => day.label }, ...columns], days);
}

function showStaffing({ staff, staff_by_weekday: roster, options, days, warnings }) {
  byId("staffing-result").hidden = false;
  byId("staffing-verdict").textContent = [
    `A staff of ${whole(staff)} costs least over ${days} days.`,
    ...(roster ? [`By weekday: ${roster.map((count, weekday) => `${WEEKDAYS[weekday]} ${count}`).join(", ")}.`] : []),
  ].join(" ");
  showWarnings(byId("staffing-warnings"), warnings.map(warningInWords));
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
    ...(options.some(({ cost }) => cost.direct_pick) && { direct_pick: "Picking" }),
    ...(options.some(({ cost }) => cost.holding) && { holding: "Holding" }),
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
  showWorkload(request, plan.workload.slice(0, DAYS_SHOWN));
  byId("staffing-result").hidden = true;
  const form = byId("staffing-form");
  recall(form);
  onSubmit(form, "Trying crew sizes", async (activity) => {
    remember(form);
    if (!request.warehouse.labour)
      throw new Problem("Give the crew’s pace and cost under Site first, and make the plan again.");
    const result = await runJob("staffing", { ...request, days: Number(form.elements.days.value) }, activity);
    if (isCurrent()) showStaffing(result);
  });
}
