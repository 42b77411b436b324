// How a view gets its data, and keeps it true.

import { Cancelled, Problem, call, callText } from "./api.js";
import { useEffect, useRef, useState } from "./html.js";

const POLL_MILLISECONDS = 2000;

/** What is at `path`, fetched anew for each `version`. Until the new arrives, the old stays and is not `fresh`. */
export function useLoad(path, version) {
  const [[loaded, setLoaded], [problem, setProblem]] = [useState({}), useState(null)];
  const key = `${path} ${version}`;
  useEffect(() => {
    let [wanted, timer] = [true, null];
    const load = () =>
      call(path).then(
        (data) => wanted && (setLoaded({ key, data }), setProblem(null)),
        (error) => wanted && (setProblem(error), (timer = setTimeout(load, POLL_MILLISECONDS))),
      );
    if (path && loaded.key !== key) load();
    return () => ((wanted = false), clearTimeout(timer));
  }, [key]);
  return { data: loaded.data, fresh: loaded.key === key, pending: !!path && loaded.key !== key, problem };
}

/** What is at `path`, kept fresh while the page is in view. A call that fails leaves the last answer standing. */
export function usePoll(path) {
  const [[data, setData], [problem, setProblem]] = [useState(null), useState(null)];
  const last = useRef({ asked: 0, answered: 0 }).current;

  async function refresh() {
    const turn = ++last.asked;
    const answer = await callText(path, { quick: true }).catch((error) => error);
    if (turn < last.answered) return; // A later call has overtaken it.
    last.answered = turn;
    setProblem(answer instanceof Error ? answer : null);
    if (!(answer instanceof Error) && answer !== last.text) setData(JSON.parse((last.text = answer)));
  }

  useEffect(() => {
    let [wanted, timer] = [true, null];
    async function poll() {
      if (!document.hidden) await refresh();
      if (wanted) timer = setTimeout(poll, POLL_MILLISECONDS);
    }
    poll();
    return () => ((wanted = false), clearTimeout(timer));
  }, [path]);
  return { data, problem, refresh };
}

/** Something that the user has started: how far it is, and why it failed. `Work` shows both. */
export function useWork() {
  const [state, setState] = useState({});
  async function run(label, task) {
    setState({ label });
    try {
      await task((news) => setState((old) => ({ ...old, ...news })));
      setState({});
    } catch (error) {
      setState(error instanceof Problem ? { problem: error } : {});
      if (!(error instanceof Problem || error instanceof Cancelled)) throw error;
    }
  }
  return { ...state, busy: !!state.label, run, clear: () => setState((old) => (old.label ? old : {})) };
}

/** Work on a site whose `result` is there only while the site and the `inputs` are those that it was made from. */
export function useAnswer({ version, date }, inputs) {
  const [work, [kept, keep]] = [useWork(), useState(null)];
  const key = JSON.stringify([version, date, inputs]);
  return {
    ...work,
    result: kept?.key === key ? kept.result : null,
    outdated: !!kept && kept.key !== key && !work.busy,
    ask: (label, task) => work.run(label, async (show) => keep({ key, result: await task(show) })),
  };
}
