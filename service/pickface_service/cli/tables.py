"""Results as tables in a terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import singledispatch
from typing import Any

from pydantic import BaseModel
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from pickface import DecideResult, PolicyResult, SimulationResult, StaffingResult


def printable(text: str) -> str:
    """Control characters in a user's text are shown, not obeyed."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def _cell(value: Any) -> Text:
    if isinstance(value, int | float):
        return Text(f"{value:,}" if isinstance(value, int) else f"{value:,.1f}", justify="right")
    return Text(printable(value or ""))


def print_table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column in columns:
        table.add_column(column, overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    console = Console()
    (console if console.is_terminal else Console(width=400)).print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Drawn without a thread of its own, because the solver forks."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, auto_refresh=False, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=200)

        def advance(share: float) -> None:
            if int(200 * share) > bar.tasks[0].completed:
                bar.update(task, completed=int(200 * share), refresh=True)

        yield advance


def _span(interval: tuple[float, float] | None) -> str:
    return f"{interval[0]:,.1f} to {interval[1]:,.1f}" if interval else ""


@singledispatch
def print_result(result: BaseModel) -> None:
    print(result.model_dump_json(indent=2))


@print_result.register
def _print_plan(result: DecideResult) -> None:
    print_table(
        ["priority", "sku", "location", "packs", "units", "saving", "reason"],
        [[t.priority, t.sku, t.location, t.packs, t.quantity, t.expected_saving, t.reason] for t in result.restocks],
    )
    if result.unmet:
        print()
        rows = [[face.sku, face.location, face.cause, face.units_short, face.reason] for face in result.unmet]
        print_table(["unmet", "location", "cause", "units short", "reason"], rows)
    if result.open_tasks:
        print()
        rows = [[task.sku, task.location, task.advice, task.reason] for task in result.open_tasks]
        print_table(["open task", "location", "advice", "reason"], rows)
    print(
        f"\nRestocks: {len(result.restocks):,}. Flex workers: {result.flex_workers}. "
        f"Expected cost today: {result.expected_cost.total:,.1f}. "
        f"Decided by {result.decider.kind} ({result.decider.termination}) in {result.decider.seconds:.2f} s."
    )
    if (week := result.workload[:7]) and week[0].staff_slots is not None:
        wanted = sum(day.wanted or 0 for day in week)
        if wanted > (slots := sum((day.staff_slots or 0) + day.flex_slots for day in week)):
            print(
                f"Overload: the faces would take {wanted:,.0f} restocks in {len(week)} days; the crew can do {slots:,}."
            )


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
    print(f"\nMeans of {result.runs:,} runs of {result.days:,} days.{bound}")


def print_saving(result: SimulationResult) -> None:
    """Of the second decider against the first."""
    rule, versus = result.deciders[0].name, result.deciders[1].versus_first
    share = "" if versus.relative is None else f" ({abs(versus.relative):.1%})"
    side = "more" if versus.difference > 0 else "less"
    print(f"pickface costs {abs(versus.difference):,.1f}{share} {side} than {rule}.")


@print_result.register
def _print_policy(result: PolicyResult) -> None:
    rows = [[each.sku, each.reorder_below, each.fill_to, each.cost_per_day] for each in result.values]
    print_table(["sku", "reorder below", "fill to", "cost a day"], rows)
    if result.staff is not None:
        print(f"\nFor a staff of {result.staff:,}.")


@print_result.register
def _print_staffing(result: StaffingResult) -> None:
    rows = [[each.staff, each.cost.total, _span(each.interval), each.flex_worker_days] for each in result.options]
    print_table(["staff", f"cost of {result.days} days", "95% interval", "flex worker days"], rows)
    print(f"\nA staff of {result.staff:,} costs least.")
