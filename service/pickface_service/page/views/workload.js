// The coming days' work, beside what the crew can do.

import { sum, whole } from "../core/format.js";
import { html } from "../core/html.js";
import { dayLabel, say } from "../core/say.js";
import { COLOURS, Graph, bars, line } from "../parts/chart.js";
import { Table, figure } from "../parts/table.js";

const DAYS_SHOWN = 14;

/** A coming day in minutes where it has them, and else in restocks. Overload is beyond the staff and all flex workers. */
export function loadOf(day) {
  const [planned, wanted, staff, flex] =
    day.minutes == null
      ? [day.restocks, day.wanted ?? day.restocks, day.staff_slots, day.flex_slots]
      : [day.minutes, day.wanted_minutes, day.staff_minutes, day.flex_minutes];
  return {
    day: day.day,
    planned,
    wanted,
    staff,
    flex,
    overload: staff == null ? 0 : Math.max(wanted - staff - flex, 0),
  };
}

function verdictOn(days, unit) {
  if (days[0]?.staff == null)
    return "The site has no crew under Settings, so this is the work if labour were unlimited.";
  const heavy = days.filter(({ overload }) => overload >= 0.5);
  if (!heavy.length) {
    const busy = days.filter((day) => day.wanted - day.staff >= 0.5).length;
    const help = busy ? ` On ${busy} of them that takes flex workers, or work done ahead.` : "";
    return `The crew can do all that the faces want in the next ${days.length} {days}.${help}`;
  }
  const worst = heavy.reduce((most, day) => (day.overload > most.overload ? day : most));
  return (
    `On ${heavy.length} of the next ${days.length} {days} the faces want more than the crew can do, ` +
    `most of all on ${worst.label}, by ${whole(worst.overload)}. Over these {days} they want ` +
    `${whole(sum(days, (day) => day.wanted))} ${unit}, and the crew can do ${whole(sum(days, (day) => day.staff + day.flex))}.`
  );
}

export function Workload({ date, workload }) {
  const days = workload.slice(0, DAYS_SHOWN).map((day) => ({ ...loadOf(day), label: dayLabel(date, day.day) }));
  const [crew, flex] = [days[0]?.staff != null, days.some((day) => day.flex)];
  const unit = workload[0]?.minutes == null ? "Restocks" : "Minutes";
  const stacked = (stack, label, read, colour) => ({ ...bars(label, days.map(read), colour), stack });
  const planned = days.map((day) => day.planned);
  const datasets = [
    stacked("work", "Wanted", (day) => day.wanted - day.overload, COLOURS.quiet),
    crew && stacked("work", "Overload", (day) => day.overload, COLOURS.warm),
    crew && stacked("crew", "Staff can do", (day) => day.staff, COLOURS.accent),
    flex && stacked("crew", "Flex workers can add", (day) => day.flex, COLOURS.pale),
    crew && line("Planned", planned, COLOURS.ink, { pointRadius: 3, borderWidth: 1 }),
  ];
  const columns = [
    { key: "day", title: "{Day}", kind: "name", show: (_, day) => day.label },
    figure("Wanted", "wanted"),
    crew && figure("Staff can do", "staff"),
    flex && figure("Flex workers can add", "flex"),
    crew && figure("Overload", "overload"),
    figure("Planned", "planned"),
  ];
  return html`<h3>${say("The coming {days}’ workload")}</h3>
    <p class="verdict">${say(verdictOn(days, unit.toLowerCase()))}</p>
    <${Graph} description="The work wanted on each coming {day}, beside what the crew can do" up=${unit}
      labels=${days.map(({ label }) => label)} datasets=${datasets} />
    <p class="quiet">${say("“Wanted” is what the faces would take with labour to spare. The plan moves work ahead of busy {days}.")}</p>
    <details>
      <summary>${say("{Day} by {day}")}</summary>
      <${Table} label="Workload" columns=${columns.filter(Boolean)} rows=${days} />
    </details>`;
}
