"""A stored site's report, in a terminal or as a sheet."""

from pickface_service.cli.columns import print_table
from pickface_service.sheets import write_csv
from pickface_service.sites.schema.report import Figures, Measured, Outcome, Report, Saving, TaskCounts

WAYS = {"expected": "expected", "actual": "actual", "own_rule": "your min/max", "pickface": "pickface"}
SAVINGS = {
    "actual_against_own_rule": ("The site's work cost", "your min/max would have"),
    "pickface_against_actual": ("Following pickface would have cost", "the site's work did"),
    "pickface_against_own_rule": ("Following pickface would have cost", "your min/max"),
}
MOST_DAYS = 31  # In a terminal.


def _saving_in_words(saving: Saving, one: str, other: str) -> str:
    sign = 1 if saving.amount >= 0 else -1
    share = "" if saving.share is None else f" ({abs(saving.share):.1%})"
    words = f"{one} {abs(saving.amount):,.1f}{share} {'less' if sign > 0 else 'more'} than {other}"
    if not saving.interval:
        return f"{words}."
    low, high = sorted(sign * each for each in saving.interval)
    return f"{words}; the 95% interval is {low:,.1f} to {high:,.1f}{', so that could be chance' * (low < 0)}."


def _print_measured(what: str, figure: Measured, form: str, cases: str) -> None:
    if figure.measured is not None:
        print(
            f"{what}: {figure.measured:{form}} over {figure.cases:,} {cases}. The plans assume {figure.in_use:{form}}."
        )


def print_report(report: Report) -> None:
    if not report.days:
        return
    ways = [way for way in WAYS if getattr(report.cost, way) is not None]

    def cells(figures: Figures, shown: list[str]) -> list[object]:
        counts = [figures.tasks.planned, figures.tasks.followed, figures.tasks.restocks]
        return [*counts, *(getattr(part, way) for part in (figures.units_short, figures.cost) for way in shown)]

    def heads(shown: list[str]) -> list[str]:
        return [
            "tasks",
            "followed",
            "restocks",
            *(f"{what}, {WAYS[way]}" for what in ("short", "cost") for way in shown),
        ]

    print(f"From {report.start} to {report.end}.\n")
    print_table(
        ["", "units short", "cost"],
        [[WAYS[way], getattr(report.units_short, way), getattr(report.cost, way)] for way in ways],
    )
    print()
    for name, words in SAVINGS.items():
        if saving := getattr(report.savings, name):
            print(_saving_in_words(saving, *words))
    tasks, ranges = report.tasks, report.ranges
    print(
        f"Tasks: {tasks.planned:,} planned, {tasks.followed:,} followed, {tasks.done:,} marked as done "
        f"and {tasks.failed:,} as failed. Restocks in all: {tasks.restocks:,}."
    )
    if ranges.held is not None:
        print(
            f"Demand lay within the forecast's range {ranges.held:.1%} of the time, and should {ranges.expected:.1%}."
        )
    _print_measured("Late restocks", report.late_chance, ".1%", "tasks")
    _print_measured("The error of a count", report.count_sd, ",.1f", "counts")
    own = [way for way in ways if way in ("expected", "actual")]
    print(f"\nThe last {MOST_DAYS} days. --format csv has all." if len(report.days) > MOST_DAYS else "")
    print_table(["date", *heads(own)], [[str(day.date), *cells(day, own)] for day in report.days[-MOST_DAYS:]])
    if worst := [face for face in report.worst if face.units_short.actual]:
        print()
        print_table(
            ["most short", "location", *heads(own)], [[each.sku, each.location, *cells(each, own)] for each in worst]
        )


def report_sheet(report: Report) -> str:
    """A row for each day."""
    parts = {"tasks": TaskCounts.model_fields, "units_short": Outcome.model_fields, "cost": Outcome.model_fields}
    columns = [(part, name) for part, names in parts.items() for name in names]
    rows = [
        {"date": str(day.date)} | {f"{part}_{name}": getattr(getattr(day, part), name) for part, name in columns}
        for day in report.days
    ]
    return write_csv(["date", *map("_".join, columns)], rows)
