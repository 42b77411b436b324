"""What Odoo's quants and open moves say of the faces: their stock, what is on its way, and what is free in bulk."""

import datetime
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from pickface_service.connectors.notes import Note
from pickface_service.connectors.odoo.faces import Faces
from pickface_service.connectors.odoo.history import LINE, OF_A_LINE, is_pick
from pickface_service.connectors.odoo.quants import NOTHING, Quant, as_sources, available, lot_names, read_quants, take
from pickface_service.connectors.odoo.session import Row, Session
from pickface_service.connectors.system import Face
from pickface_service.connectors.tasks import named_in

MOVE = "stock.move"
OPEN = ("state", "not in", ["done", "cancel"])
OF_A_MOVE = ("product_id", "product_qty", "location_id", "location_dest_id", "state", "date", "origin", "picking_id")
OF_ITS_STOCK = ("location_id", "lot_id", "package_id", "owner_id")  # Which quant a line has reserved.


def with_lines(session: Session, moves: dict[int, Row]) -> dict[int, Row]:
    """Each gets its `lines`. Those of an open move are what it has reserved."""
    for move in moves.values():
        move["lines"] = []
    for line in session.rows(LINE, [("move_id", "in", list(moves))], [*OF_A_LINE, *OF_ITS_STOCK, "picked"]):
        moves[line["move_id"]]["lines"].append(line)
    return moves


def _is_task(move: Row) -> bool:
    return bool(named_in(move["origin"] or "", move["location_dest_id"]))


class Stock:
    """Of some products, now. The moves come first: one that is done meanwhile is then seen twice, and not missed."""

    def __init__(self, session: Session, layout: Faces, products: Collection[int], today: datetime.date) -> None:
        self.session, self.layout, self.today = session, layout, today
        # By key, copies of the layout's faces, which get the figures.
        self.faces = {face.key: replace(face) for id in products for face, _ in layout.points[id]}
        # These go by product.
        self._in_bulk: dict[int, list[Quant]] = defaultdict(list)
        self._orders: dict[int, float] = defaultdict(float)
        self._brought: dict[int, float] = defaultdict(float)
        self._overdue: set[int] = set()
        self._to_reserve: list[tuple[Row, float]] = []  # The transfers that will take so much more from bulk.

        storage = list(layout.locations.storage)
        here = "|", ("location_id", "in", storage), ("location_dest_id", "in", storage)
        domain = [("product_id", "in", list(products)), OPEN, *here]
        self.moves = with_lines(session, session.by_id(MOVE, domain, OF_A_MOVE))
        for quant in read_quants(session, products, storage):
            if face := self._face_at(quant.product, quant.location):
                face.on_hand += quant.quantity
                face.allocated += quant.reserved
                face.blocked += max(quant.free, 0) * quant.has_expired
            elif not quant.has_expired:
                self._in_bulk[quant.product].append(quant)
        for move in self.moves.values():
            if move["state"] != "draft":
                self._count(move)

    def bulk(self, product: int, source: int) -> list[Quant]:
        tree = self.layout.locations
        return available([each for each in self._in_bulk[product] if tree.within(each.location, source)])

    def _face_at(self, product: int, location: int) -> Face | None:
        face = self.layout.face_at(product, location)
        return face and self.faces[face.key]

    def _ends(self, row: Row) -> tuple[Face | None, Face | None]:
        """The faces that a move or a line leaves and reaches."""
        product = row["product_id"]
        return self._face_at(product, row["location_id"]), self._face_at(product, row["location_dest_id"])

    def _bring(self, row: Row, face: Face, quantity: float) -> None:
        face.incoming += quantity
        self._brought[row["product_id"]] += quantity * (row["location_id"] in self.layout.locations.storage)

    def _count(self, move: Row) -> None:
        """Odoo reserves as soon as a transfer is confirmed, also for a later day. Only one that is due brings stock."""
        day = self.session.day_of(move["date"])
        # A receipt's lines reserve nothing. They only say where its goods will go, if they come.
        is_receipt = move["location_id"] in self.layout.locations.without_stock
        lines = [] if is_receipt and day != self.today else move["lines"]
        for line in lines:
            (leaves, reaches), quantity = self._ends(line), line["quantity_product_uom"]
            if reaches and reaches is leaves:
                reaches.allocated -= quantity
            elif reaches and day <= self.today:
                self._bring(line, reaches, quantity)
            elif leaves and day <= self.today and is_pick(move, self.layout):
                # It is a part of today's demand. As allocated stock, it would come on top of the forecast.
                leaves.allocated -= quantity
                self._orders[move["product_id"]] += quantity
        rest = move["product_qty"] - sum(line["quantity_product_uom"] for line in lines)
        if rest > NOTHING and day <= self.today:
            self._count_unreserved(move, rest, is_late=day < self.today)

    def _count_unreserved(self, move: Row, quantity: float, is_late: bool) -> None:
        """A late order is still wanted, and so is a task. Any other late move is taken as forgotten."""
        leaves, reaches = self._ends(move)
        if is_pick(move, self.layout):
            # One that waits for another move will get that move's goods.
            self._orders[move["product_id"]] += quantity * (move["state"] != "waiting")
        elif reaches and reaches is leaves:
            return
        elif is_late and not _is_task(move):
            self._overdue.update([move["product_id"]] if reaches else [])
        else:
            if reaches:
                self._bring(move, reaches, quantity)
            if leaves:
                leaves.allocated += quantity
            else:
                self._to_reserve.append((move, quantity))

    def fill_in(self) -> None:
        """Gives the layout's products these figures. For a plan, the tasks that are drafts are on their way too."""
        layout = self.layout
        for move in self.moves.values():
            if move["state"] == "draft" and _is_task(move):
                self._count(move)
        for move, quantity in self._to_reserve:
            take(self.bulk(move["product_id"], move["location_id"]), quantity)
        lots = lot_names(self.session, (quant.lot for each in self._in_bulk.values() for quant in each))
        for id, product in layout.products.items():
            product.faces = [self.faces[face.key] for face, _ in layout.points[id]]
            product.open_orders, product.brought_today = self._orders[id], self._brought[id]
            quants = [quant for source in layout.outermost_sources(id) for quant in self.bulk(id, source)]
            product.sources = as_sources(self.session, layout.locations, quants, lots)
            for face, rule in layout.with_different_sources(id):
                self.faces[face.key].source_stock = sum(quant.free for quant in self.bulk(id, rule.source))
        expired = [each.sku for each in layout.products.values() if any(face.blocked for face in each.faces)]
        overdue = [each.sku for id, each in layout.products.items() if id in self._overdue]
        named = {Note.EXPIRED_ON_FACES: expired, Note.TRANSFERS_OVERDUE: overdue}
        layout.notices += [note.notice(skus, system="Odoo") for note, skus in named.items() if skus]
