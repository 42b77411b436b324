"""Tasks as internal shipments. Their reference names their day and face."""

import contextlib
import datetime
import re
from collections.abc import Iterator, Sequence

from pickface_service.connectors.system import State, Task
from pickface_service.connectors.tryton.faces import Point, key_of
from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Row, Session

SHIPMENT = "stock.shipment.internal"
REFERENCE = re.compile(r"pickface ([0-9]{4}-[0-9]{2}-[0-9]{2}) ([0-9]+)@([0-9]+)")
STATES = {"draft": State.NEW, "waiting": State.WAITING, "done": State.DONE, "cancelled": State.CANCELLED}
# A draft with a number has been handed over before, and somebody has taken it back.
TAKEN_BACK = [("reference", "like", "pickface %"), ("state", "=", "draft"), ("number", "!=", None)]


def _state(row: Row, today: datetime.date) -> State:
    taken_back = row["state"] == "draft" and row["number"]
    put_off = row["state"] in ("draft", "waiting") and (row["planned_date"] or today) > today
    return State.WITHDRAWN if taken_back or put_off else STATES.get(row["state"], State.READY)


def read_tasks(session: Session, locations: Locations, today: datetime.date) -> Iterator[Task]:
    current = ["OR", ("reference", "like", f"pickface {today} %"), ("state", "not in", ["done", "cancelled"])]
    domain = [("company", "=", session.context["company"]), ("reference", "like", "pickface %"), current]
    domain.append(("to_location", "child_of", [locations.warehouse, locations.storage], "parent"))
    fields = "reference", "number", "state", "planned_date", "to_location", "create_uid.login"
    for row in session.rows(SHIPMENT, domain, [*fields, "moves.internal_quantity", "moves.state"]):
        named = REFERENCE.fullmatch(row["reference"])
        if named and int(named[3]) == row["to_location"]:
            with contextlib.suppress(ValueError):
                date = datetime.date.fromisoformat(named[1])
                ours = (row["create_uid."] or {}).get("login", "").lower() == session.user.lower()
                quantity = sum(move["internal_quantity"] for move in row["moves."] if move["state"] != "cancelled")
                face = key_of(int(named[2]), int(named[3]))
                yield Task(row["id"], face, date, _state(row, today), row["number"], round(quantity, 9), ours)


def create(session: Session, date: datetime.date, moves: Sequence[tuple[Point, float]]) -> None:
    """As drafts, since Tryton's planner deletes requests. One call is one transaction."""
    shipments = []
    for point, quantity in moves:
        shared = {"company": session.context["company"], "planned_date": date}
        shared |= {"from_location": point.source, "to_location": point.location}
        move = shared | {"product": point.product, "unit": point.unit, "quantity": float(quantity)}
        reference = f"pickface {date} {point.face.key}"
        shipments.append(shared | {"reference": reference, "planned_start_date": date, "moves": [("create", [move])]})
    session.call(SHIPMENT, "create", shipments)


def release(session: Session, tasks: Sequence[Task]) -> None:
    if new := [task.id for task in tasks if task.state == State.NEW]:
        session.call(SHIPMENT, "wait", new)
    session.call(SHIPMENT, "assign_try", [task.id for task in tasks])
