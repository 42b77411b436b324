// The page's frame, and which page is in it.

import { html, render, useLayoutEffect } from "./core/html.js";
import { useRoute } from "./core/route.js";
import { speakOf } from "./core/say.js";
import { Header } from "./parts/header.js";
import { JobResult } from "./views/job-result.js";
import { Jobs } from "./views/jobs.js";
import { NewSite } from "./views/new-site.js";
import { Site } from "./views/site.js";
import { Sites } from "./views/sites.js";

function App() {
  const { parts, query } = useRoute();
  const [page, id, view] = parts;
  useLayoutEffect(() => {
    scrollTo(0, 0);
    document.querySelector("main").focus({ preventScroll: true });
  }, [parts.join("/")]);
  speakOf();
  if (page === "sites" && id) return html`<${Site} key=${id} id=${id} view=${view} query=${query} />`;
  const Page = { new: NewSite, jobs: id ? JobResult : Jobs }[page] ?? Sites;
  return html`<${Header} /><main tabindex="-1"><${Page} key=${id} id=${id} /></main>`;
}

// Calls are relative to the page.
if (!location.pathname.endsWith("/")) history.replaceState(null, "", `${location.pathname}/${location.hash}`);
// A file that misses its box would otherwise be opened in place of the page.
for (const type of ["dragover", "drop"])
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
render(html`<${App} />`, document.getElementById("app"));
