// Asking for a site's plan, and saying what a plan is: what for, made from what, and whether it is stale.

import { call } from "../core/api.js";
import { counted, daysBetween, localTime, longDate, moment, today } from "../core/format.js";
import { html, useEffect, useState } from "../core/html.js";
import { linkTo } from "../core/route.js";
import { say, stride } from "../core/say.js";

const LONG_WEEKEND_DAYS = 4;

/** Unless a time is given, a site that works in waves plans the one that is going on. */
export function makePlan({ id, date: own, full }, { date, time } = {}) {
  const day = date || own;
  const now = full?.warehouse.waves && day === today() ? localTime().slice(11) : null;
  return call(`sites/${id}/decide`, { json: { date: day, time: time || now, explain: true } });
}

/** For a site that has just been made. If it cannot be planned, its own page says why when that is tried again. */
export async function openWithPlan(site, time) {
  await makePlan(site, { time }).catch(() => {});
  location.hash = linkTo(site.id);
}

export function periodOf({ date, wave }) {
  const day = `${stride > 1 ? "the week from " : ""}${longDate(wave?.date ?? date)}`;
  return wave ? `${day}, ${wave.start} to ${wave.end}` : day;
}

export function originOf({ made_at: made, export: files, picks_until: picked }) {
  const source = files && `${files.files.join(", ") || "an export"}, added ${moment(files.imported_at)}`;
  const picks = picked ? say` It knows the picks up to ${stride > 1 ? "the week from " : ""}${longDate(picked)}.` : "";
  return `Made ${moment(made)} from ${source ?? "what the site had been told"}.${picks}`;
}

/** Sentences, and none if the plan is good. */
export function whyStale({ plan, version, date }, now = localTime()) {
  const gap = plan.picks_until ? daysBetween(plan.picks_until, plan.date) - stride : 0;
  return [
    now >= plan.ends && `Its ${plan.wave ? "wave" : say("{day}")} is over: it is now ${moment(now)}.`,
    gap > Math.max(LONG_WEEKEND_DAYS, stride - 1) &&
      say`It knows no picks of the ${counted(gap, "day")} before it. Unless the site was closed, the export is an old one.`,
    date > plan.date && `The site has moved on to ${longDate(date)}.`,
    date <= plan.date &&
      plan.version !== version &&
      "The site’s files, settings or finished tasks have changed since it was made.",
  ].filter(Boolean);
}

/** A `brief` one is a single word, for a bar that stays in view. */
export function Stale({ site, brief, children }) {
  const [now, setNow] = useState(localTime);
  useEffect(() => {
    const timer = setInterval(() => setNow(localTime()), 5000);
    return () => clearInterval(timer);
  }, []);
  const reasons = whyStale(site, now);
  if (brief) return reasons.length > 0 && html`<strong class="flag">Stale</strong>`;
  return (
    reasons.length > 0 &&
    html`<div class="stale" role="status"><strong>This plan is stale.</strong> ${reasons.join(" ")} ${children}</div>`
  );
}
