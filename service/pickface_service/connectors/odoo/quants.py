"""Odoo's quants: so much of a product in one bin, of one lot, package and owner."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pickface.runtime import limits
from pickface_service.connectors.locations import LONGEST_NAME, Tree
from pickface_service.connectors.odoo.session import Session, now
from pickface_service.connectors.system import Source

QUANT = "stock.quant"
OF_A_QUANT = ("product_id", "location_id", "lot_id", "quantity", "reserved_quantity", "in_date")
OF_EXPIRY = ("use_expiration_date", "removal_date")
NOTHING = 1e-9


@dataclass
class Quant:
    id: int
    product: int
    location: int
    lot: int  # 0 without one.
    quantity: float
    reserved: float
    free: float  # What `take` has left of the difference.
    removal: str  # The moment after which Odoo no longer reserves it, or "".

    @property
    def has_expired(self) -> bool:
        return "" < self.removal < now()


def read_quants(session: Session, products: Collection[int], locations: Collection[int]) -> list[Quant]:
    """The first to expire come first, and else the oldest."""
    fields = [*OF_A_QUANT, *session.having(QUANT, OF_EXPIRY)]
    not_empty = "|", ("quantity", "!=", 0), ("reserved_quantity", "!=", 0)
    domain = [("product_id", "in", list(products)), ("location_id", "in", list(locations)), *not_empty]
    quants = []
    for row in sorted(session.rows(QUANT, domain, fields), key=lambda each: each["in_date"]):
        ids = row["id"], row["product_id"], row["location_id"], row["lot_id"] or 0
        quantity, reserved = row["quantity"], row["reserved_quantity"]
        removal = row.get("use_expiration_date") and row["removal_date"]
        quants.append(Quant(*ids, quantity, reserved, quantity - reserved, removal or ""))
    return sorted(quants, key=lambda each: (not each.removal, each.removal))


def lot_names(session: Session, lots: Iterable[int]) -> dict[int, str]:
    wanted = [("id", "in", list(set(filter(None, lots))))]
    return {row["id"]: row["name"][:LONGEST_NAME] for row in session.rows("stock.lot", wanted, ["name"])}


def take(quants: Iterable[Quant], quantity: float) -> list[tuple[Quant, float]]:
    """From what is free in them, in their order, as far as that reaches."""
    taken = []
    for quant in quants:
        if (part := round(min(quant.free, quantity), 9)) > 0:
            quant.free, quantity = quant.free - part, quantity - part
            taken.append((quant, part))
    return taken


def available(quants: list[Quant]) -> list[Quant]:
    """Those with free stock. As in Odoo, a negative quant is first set off against the others of its lot."""
    for owing in (each for each in quants if each.free < 0):
        owing.free += sum(part for _, part in take((each for each in quants if each.lot == owing.lot), -owing.free))
    return [each for each in quants if each.free > NOTHING]


def as_sources(session: Session, tree: Tree, quants: Iterable[Quant], lots: dict[int, str]) -> list[Source]:
    """By bin and lot. Those that a request has no room for, such as many serial numbers, are one without a name."""
    free: dict[Source, float] = defaultdict(float)
    for quant in quants:
        expiry = str(session.day_of(quant.removal)) if quant.removal else None
        source = Source(tree.label(quant.location), 0, lots.get(quant.lot), expiry)
        free[source if source in free or len(free) < limits.SOURCES_OF_AN_ITEM - 1 else Source("", 0)] += quant.free
    return [source._replace(quantity=quantity) for source, quantity in free.items()]
