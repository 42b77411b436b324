"""Tasks as internal shipments. Their reference names their day and face."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from pickface_service.connectors.layout import Point
from pickface_service.connectors.system import Source, State, Task
from pickface_service.connectors.tasks import MARK, named_in, reference_of
from pickface_service.connectors.tryton import stock
from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Row, Session

SHIPMENT, MOVE = "stock.shipment.internal", "stock.move"
STATES = {"draft": State.NEW, "waiting": State.WAITING, "done": State.DONE, "cancelled": State.CANCELLED}
OF_A_DRAFT = ("state", "internal_quantity", "product", "product.default_uom")
OPEN_TASK = [("reference", "like", f"{MARK}%"), ("state", "not in", ["done", "cancelled"])]
# A draft with a number has been handed over before, and somebody has taken it back.
TAKEN_BACK = [("reference", "like", f"{MARK}%"), ("state", "=", "draft"), ("number", "!=", None)]


def _state(row: Row, today: datetime.date) -> State:
    taken_back = row["state"] == "draft" and row["number"]
    put_off = row["state"] in ("draft", "waiting") and (row["planned_date"] or today) > today
    return State.WITHDRAWN if taken_back or put_off else STATES.get(row["state"], State.READY)


def read_tasks(session: Session, locations: Locations, today: datetime.date) -> Iterator[Task]:
    current = ["OR", ("reference", "like", f"{reference_of(today)}%"), ("state", "not in", ["done", "cancelled"])]
    domain = [("company", "=", session.context["company"]), ("reference", "like", f"{MARK}%"), current]
    domain.append(("to_location", "child_of", [locations.warehouse, locations.storage], "parent"))
    fields = "reference", "number", "state", "planned_date", "to_location", "create_uid.login"
    for row in session.rows(
        SHIPMENT, domain, [*fields, "moves.internal_quantity", "moves.state", "moves.from_location"]
    ):
        if named := named_in(row["reference"], row["to_location"]):
            ours = (row["create_uid."] or {}).get("login", "").lower() == session.user.lower()
            quantity = sum(move["internal_quantity"] for move in row["moves."] if move["state"] != "cancelled")
            reserved = (move for move in row["moves."] if move["state"] in ("assigned", "done"))
            bins = tuple(Source(locations.label(move["from_location"]), move["internal_quantity"]) for move in reserved)
            yield Task(row["id"], *named, _state(row, today), row["number"], round(quantity, 9), ours, bins)


def create(session: Session, date: datetime.date, moves: Sequence[tuple[Point, float]]) -> None:
    """As drafts, since Tryton's planner deletes requests. One call is one transaction."""
    shipments = []
    for (face, rule), quantity in moves:
        shared = {"company": session.context["company"], "planned_date": date}
        shared |= {"from_location": rule.source, "to_location": rule.location}
        move = shared | {"product": rule.product, "unit": rule.unit, "quantity": float(quantity)}
        reference = reference_of(date, face.key)
        shipments.append(shared | {"reference": reference, "planned_start_date": date, "moves": [("create", [move])]})
    session.call(SHIPMENT, "create", shipments)


def _bring_forward(session: Session, tasks: Sequence[Task], today: datetime.date) -> None:
    """Tryton neither assigns nor cancels a move that is planned in a closed stock period. Today is never in one.

    The shipment keeps its own date, which Tryton lets only a draft change.
    """
    own = ("shipment", "in", [f"{SHIPMENT},{task.id}" for task in tasks])
    late = session.rows(MOVE, [own, ("state", "=", "draft"), ("planned_date", "<", today)], ["id"])
    if ids := [row["id"] for row in late]:
        session.call(MOVE, "write", ids, {"planned_date": today})


def cancel(session: Session, tasks: Sequence[Task], today: datetime.date) -> None:
    _bring_forward(session, tasks, today)
    session.call(SHIPMENT, "cancel", [task.id for task in tasks])


def release(
    session: Session, locations: Locations, points: Collection[Point], tasks: Sequence[Task], today: datetime.date
) -> None:
    """Tryton takes the stock from anywhere in a shipment's source but its very goal.

    It is left to choose, unless it could take from a face of the product, or the source has too many bins for it.
    """
    if new := [task.id for task in tasks if task.state == State.NEW]:
        session.call(SHIPMENT, "wait", new)
    _bring_forward(session, tasks, today)
    plain, fields = [], ["from_location", "to_location", *(f"moves.{name}" for name in OF_A_DRAFT)]
    for row in session.rows(SHIPMENT, [("id", "in", [task.id for task in tasks])], fields):
        products, bins = {move["product"] for move in row["moves."]}, set(locations.inside[row["from_location"]])
        faces = {each for _, rule in points if rule.product in products for each in locations.inside[rule.location]}
        if bins.isdisjoint(faces - {row["to_location"]}) and len(bins) <= stock.MOST_LOCATIONS:
            plain.append(row["id"])
        elif _choose_bins(session, locations, row, bins - faces - {row["to_location"]}, today):
            session.call(SHIPMENT, "assign_try", [row["id"]])  # At once, so that the next finds this stock taken.
    if plain:
        session.call(SHIPMENT, "assign_try", plain)


def _choose_bins(session: Session, locations: Locations, shipment: Row, bins: set[int], today: datetime.date) -> bool:
    """Replaces its draft moves by moves from these bins. If they lack the stock, nothing is changed."""

    def preference(id: int) -> tuple[Any, ...]:
        """Tryton's own order is the source itself, and then by name. The input and output zones come last here."""
        return not locations.stores(id), id != shipment["from_location"], locations.rows[id]["name"], id

    drafts, moves = [move for move in shipment["moves."] if move["state"] == "draft"], []
    for product in {move["product"] for move in drafts}:
        own = [move for move in drafts if move["product"] == product]
        lacking = round(sum(move["internal_quantity"] for move in own), 9)
        shared = {"company": session.context["company"], "product": product}
        receipts: list[Any] = [(name, "=", value) for name, value in (shared | {"state": "done"}).items()]
        receipts.append(("to_location", "child_of", [shipment["from_location"]], "parent"))
        ever_stocked = bins.intersection(each for (each,) in session.tuples(MOVE, receipts, ["to_location.id"]))
        free = stock.unreserved(session, product, list(ever_stocked), today)
        shared |= {"unit": own[0]["product."]["default_uom"], "to_location": shipment["to_location"]}
        for each in sorted(free, key=preference):
            if taken := min(free[each], lacking):
                moves.append(shared | {"from_location": each, "quantity": taken, "planned_date": today})
                lacking = round(lacking - taken, 9)
        if lacking:
            return False
    changes = [("delete", [move["id"] for move in drafts]), ("create", moves)]
    session.call(SHIPMENT, "write", [shipment["id"]], {"moves": changes})
    return True
