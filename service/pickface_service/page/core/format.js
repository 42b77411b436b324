// Numbers and dates as the page writes them.

const numbers = (options) => new Intl.NumberFormat("en", { signDisplay: "negative", ...options }).format;
const fixed = (digits) => numbers({ minimumFractionDigits: digits, maximumFractionDigits: digits });

export const [whole, decimal, cents] = [0, 1, 2].map(fixed);
/** A quantity with the decimals that it has, as of an item that is weighed. */
export const amount = numbers({ maximumFractionDigits: 6 });
export const percent = (share) => `${whole(100 * share)}%`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const sum = (rows, read) => rows.reduce((total, row) => total + read(row), 0);

/** Names that differ only in capitals and blanks are the same, as they are to the service. */
export const nameKey = (name) => (name ?? "").normalize().trim().replace(/\s+/g, " ").toLowerCase();

/** Each once, as it is first spelt, and sorted. */
export function distinctNames(names) {
  const lastFirst = [...new Set(names)].reverse();
  return [...new Map(lastFirst.map((name) => [nameKey(name), name])).values()].sort();
}

const DAY = 86_400_000;
export const shiftDate = (date, days) => new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);
export const daysBetween = (first, last) => (Date.parse(last) - Date.parse(first)) / DAY;

/** A time on this device's clock, which is taken for the site's, as YYYY-MM-DDTHH:MM. */
export const localTime = (time = new Date()) =>
  new Date(time - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
export const today = () => localTime().slice(0, 10);

const days = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
export const shortDate = (date) => days.format(new Date(date));
export const longDate = (date) => `${shortDate(date)} ${date.slice(0, 4)}`;

export function moment(timestamp) {
  const [date, time] = localTime(new Date(timestamp)).split("T");
  return `${longDate(date)} at ${time}`;
}
