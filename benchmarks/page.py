"""How quickly the page answers at a large site and at a small one: `python -m benchmarks.page`.

The crew's phone is the same Chromium, slowed down four times.
"""

import statistics
import time
from collections import defaultdict

from benchmarks.stored_sites import Grocery, serving
from tests.browsing import PHONE, User, chromium
from tests.stored import day

SIZES, TURNS, SLOWER = (200, 20_000), 5, 4
UNTIL_PAINTED = """async selector => {
  const frame = () => new Promise(requestAnimationFrame);
  while (![...document.querySelectorAll(selector)].some(each => each.checkVisibility())) await frame();
  await frame();
}"""
LONGEST_TASK = """window.longest = 0;
new PerformanceObserver(all => longest = Math.max(longest, ...all.getEntries().map(each => each.duration)))
  .observe({type: 'longtask'})"""


def steps(planner, worker, site):
    """Each is a name, a user, what they do, and what is on their screen once that has been answered."""

    def click(user, selector):
        return lambda: user.eval_on_selector(selector, "control => control.click()")

    def search(text):
        return lambda: planner.field("Search all").fill(text)

    yield "Open Today", planner, lambda: planner.open(site), "td.name"
    last_list = "[aria-label=List] :last-child"
    yield "List every face without a task", planner, click(planner, last_list), f"{last_list}[aria-pressed=true]"
    yield "Sort it by sku", planner, click(planner, "th.name button"), "th.name[aria-sort]"
    yield "Search it", planner, search("no such thing"), "td.quiet"
    yield "Take the search back", planner, search(""), "td.name"
    yield "Open Tasks on the phone", worker, lambda: worker.open(site, "tasks"), ".task"
    yield "Tick one off", worker, click(worker, ".task .primary"), ".task.done"


def main():
    seconds = defaultdict(lambda: defaultdict(list))
    with serving(None) as service, chromium() as browser:
        planner, worker = User(browser, service), User(browser, service, PHONE)
        worker.context.new_cdp_session(worker.page).send("Emulation.setCPUThrottlingRate", {"rate": SLOWER})
        planner.add_init_script(LONGEST_TASK)
        groceries = {faces: Grocery(service, faces) for faces in SIZES}
        for faces, grocery in groceries.items():
            grocery.store(-365, 0)
            tasks = grocery.site.ask("POST", "/decide", {"date": day(0), "explain": True})["restocks"]
            print(f"{faces:,} faces have {len(tasks):,} tasks")
        for _ in range(TURNS):
            for faces, grocery in groceries.items():
                for name, user, act, outcome in steps(planner, worker, grocery.site):
                    start = time.perf_counter()
                    act()
                    user.evaluate(UNTIL_PAINTED, outcome)
                    seconds[name][faces].append(time.perf_counter() - start)
                seconds["The desk's longest freeze, if over 50 ms"][faces].append(planner.evaluate("longest") / 1000)
    for name, times in seconds.items():
        small, large = (statistics.median(times[faces]) for faces in SIZES)
        print(f"{name}: {large:.2f} s, against {small:.2f} s" + (f", {large / small:.1f} times" if small else ""))


if __name__ == "__main__":
    main()
