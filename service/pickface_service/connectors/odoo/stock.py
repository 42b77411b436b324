"""What Odoo's quants and open moves say of the faces: their stock, what is on its way, and what is free in bulk."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from pickface.runtime import limits
from pickface_service.connectors.locations import LONGEST_NAME
from pickface_service.connectors.notes import Note
from pickface_service.connectors.odoo.faces import Faces
from pickface_service.connectors.odoo.history import LINE, OF_A_LINE, is_pick, near_faces
from pickface_service.connectors.odoo.session import Row, Session, now
from pickface_service.connectors.system import Face, Source
from pickface_service.connectors.tasks import named_in

MOVE, QUANT = "stock.move", "stock.quant"
OPEN = ("state", "not in", ["done", "cancel"])
OF_A_MOVE = ("product_id", "product_qty", "location_id", "location_dest_id", "state", "date", "origin")
OF_A_QUANT = ("product_id", "location_id", "lot_id", "quantity", "reserved_quantity", "in_date")
NOTHING = 1e-9


def with_lines(session: Session, moves: dict[int, Row]) -> dict[int, Row]:
    """Each gets its `lines`. Those of an open move are what it has reserved."""
    for move in moves.values():
        move["lines"] = []
    for line in session.rows(LINE, [("move_id", "in", list(moves))], [*OF_A_LINE, "lot_id", "picked"]):
        moves[line["move_id"]]["lines"].append(line)
    return moves


def lot_names(session: Session, rows: Collection[Row]) -> dict[int, str]:
    wanted = [("id", "in", list({row["lot_id"] for row in rows} - {False}))]
    return {row["id"]: row["name"][:LONGEST_NAME] for row in session.rows("stock.lot", wanted, ["name"])}


def take(quants: list[Row], quantity: float) -> list[tuple[Row, float]]:
    """From what is `free` in them, in their order, as far as that reaches."""
    taken = []
    for quant in quants:
        if (part := round(min(quant["free"], quantity), 9)) > 0:
            quant["free"], quantity = quant["free"] - part, quantity - part
            taken.append((quant, part))
    return taken


class Stock:
    """Of some products, now. The moves come first: one that is done meanwhile is then seen twice, and not missed."""

    def __init__(self, session: Session, faces: Faces, products: Collection[int], today: datetime.date) -> None:
        self.session, self.layout, self.today = session, faces, today
        own, storage = ("product_id", "in", list(products)), list(faces.locations.storage)
        here = "|", ("location_id", "in", storage), ("location_dest_id", "in", storage)
        self.moves = with_lines(session, session.by_id(MOVE, [own, OPEN, *here], OF_A_MOVE))
        # By key, copies of the faces with the figures of now.
        self.faces = {
            face.key: replace(face, on_hand=0, allocated=0, incoming=0, blocked=0)
            for id in products
            for face, _ in faces.points[id]
        }
        self._bulk: dict[int, list[Row]] = defaultdict(list)  # By product, its other quants that have not expired.
        expiry = list(session.call(QUANT, "fields_get", allfields=["removal_date"], attributes=["type"]))
        domain = [own, ("location_id", "in", storage), "|", ("quantity", "!=", 0), ("reserved_quantity", "!=", 0)]
        quants = list(session.rows(QUANT, domain, [*OF_A_QUANT, *expiry, *["use_expiration_date"] * len(expiry)]))
        moment = now()
        for quant in quants:
            quant["removal"] = quant.get("use_expiration_date") and quant["removal_date"]
            quant["free"] = quant["quantity"] - quant["reserved_quantity"]
            expired = quant["removal"] and quant["removal"] < moment
            if face := self._face_at(quant, "location_id"):
                face.on_hand += quant["quantity"]
                face.allocated += quant["reserved_quantity"]
                face.blocked += max(quant["free"], 0) if expired else 0
            elif not expired:
                self._bulk[quant["product_id"]].append(quant)
        for each in self._bulk.values():
            each.sort(key=lambda quant: (not quant["removal"], quant["removal"] or "", quant["in_date"]))
        self.orders: dict[int, float] = defaultdict(float)
        self.brought: dict[int, float] = defaultdict(float)
        self.overdue: dict[int, None] = {}  # The products with a forgotten transfer to a face.
        self.wanted_from_bulk: list[tuple[Row, float]] = []  # The moves that have yet to reserve so much there.
        near = near_faces(faces)
        for move in self.moves.values():
            if move["state"] != "draft":
                self._count(move, is_pick(move, faces, near))

    def _face_at(self, row: Row, field: str) -> Face | None:
        face = self.layout.face_at(row["product_id"], row[field])
        return face and self.faces[face.key]

    def bulk(self, product: int, source: int) -> list[Row]:
        """Its quants in there, the first to expire first, and else the oldest."""
        quants = [each for each in self._bulk[product] if self.layout.locations.within(each["location_id"], source)]
        for owing in (each for each in quants if each["free"] < 0):  # Odoo sets a negative quant off against its lot.
            same = [each for each in quants if each["lot_id"] == owing["lot_id"]]
            owing["free"] += sum(part for _, part in take(same, -owing["free"]))
        return [each for each in quants if each["free"] > NOTHING]

    def _count(self, move: Row, picks: bool) -> None:
        """Odoo reserves as soon as a transfer is confirmed, also for a later day. Only one that is due brings stock."""
        day, storage = self.session.day_of(move["date"]), self.layout.locations.storage
        # A receipt has lines without any stock.
        lines = move["lines"] if day == self.today or self._holds_stock(move["location_id"]) else []
        for line in lines:
            leaves, reaches = (self._face_at(line, name) for name in ("location_id", "location_dest_id"))
            if reaches and reaches is leaves:
                reaches.allocated -= line["quantity_product_uom"]
            elif reaches and day <= self.today:
                reaches.incoming += line["quantity_product_uom"]
                self.brought[move["product_id"]] += line["quantity_product_uom"] * (line["location_id"] in storage)
        rest = move["product_qty"] - sum(line["quantity_product_uom"] for line in lines)
        leaves, reaches = (self._face_at(move, name) for name in ("location_id", "location_dest_id"))
        if rest < NOTHING or day > self.today or (reaches and reaches is leaves):
            return
        if picks:  # One that waits for another move gets that move's goods.
            self.orders[move["product_id"]] += rest * (move["state"] != "waiting")
        elif day < self.today and not named_in(move["origin"] or "", move["location_dest_id"]):
            self.overdue |= {move["product_id"]: None} if reaches else {}
        else:
            if reaches:
                reaches.incoming += rest
                self.brought[move["product_id"]] += rest * (move["location_id"] in storage)
            if leaves:
                leaves.allocated += rest
            else:
                self.wanted_from_bulk.append((move, rest))

    def _holds_stock(self, location: int) -> bool:
        return self.layout.locations.rows.get(location, {}).get("usage") in ("internal", "view", "transit")

    def _sources(self, quants: list[Row], lots: dict[int, str]) -> Iterator[Source]:
        """A bin's quants of one lot are one. What a request has no room for, such as many serial numbers, is summed."""
        free: dict[tuple[str, str | None, str | None], float] = defaultdict(float)
        for quant in quants:
            expiry = str(self.session.day_of(quant["removal"])) if quant["removal"] else None
            key = self.layout.locations.label(quant["location_id"]), lots.get(quant["lot_id"]), expiry
            free[key if key in free or len(free) < limits.SOURCES_OF_AN_ITEM - 1 else ("", None, None)] += quant["free"]
        return (Source(location, quantity, lot, expiry) for (location, lot, expiry), quantity in free.items())

    def fill_in(self) -> None:
        """Gives the layout's products these figures. The open drafts of pickface are on their way too."""
        layout = self.layout
        for move in self.moves.values():
            if move["state"] == "draft" and named_in(move["origin"] or "", move["location_dest_id"]):
                self._count(move, picks=False)
        for move, quantity in self.wanted_from_bulk:
            take(self.bulk(move["product_id"], move["location_id"]), quantity)
        lots = lot_names(self.session, [quant for each in self._bulk.values() for quant in each])
        for id, product in layout.products.items():
            product.faces = [self.faces[face.key] for face, _ in layout.points[id]]
            product.open_orders, product.brought_today = self.orders[id], self.brought[id]
            quants = [quant for source in layout.outermost_sources(id) for quant in self.bulk(id, source)]
            product.sources = list(self._sources(quants, lots))
            for face, rule in layout.points[id] if len({rule.source for _, rule in layout.points[id]}) > 1 else ():
                self.faces[face.key].source_stock = sum(quant["free"] for quant in self.bulk(id, rule.source))
        expired = [each.sku for each in layout.products.values() if any(face.blocked for face in each.faces)]
        overdue = [layout.products[id].sku for id in self.overdue]
        named = {Note.EXPIRED_ON_FACES: expired, Note.TRANSFERS_OVERDUE: overdue}
        layout.notices += [note.notice(skus, system="Odoo") for note, skus in named.items() if skus]
