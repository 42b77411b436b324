// The address says what is in view, as in #/sites/north-dc/tasks?crew=cold. So it can be kept, and sent to a colleague.

import { useEffect, useState } from "./html.js";

function current() {
  const [path, query] = location.hash.split("?");
  return { parts: path.split("/").slice(1), query: Object.fromEntries(new URLSearchParams(query)) };
}

export function useRoute() {
  const [route, setRoute] = useState(current);
  useEffect(() => addEventListener("hashchange", () => setRoute(current())), []);
  return route;
}

export function linkTo(site, view = "today", query = {}) {
  const given = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
  return `#/sites/${site}/${view}${given && `?${given}`}`;
}
