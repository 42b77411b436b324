// Calls to the public API. They are relative to the page, so that they keep a proxy's prefix.

import { askForKey, keyHeader } from "../parts/key.js";

const JOB_POLL_MILLISECONDS = 300;
const RETRY_MILLISECONDS = 2000;
const PATIENCE_MILLISECONDS = 20_000;

export class Problem extends Error {
  constructor(detail, errors = [], status = null) {
    super(detail);
    Object.assign(this, { errors, status });
  }
}

export class Cancelled extends Error {}

const silent = (body) =>
  new Problem(
    `The service does not answer.${body ? " If you have changed a file since adding it, add it again." : ""}`,
  );

/** Gives the answer's text. A `quick` call gives up on a connection that has gone quiet, as one does out of range. */
export async function callText(path, options = {}) {
  const { json, body, quick, method = json || body ? "POST" : "GET" } = options;
  const type = json && { "Content-Type": "application/json" };
  const headers = { "X-Requested-With": "pickface", ...type, ...keyHeader(), ...options.headers };
  const signal = quick ? AbortSignal.timeout(PATIENCE_MILLISECONDS) : null;
  const [{ ok, status }, text] = await fetch(path, { method, headers, signal, body: body ?? JSON.stringify(json) })
    .then(async (response) => [response, await response.text()])
    .catch(() => Promise.reject(silent(body)));
  if (ok) return text;
  if (status === 401 && (await askForKey({ again: method !== "GET", wasRefused: "Authorization" in headers })))
    return callText(path, options);
  const problem = text.startsWith("{") ? JSON.parse(text) : {};
  throw new Problem(problem.detail ?? `The service answered ${status}.`, problem.errors, status);
}

export const call = async (path, options) => JSON.parse((await callText(path, options)) || "null");

export const sheetAt = (path) => callText(path, { headers: { Accept: "text/csv" } });

/** With a `version`, nothing changes if the site has had another since. */
export const patchSite = (id, json, version) =>
  call(`sites/${id}`, { method: "PATCH", json, headers: version && { "If-Match": `"${version}"` } });

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

async function untilAnswered(path, options, show) {
  for (;;) {
    try {
      return await call(path, options);
    } catch (problem) {
      if (problem.status && problem.status < 500 && problem.status !== 429) throw problem;
      show({ note: "the service does not answer, still trying" });
      await pause(RETRY_MILLISECONDS);
    }
  }
}

export const isOpen = ({ status }) => status === "queued" || status === "running";

/** Post a request and follow its job to the result. `show` is told how far it is, and how to cancel it. */
export async function runJob(route, json, show = () => {}) {
  let job = await call(route, { json });
  const path = `jobs/${job.id}`;
  const cancel = () => call(path, { method: "DELETE" });
  while (isOpen(job)) {
    show({ cancel, progress: job.progress || null, note: job.status === "queued" ? "waiting for a worker" : "" });
    await pause(JOB_POLL_MILLISECONDS);
    job = await untilAnswered(path, { quick: true }, show);
  }
  if (job.status === "cancelled") throw new Cancelled();
  if (job.error) throw new Problem(job.error.detail, job.error.errors);
  return { ...(await untilAnswered(`${path}/result`, {}, show)), job: job.id };
}
