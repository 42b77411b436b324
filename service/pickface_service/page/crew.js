// The coming days' workload, and what each size of crew would cost.

import { Problem, onSubmit, runJob } from "./api.js";
import { COLOURS, band, bars, drawChart, line } from "./charts.js";
import { loadOf, namedCrews, offerCrews } from "./by-crew.js";
import { byId, dayLabel, decimal, whole } from "./dom.js";
import { recall, remember } from "./settings.js";
import { showNotices } from "./notices.js";
import { Table } from "./table.js";

const DAYS_SHOWN = 14;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

function workloadVerdict(days, unit) {
  if (days[0]?.staff == null) return "No crew was given, so this is the work if labour were unlimited.";
  const heavy = days.filter(({ overload }) => overload >= 0.5);
  if (!heavy.length) {
    const busy = days.filter((day) => day.wanted - day.staff >= 0.5).length;
    const help = busy ? ` On ${busy} of them that takes flex workers, or work done ahead.` : "";
    return `The crew can do all that the faces want in the next ${days.length} days.${help}`;
  }
  const worst = heavy.reduce((most, day) => (day.overload > most.overload ? day : most));
  const total = (read) => whole(days.reduce((sum, day) => sum + read(day), 0));
  return (
    `On ${heavy.length} of the next ${days.length} days the faces want more than the crew can do, ` +
    `most of all on ${worst.label}, by ${whole(worst.overload)}. Over these days they want ` +
    `${total((day) => day.wanted)} ${unit}, and the crew can do ${total((day) => day.staff + day.flex)}.`
  );
}

function showWorkload(date, workload) {
  const days = workload.map((day) => ({ ...loadOf(day), label: dayLabel(date, day.day) }));
  const [crew, flex] = [days[0]?.staff != null, days.some((day) => day.flex)];
  const unit = workload[0]?.minutes == null ? "Restocks" : "Minutes";
  const stacked = (stack, label, read, colour) => ({ ...bars(label, days.map(read), colour), stack });
  const planned = days.map((day) => day.planned);
  byId("workload-verdict").textContent = workloadVerdict(days, unit.toLowerCase());
  drawChart(byId("workload-chart"), {
    description: "The work wanted on each coming day, beside what the crew can do",
    labels: days.map(({ label }) => label),
    up: unit,
    datasets: [
      stacked("work", "Wanted", (day) => day.wanted - day.overload, COLOURS.quiet),
      crew && stacked("work", "Overload", (day) => day.overload, COLOURS.warm),
      crew && stacked("crew", "Staff can do", (day) => day.staff, COLOURS.accent),
      flex && stacked("crew", "Flex workers can add", (day) => day.flex, COLOURS.pale),
      crew && line("Planned", planned, COLOURS.ink, { pointRadius: 3, borderWidth: 1 }),
    ].filter(Boolean),
  });
  const titles = {
    wanted: "Wanted",
    ...(crew && { staff: "Staff can do" }),
    ...(flex && { flex: "Flex workers can add" }),
    ...(crew && { overload: "Overload" }),
    planned: "Planned",
  };
  const columns = Object.entries(titles).map(([key, title]) => ({ key, title, show: whole, className: "number" }));
  new Table(byId("workload-table"), [{ key: "day", title: "Day", show: (_, day) => day.label }, ...columns], days);
}

function showStaffing({ days, notices, crews, ...site }, crew) {
  const { staff, staff_by_weekday: roster, options } = crews.find(({ id }) => id === crew?.id) ?? site;
  const shares = crews.map((each) => `${each.id} ${whole(each.staff)}`).join(", ");
  byId("staffing-result").hidden = false;
  byId("staffing-verdict").textContent = [
    `A staff of ${whole(staff)} costs least over ${days} days${crew ? ` in ${crew.id}` : ""}.`,
    ...(roster ? [`By weekday: ${roster.map((count, weekday) => `${WEEKDAYS[weekday]} ${count}`).join(", ")}.`] : []),
    ...(crews.length > 1 ? [`All crews come to ${whole(site.staff)}: ${shares}.`] : []),
  ].join(" ");
  showNotices(byId("staffing-warnings"), notices);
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
        options.map(({ interval }) => interval?.[0]),
        options.map(({ interval }) => interval?.[1]),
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
  let [chosen, sized] = [null, null];
  byId("staffing-result").hidden = true;
  offerCrews(byId("workload-crews"), namedCrews(plan), (crew) => {
    chosen = crew;
    showWorkload(plan.wave?.date ?? request.date, (crew ?? plan).workload.slice(0, DAYS_SHOWN));
    if (sized) showStaffing(sized, crew);
  });
  const form = byId("staffing-form");
  recall(form);
  onSubmit(form, "Trying crew sizes", async (activity) => {
    remember(form);
    if (!plan.crews.length)
      throw new Problem("Give the crew’s pace and cost under Site first, and make the plan again.");
    sized = await runJob("staffing", { ...request, time: null, days: Number(form.elements.days.value) }, activity);
    if (isCurrent()) showStaffing(sized, chosen);
  });
}
