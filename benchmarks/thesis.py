"""The thesis's five experiments with `auto` added, and their plots: `python -m benchmarks.thesis PLOT_FOLDER`."""

import multiprocessing
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import pickface
from benchmarks.comparing import simulate
from pickface.reader.deciders import build_decider
from pickface.reader.world import read_world
from pickface.runtime.deadline import Deadline
from pickface.simulator.running import COSTS, live_through
from pickface_service.examples.experiments import EXPERIMENTS


def draw(path, title, series):
    """Each decider's cost as it adds up over the days."""
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, daily in series.items():
        axes.plot(np.cumsum(daily), label=name)
    totals = sorted(map(sum, series.values()))
    axes.set(title=title, xlabel="Day", ylabel="Cost so far", ylim=(0, min(1.05 * totals[-1], 2.5 * totals[0])))
    axes.legend()
    figure.savefig(path)


def with_fixed_staff(name, body):
    if name == "one-item":
        request = pickface.PolicyRequest(
            warehouse=body["warehouse"], method="stochastic_program", branching=body["deciders"][1]["branching"]
        )
        body["deciders"].insert(
            2,
            {
                "name": "program's policy",
                "kind": "policy",
                "values": pickface.set_policy(request).model_dump()["values"],
            },
        )
    result, totals = simulate(**body, lower_bound=False)
    for place, each in enumerate(result.deciders):
        print(
            f"{name}, {each.name}: {each.cost.total:.0f}, over the first {np.round(each.versus_first.interval)}, "
            f"dearer than it in {np.mean(totals[:, place] > totals[:, 0]):.0%} of runs; "
            f"{each.restocks:.0f} restocks, {each.flex_worker_days:.1f} flex, errors {each.false_positives:.0f} "
            f"and {each.false_negatives:.0f}, {each.seconds:.1f} s a run",
            flush=True,
        )
    return {each.name: [day.cost for day in each.daily] for each in result.deciders}


def _weekly(request, place):
    """One decider's run, with /staffing asked each Monday on its own tree. `auto` asks once, for the long run."""
    (start, world), spec, costs, crews = read_world(request), request.deciders[place], [], []
    decider, stock, rng = build_decider(spec, start)[0], world.start(0).stock, np.random.default_rng(0)
    for today in world.periods(0):
        if today.now.period % 7 == 0 and not (crews and spec.kind == "auto"):
            site = request.warehouse.model_dump()
            for item, level, last in zip(
                site["items"], stock.level.tolist(), today.now.memory.last_demand.tolist(), strict=True
            ):
                item["on_hand"], item["demand"]["dependence"]["last_demand"] = level, None if last < 0 else last
            tree = {"method": "stochastic_program", "branching": getattr(spec, "branching", None), "time_limit": 5}
            options = {} if spec.kind == "auto" else tree
            crews.append(spec.staff or pickface.size_crew(pickface.StaffingRequest(warehouse=site, **options)).staff)
        now = replace(today.now, stock=stock, crews=(today.now.crew.sized(crews[-1]),))
        figures, (stock, *_) = live_through(now, decider.decide(now, Deadline(3), rng), today.demand)
        costs.append(sum(figures[: len(COSTS)]))
    print(
        f"waste-30-weeks, {request.names[place]}: cost {sum(costs):.0f}, "
        f"trucks {min(crews)} to {max(crews)}, mean {np.mean(crews):.1f}",
        flush=True,
    )
    return costs


def with_weekly_staff(_, body):
    request = pickface.SimulationRequest(**body)
    with multiprocessing.get_context("fork").Pool() as pool:
        places = list(reversed(range(len(request.deciders))))
        costs = pool.starmap(_weekly, [(request, place) for place in places], chunksize=1)
    return dict(zip(request.names, reversed(costs), strict=True))


def main(folder, *names):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name in names or EXPERIMENTS:
        series = (with_weekly_staff if name == "waste-30-weeks" else with_fixed_staff)(name, EXPERIMENTS[name]())
        draw(Path(folder) / f"{name}.png", name.replace("-", " ").capitalize(), series)


if __name__ == "__main__":
    main(*sys.argv[1:])
