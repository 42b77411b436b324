"""Results as tables in a terminal."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import singledispatch
from typing import Any

from pydantic import BaseModel

from pickface import CapacityResult, DecideResult, PolicyResult, SimulationResult, StaffingResult
from pickface.questions.decide.waste import for_a_collector
from pickface.runtime.errors import name_some
from pickface.runtime.notices import in_weeks
from pickface.schema.decide import ComingWave, CrewPlan, Restock, Route
from pickface.schema.forecasts import Effect, ForecastDay, ForecastResult
from pickface.schema.policies import CrewStaff
from pickface_service.cli.columns import Figure, print_table
from pickface_service.cli.text import print_json, printable
from pickface_service.sheets import level_rows, sources_in_words

QUANTITIES = ("quantity", "min", "max", "reserve", "capacity_now", "capacity")


def _span(interval: tuple[float, float] | None) -> str:
    return f"{interval[0]:,.1f} to {interval[1]:,.1f}" if interval else ""


def _cells(row: Mapping[str, Any], fields: Iterable[str]) -> list[Any]:
    """A quantity keeps all its decimals."""
    exact: dict[str, str] = {name: Figure(f"{row[name]:,}") for name in QUANTITIES if row.get(name) is not None}
    exact |= {"arrives": str(row["arrives"])} if row.get("arrives") else {}
    return [exact.get(name, row[name]) for name in fields]


@singledispatch
def print_result(result: BaseModel) -> None:
    print_json(result.model_dump_json(indent=2))


def _in_words(text: str, result: DecideResult) -> str:
    text = in_weeks(text) if result.period == "week" else text
    return for_a_collector(text) if result.holds == "waste" else text


def _print_tasks(tasks: Sequence[Restock], result: DecideResult) -> None:
    first = "stop" if result.routes else "priority"
    columns = {first: first, "sku": "sku"} | (
        {} if result.routes and not any(task.location for task in tasks) else {"location": "location"}
    )
    columns |= {"to collect": "quantity"} if result.holds == "waste" else {"packs": "packs", "units": "quantity"}
    columns |= {"unit": "unit"} if any(task.unit for task in tasks) else {}
    columns |= {"minutes": "minutes"} if any(task.minutes is not None for task in tasks) else {}
    columns |= {"arrives": "arrives"} if any(task.lead_time and task.arrives for task in tasks) else {}
    columns |= {"from": "sources"} if any(task.sources and not task.route for task in tasks) else {}
    columns |= {"saving": "expected_saving", "reason": "reason"}
    rows = [vars(task) | {"sources": sources_in_words(list(map(vars, task.sources)))} for task in tasks]
    print_table(list(columns), [_cells(row, columns.values()) for row in rows])


def _print_route(route: Route, tasks: Sequence[Restock], result: DecideResult) -> None:
    print(
        f"Route {route.number}, for worker {route.worker}: {route.minutes:,.1f} minutes, of which "
        f"{route.travel_minutes:,.1f} are travel. Load: {round(route.load, 2):,.10g}."
    )
    if fetches := [vars(stop) for stop in route.stops if stop.action == "fetch"]:
        print_table(
            ["first fetch", "sku", "lot", "units"],
            [_cells(stop, ("location", "sku", "lot", "quantity")) for stop in fetches],
        )
        print()
    _print_tasks(sorted(tasks, key=lambda task: task.stop or 0), result)


def _use_of(crew: CrewPlan, result: DecideResult) -> str:
    return _in_words(f"{round(crew.used, 1):,.10g} of {round(crew.available, 1):,.10g} {crew.unit}", result)


def _slots(wave: ComingWave) -> int | None:
    return None if wave.staff_slots is None else wave.staff_slots + wave.flex_slots


def _print_overload(crew: CrewPlan, result: DecideResult) -> None:
    week = crew.workload[:7]
    if crew.unit == "minutes":
        days = [(day.wanted_minutes, day.staff_minutes, day.flex_minutes) for day in week]
    else:
        days = [(day.wanted, day.staff_slots, day.flex_slots) for day in week]
    wanted, staff, flex = (sum(day[column] or 0 for day in days) for column in range(3))
    if wanted > staff + flex:
        who = f"the crew {printable(crew.id)}" if crew.id else "the crew"
        asked = _in_words(f"the faces would take {wanted:,.0f} {crew.unit} in {len(week)} days", result)
        print(f"Overload: {asked}; {who} can do {staff + flex:,.0f}.")


@print_result.register
def _print_plan(result: DecideResult) -> None:
    def print_tasks(crew: str | None) -> None:
        tasks = [task for task in result.restocks if task.crew == crew]
        for place, route in enumerate(each for each in result.routes if each.crew == crew):
            print(end="\n" * bool(place))
            _print_route(route, [task for task in tasks if task.route == route.number], result)
        if not result.routes and (tasks or crew is None):
            _print_tasks(tasks, result)

    print_plan(result, print_tasks)


def print_plan(result: DecideResult, print_tasks: Callable[[str | None], None]) -> None:
    """`print_tasks` is given each crew's id, or None where crews have none."""
    named = [crew for crew in result.crews if crew.id]
    if wave := result.wave:
        day, gone = f" of {wave.date}" * bool(wave.date), f", of which {wave.gone:.0%} has gone" * bool(wave.gone)
        print(f"Wave {wave.number}{day}, {wave.start} to {wave.end}{gone}.")
    for place, crew in enumerate(named):
        print(
            "\n" * bool(place)
            + f"Crew {printable(crew.id or '')}: {_use_of(crew, result)}. Flex workers: {crew.flex_workers}."
        )
        print_tasks(crew.id)
    if not named:
        print_tasks(None)
    if result.unmet:
        print()
        rows = [[face.sku, face.location, face.cause, face.units_short, face.reason] for face in result.unmet]
        print_table(["unmet", "location", "cause", _in_words("units short", result), "reason"], rows)
    if result.open_tasks:
        print()
        rows = [[task.sku, task.location, task.advice, task.reason] for task in result.open_tasks]
        print_table(["open task", "location", "advice", "reason"], rows)
    if result.skipped:
        print()
        print_table(
            ["no task", "location", "reason"], [[face.sku, face.location, face.reason] for face in result.skipped]
        )
    if len(result.waves) > 1:
        print()
        rows = [
            [f"{each.start} to {each.end}", each.demand, each.restocks, each.wanted, _slots(each)]
            for each in result.waves
        ]
        print_table(["wave", "units expected", _in_words("restocks", result), "wanted", "crew can do"], rows)
    timed = "".join(f", in {_use_of(crew, result)}" for crew in result.crews if crew.unit == "minutes" and not named)
    count = _in_words(f"restocks: {len({task.sku for task in result.restocks}):,}", result).capitalize()
    print(
        f"\n{count}{timed}. Flex workers: {result.flex_workers}. "
        f"Expected cost {'in this wave' if wave else _in_words('today', result)}: {result.expected_cost.total:,.1f}. "
        f"Decided by {result.decider.kind} ({result.decider.termination}) in {result.decider.seconds:.2f} s."
    )
    for crew in result.crews:
        _print_overload(crew, result)


@print_result.register
def _print_simulation(result: SimulationResult) -> None:
    columns = ["decider", "cost", "95% interval", "against first", "95% interval", "restocks", "units short", "seconds"]
    rows = []
    for each in result.deciders:
        against = [each.versus_first.difference, _span(each.versus_first.interval)]
        rows.append(
            [each.name, each.cost.total, _span(each.interval), *against, each.restocks, each.bulk_picks, each.seconds]
        )
    print_table(columns, rows)
    bound = "" if result.lower_bound is None else f" No decider can expect to cost less than {result.lower_bound:,.1f}."
    runs = "One run" if result.runs == 1 else f"Means of {result.runs:,} runs"
    print(f"\n{runs} of {result.days:,} days.{bound}")


def print_saving(result: SimulationResult) -> None:
    """Of the second decider against the first."""
    rule, versus = result.deciders[0].name, result.deciders[1].versus_first
    share = "" if versus.relative is None else f" ({abs(versus.relative):.1%})"
    side = "more" if versus.difference > 0 else "less"
    verdict = f"pickface costs {abs(versus.difference):,.1f}{share} {side} than {rule}."
    if versus.interval:
        low, high = versus.interval
        verdict += f" The 95% interval of the saving is {_span((0 - high, 0 - low))}."
        verdict += " That could be chance." * (low < 0 < high)
    print(verdict)


def _by_crew(crews: Sequence[CrewStaff]) -> str:
    return f" ({', '.join(f'{printable(crew.id)} {crew.staff:,}' for crew in crews)})" if crews else ""


@print_result.register
def _print_policy(result: PolicyResult) -> None:
    rows = level_rows(result.model_dump()["values"])
    more = [name for name in ("reserve", "every_days") if any(row[name] is not None for row in rows)]
    print_table(
        ["sku", "location", "min", "max", "cost a day", *(name.replace("_", " ") for name in more)],
        [_cells(row, ("sku", "location", "min", "max", "cost_per_day", *more)) for row in rows],
    )
    print("\nRestock at or below the min, up to the max. Without a min, never.")
    if result.staff is not None:
        print(f"For a staff of {result.staff:,}{_by_crew(result.crews)}.")


@print_result.register
def _print_staffing(result: StaffingResult) -> None:
    for name, options in [(crew.id, crew.options) for crew in result.crews] or [("", result.options)]:
        if name:
            print(f"Crew {printable(name)}")
        rows = [[each.staff, each.cost.total, _span(each.interval), each.flex_worker_days] for each in options]
        print_table(["staff", f"cost of {result.days} days", "95% interval", "flex worker days"], rows)
        print()
    print(f"A staff of {result.staff:,}{_by_crew(result.crews)} costs least.")


@print_result.register
def _print_changes(result: CapacityResult) -> None:
    columns = {"sku": "sku", "location": "location", "holds": "capacity_now", "should hold": "capacity"}
    columns |= (
        {"from bin": "bin_now", "to bin": "bin"} if any(each.bin or each.bin_now for each in result.changes) else {}
    )
    so_far, costs = itertools.accumulate(each.saving_per_day for each in result.changes), result.cost_per_day
    rows = [
        [step, *_cells(vars(each), columns.values()), *map(_cents, (each.saving_per_day, total))]
        for step, (each, total) in enumerate(zip(result.changes, so_far, strict=True), start=1)
    ]
    if rows:
        print_table(["step", *columns, "saving a day", "so far"], rows)
    print(f"\nChanges: {len(rows):,}." if rows else "No change pays.", end=" ")
    print(f"Cost a day: {costs.now:,.2f} now, {costs.advised:,.2f} as advised, and at least {costs.bound:,.2f}.")
    for each in result.space:
        where = "" if each.zone is None else f" in {printable(each.zone)}" if each.zone else " outside the zones"
        print(f"Space{where}: {each.now:,.7g} now, {each.advised:,.7g} as advised, of {each.available:,.7g}.")


def _cents(amount: float) -> Figure:
    return Figure(f"{amount:z,.2f}")


@print_result.register
def _print_forecast(result: ForecastResult) -> None:
    """The items' days are added up."""
    days = [
        [str(each[0].date or place), sum(day.mean for day in each), name_some(_occasions(each), 3)]
        for place, each in enumerate(zip(*(item.days for item in result.items), strict=True))
    ]
    print_table(
        ["day", f"units of {len(result.items):,} items" if len(result.items) > 1 else "units", "occasions"], days
    )
    if result.effects:
        print()
        rows = [
            [each.name, each.seen, *_learned(each), *(_factor(side) for side in (each.before, each.after))]
            for each in result.effects
        ]
        print_table(["learned of", "times seen", "factor", "95% interval", "before", "after"], rows)


def _occasions(days: Sequence[ForecastDay]) -> list[str]:
    return list(dict.fromkeys(name for day in days for name in day.occasions))


def _factor(factor: float | None) -> str:
    return "" if factor is None else f"{factor:.2f}"


def _learned(effect: Effect) -> tuple[str, str]:
    if effect.closed_chance == 1:
        return "closed", ""
    if effect.stated_factors and not effect.seen:
        return f"{name_some(list(map(_factor, effect.stated_factors)), 3)}, as given", ""
    closing = f", or closed ({effect.closed_chance:.0%})" if effect.closed_chance else ""
    return _factor(effect.factor) + closing, " to ".join(map(_factor, effect.interval))
