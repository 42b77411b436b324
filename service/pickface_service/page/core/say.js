// The page's own words, fitted to the site in view: to what it holds, and to whether it plans waves, days or weeks.

import { capital, shiftDate, shortDate } from "./format.js";

const OF_WASTE = {
  "a restock": "an emptying",
  "a shortage": "an overflow",
  "stock that had risen": "levels that had fallen",
  "a unit short": "a unit of overflow",
  "units short": "units of overflow",
  "run short": "overflow",
  "running short": "overflowing",
  "walking order": "the order of their locations",
  "on hand": "room left",
  restocks: "emptyings",
  restocked: "emptied",
  restocking: "emptying",
  restock: "emptying",
  shortages: "overflows",
  shortage: "overflow",
  faces: "containers",
  face: "container",
  skus: "containers",
  sku: "container",
  demand: "inflow",
  picked: "thrown in",
  picking: "filling",
  picks: "deposits",
  pick: "deposit",
  stock: "level",
};
const STOCK_WORDS = new RegExp(String.raw`\b(${Object.keys(OF_WASTE).join("|")})\b`, "gi");

export let isWaste = false;
/** The calendar days in what the API calls a day. */
export let stride = 1;
let periods = {};

/** Each page calls this before it draws. */
export function speakOf({ holds, period, wave } = {}) {
  [isWaste, stride] = [holds === "waste", period === "week" ? 7 : 1];
  const day = stride > 1 ? "week" : "day";
  periods = { day, days: `${day}s`, today: wave ? "in this wave" : stride > 1 ? "this week" : "today" };
}

const swapFrom = (words) => (_, word) => {
  const other = words[word.toLowerCase()];
  return word[0] === word[0].toLowerCase() ? other : capital(other);
};

/** {day}, {days} and {today} follow the site's period. Use it as a tag where a user's text goes in: that stays as it is. */
export function say(text, ...values) {
  if (typeof text !== "string") return String.raw({ raw: text.map((part) => say(part)) }, ...values);
  const timed = text.replace(/\{(days?|today)\}/gi, swapFrom(periods));
  return isWaste ? timed.replace(STOCK_WORDS, swapFrom(OF_WASTE)) : timed;
}

/** So many days or weeks after a date, or after the first if there is none. */
export const dayLabel = (date, day) => (date ? shortDate(shiftDate(date, stride * day)) : say`{Day} ${day + 1}`);
