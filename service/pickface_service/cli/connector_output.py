"""What a connector's command prints."""

import json
from typing import Any

from pickface import SimulationResult
from pickface.runtime.notices import Notice
from pickface_service.cli import tables
from pickface_service.cli.columns import Figure, print_table
from pickface_service.cli.planning import Format, print_as
from pickface_service.cli.text import print_csv, print_json
from pickface_service.connectors.runs import LEVEL_COLUMNS, TASK_COLUMNS, Plan
from pickface_service.documents import Document
from pickface_service.sheets import Order, along_the_walk, sources_in_words, write_csv


def _print_json(notices: list[Notice], **document: Any) -> None:
    document |= {"notices": list(map(vars, notices)), "warnings": [each.message for each in notices]}
    print_json(json.dumps(document, indent=2, ensure_ascii=False))


def _exactly(quantity: float | None) -> str:
    return "" if quantity is None else Figure(f"{quantity:,.15g}")


def show_plan(plan: Plan, applied: bool, output: Format, order: Order, notices: list[Notice]) -> None:
    """The crew's list has the open tasks of earlier runs too."""

    def in_order(tasks: list[Document]) -> list[Document]:
        return sorted(tasks, key=along_the_walk) if order is Order.WALK else tasks

    def print_tasks(crew: str | None) -> None:
        names = {"priority": "priority", "sku": "sku", "from": "source", "to": "location", "quantity": "quantity"}
        made = {"task": "task", "state": "state"} if applied or plan.earlier else {}
        names |= {"unit": "unit", **made, **({"bins": "sources"} if made else {}), "reason": "reason"}
        if own := [task | {"quantity": _exactly(task["quantity"])} for task in listed if task["crew"] == crew]:
            print_table(list(names), [[task[field] for field in names.values()] for task in own])

    listed: list[Document] = [
        task | {"sources": sources_in_words(task["sources"])} for task in in_order(plan.earlier + plan.tasks)
    ]
    if output is Format.JSON:
        tasks = {"tasks": in_order(plan.tasks), "earlier_tasks": in_order(plan.earlier)}
        result = plan.result.model_dump(mode="json")
        _print_json(notices, date=str(plan.date), applied=applied, **tasks, plan=result)
    elif output is Format.CSV:
        print_csv(write_csv(TASK_COLUMNS, listed))
    else:
        print(f"The plan for {plan.date}.")
        tables.print_plan(plan.result, print_tasks)
        outcome = f"Tasks made: {len(plan.tasks):,}." if applied else "Nothing was changed. --apply makes the tasks."
        print(outcome + f" Still open from earlier runs: {len(plan.earlier):,}." * bool(plan.earlier))


def show_levels(rows: list[Document], applied: bool, output: Format, notices: list[Notice]) -> None:
    if output is Format.JSON:
        _print_json(notices, applied=applied, levels=rows)
    elif output is Format.CSV:
        print_csv(write_csv(LEVEL_COLUMNS, rows))
    else:
        cells = [
            [row[name] if name in LEVEL_COLUMNS[:3] else _exactly(row[name]) for name in LEVEL_COLUMNS] for row in rows
        ]
        print_table([name.replace("_", " ") for name in LEVEL_COLUMNS], cells)
        changed = sum((row["minimum"], row["target"]) != (row["minimum_now"], row["target_now"]) for row in rows)
        outcome = "They were written." if applied else "Nothing was changed. --apply writes them."
        print(f"\nFaces with new levels: {changed:,} of {len(rows):,}." + f" {outcome}" * bool(changed))


def show_replay(result: SimulationResult, output: Format) -> None:
    print_as("/simulations", result, output)
    if output is Format.TABLE:
        tables.print_saving(result)
