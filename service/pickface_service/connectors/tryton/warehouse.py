"""One of Tryton's warehouses, as a system that pickface can drive."""

import datetime
from collections.abc import Sequence

from pickface_service.connectors.system import ConnectorError, Levels, Move, Restocked, Snapshot, Task
from pickface_service.connectors.tryton import moves, shipments
from pickface_service.connectors.tryton.faces import ORDER_POINT, read_layout
from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Session
from pickface_service.connectors.tryton.shipments import MOVE, SHIPMENT

# Each right is a model and what is done to it. Tryton's own group that has it follows.
Rights = dict[tuple[str, str], str]
TO_READ: Rights = {(model, "read"): "Stock" for model in (MOVE, SHIPMENT, ORDER_POINT, "stock.location")}
TO_MAKE_TASKS: Rights = {(model, right): "Stock" for model in (SHIPMENT, MOVE) for right in ("create", "write")}
TO_WRITE_LEVELS: Rights = {(ORDER_POINT, "write"): "Stock Administration"}
LEVELS_IN_A_CALL = 25  # Tryton checks them in one query, and with 100 that is too deep for SQLite.


def _check_access(session: Session, rights: Rights) -> None:
    """Before any work. Tryton's own refusal is in the user's language, and names no group."""
    if not list(session.rows("ir.model", [("name", "=", ORDER_POINT)], ["id"])):
        raise ConnectorError("This database has no order points. Activate Tryton's module stock_supply")
    granted = session.call("ir.model.access", "get_access", sorted({model for model, _ in rights}))
    for (model, right), group in rights.items():
        if not granted[model][right]:
            raise ConnectorError(f"The user {session.user!r} may not {right} {model}. Add them to the group {group}")
    if not session.context.get("company"):
        raise ConnectorError(f"The user {session.user!r} has no current company. Set one in Tryton")


class Warehouse:
    def __init__(self, session: Session, name: str | None, rights: Rights, purchase_packs: bool = False) -> None:
        _check_access(session, TO_READ | rights)
        self.session, self.purchase_packs = session, purchase_packs
        self.locations = Locations(session, name)
        self.today: datetime.date = session.call("ir.date", "today")  # In the company's time zone.

    def read(self, history_days: int) -> Snapshot:
        self._layout = layout = read_layout(self.session, self.locations, self.purchase_packs)
        moves.read_history(self.session, layout, self.today, history_days)
        moves.read_stock(self.session, layout, self.today)
        return Snapshot(self.today, list(layout.products.values()), layout.notices)

    def restocks(self, since: datetime.date) -> list[Restocked]:
        return list(moves.read_restocks(self.session, self._layout, since, self.today))

    def tasks(self) -> list[Task]:
        return list(shipments.read_tasks(self.session, self.locations, self.today))

    def create(self, date: datetime.date, moves: Sequence[Move]) -> None:
        shipments.create(self.session, date, [(self._layout.by_key[face.key], quantity) for face, quantity in moves])

    def release(self, tasks: Sequence[Task]) -> None:
        shipments.release(self.session, self.locations, self._layout.by_key.values(), tasks, self.today)

    def cancel(self, tasks: Sequence[Task]) -> None:
        shipments.cancel(self.session, tasks, self.today)

    def write_levels(self, levels: Sequence[Levels]) -> None:
        for first in range(0, len(levels), LEVELS_IN_A_CALL):
            changes = [
                part
                for face, minimum, target in levels[first : first + LEVELS_IN_A_CALL]
                for part in (
                    [self._layout.by_key[face.key].rule.id],
                    {"min_quantity": float(minimum), "target_quantity": float(target)},
                )
            ]
            self.session.call(ORDER_POINT, "write", *changes)
