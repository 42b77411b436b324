// Building the page. Text only ever enters it as text nodes, so nothing in a user's file can become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const button = (label, onclick, className = "") =>
  element("button", { type: "button", className, onclick }, label);

const formats = [0, 1, 2].map(
  (digits) =>
    new Intl.NumberFormat("en", {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: "negative",
    }),
);
export const whole = (value) => formats[0].format(value);
export const decimal = (value) => formats[1].format(value);
export const cents = (value) => formats[2].format(value);
const exactly = new Intl.NumberFormat("en", { maximumFractionDigits: 6, signDisplay: "negative" });
/** A quantity with the decimals that it has, as of an item that is weighed. */
export const amount = (value) => exactly.format(value);
export const percent = (share) => `${whole(100 * share)}%`;

export function shiftDate(date, days) {
  return new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);
}

const dayFormat = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

/** The calendar days in what the API calls a day: 7 where the site in view is planned by the week. */
export let stride = 1;
export function setPeriod(period) {
  stride = period === "week" ? 7 : 1;
  byId("by-the-week").hidden = stride === 1;
}

/** Words about days, for the period in view. */
export const forThePeriod = (text) =>
  stride === 1 ? text : text.replace(/\btoday\b/g, "this week").replace(/\bday(s?)\b/g, "week$1");

export const dayLabel = (date, day) =>
  date ? dayFormat.format(new Date(shiftDate(date, stride * day))) : `${stride === 1 ? "Day" : "Week"} ${day + 1}`;

export function showFigures(list, figures) {
  const entries = Object.entries(figures);
  list.replaceChildren(
    ...entries.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))),
  );
}

export function save(name, content) {
  const link = element("a", { download: name, href: URL.createObjectURL(new Blob([content], { type: "text/csv" })) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
