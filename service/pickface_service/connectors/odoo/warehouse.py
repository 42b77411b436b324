"""One of Odoo's warehouses, as a system that pickface can drive."""

import datetime
from collections.abc import Sequence

from pickface_service.connectors.odoo import history, transfers
from pickface_service.connectors.odoo.faces import RULE, read_faces
from pickface_service.connectors.odoo.locations import Locations
from pickface_service.connectors.odoo.session import Session, now
from pickface_service.connectors.odoo.stock import MOVE, Stock
from pickface_service.connectors.odoo.transfers import TRANSFER
from pickface_service.connectors.system import ConnectorError, Levels, Move, Restocked, Snapshot, Task

# Each right is a model and what is done to it. The role in Inventory that has it follows.
Rights = dict[tuple[str, str], str]
TO_READ: Rights = {(model, "read"): "User" for model in (RULE, MOVE, TRANSFER)}
TO_MAKE_TASKS: Rights = {(model, right): "User" for model in (TRANSFER, MOVE) for right in ("create", "write")}
TO_WRITE_LEVELS: Rights = {(RULE, "write"): "Administrator"}
LEVELS_IN_A_CALL = 100


class Warehouse:
    def __init__(self, session: Session, name: str | None, rights: Rights, purchase_packs: bool = False) -> None:
        for (model, right), role in (TO_READ | rights).items():
            if not session.call(model, "has_access", operation=right):
                lacking = f"The user {session.user!r} may not {right} {model}"
                raise ConnectorError(f"{lacking}. Give them the role {role} in Inventory")
        self.session, self.purchase_packs = session, purchase_packs
        self.locations, self.today = Locations(session, name), session.day_of(now())

    def read(self, history_days: int) -> Snapshot:
        session, today = self.session, self.today
        self._faces = faces = read_faces(session, self.locations, self.purchase_packs)
        history.read_history(session, faces, today, history_days)
        Stock(session, faces, faces.products, today).fill_in()
        for line, _ in history.read_restocks(session, faces, today, today + datetime.timedelta(1)):
            faces.products[line["product_id"]].brought_today += line["quantity_product_uom"]
        return Snapshot(today, list(faces.products.values()), faces.notices)

    def restocks(self, since: datetime.date) -> list[Restocked]:
        return [
            Restocked(f"line {line['id']}", face, self.session.day_of(line["date"]), line["quantity_product_uom"])
            for line, face in history.read_restocks(self.session, self._faces, since, self.today)
        ]

    def tasks(self) -> list[Task]:
        return list(transfers.read_tasks(self.session, self._faces, self.today))

    def create(self, date: datetime.date, moves: Sequence[Move]) -> None:
        transfers.create(self.session, self._faces, date, moves)

    def release(self, tasks: Sequence[Task]) -> None:
        transfers.release(self.session, self._faces, tasks, self.today)

    def cancel(self, tasks: Sequence[Task]) -> None:
        transfers.cancel(self.session, [task.id for task in tasks])

    def write_levels(self, levels: Sequence[Levels]) -> None:
        for first in range(0, len(levels), LEVELS_IN_A_CALL):
            some = levels[first : first + LEVELS_IN_A_CALL]
            ids = [self._faces.by_key[each.face.key].rule.id for each in some]
            changes = [{"product_min_qty": each.minimum, "product_max_qty": each.target} for each in some]
            self.session.call(RULE, "web_save_multi", ids=ids, vals_list=changes, specification={})
