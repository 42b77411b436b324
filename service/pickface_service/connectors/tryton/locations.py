"""Tryton's tree of locations, and the warehouse in it."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

from pickface.runtime.errors import name_some, refuse
from pickface_service.connectors.tryton.session import Row, Session

ZONES = ("storage_location", "picking_location", "input_location", "output_location")


class Locations:
    def __init__(self, session: Session, warehouse: str | None) -> None:
        self.rows = {
            row["id"]: row for row in session.rows("stock.location", [], ["name", "code", "type", "parent", "active"])
        }
        self.lineage = cache(self._lineage)
        self.inside: dict[int, list[int]] = defaultdict(list)  # By location, itself and all that lies in it.
        for location in self.rows:
            for outer in self.lineage(location):
                self.inside[outer].append(location)
        found = self._warehouse(
            session.rows("stock.location", [("type", "=", "warehouse"), ("active", "=", True)], ZONES), warehouse
        )
        self.warehouse: int = found["id"]
        self.storage: int = found["storage_location"]
        self.picking: int = found["picking_location"] or self.storage
        # A warehouse may receive into the place that it picks from, or send from it. That is then no zone of its own.
        self.input, self.output = (
            None if self.within(self.picking, found[zone]) else found[zone] for zone in ZONES[2:]
        )

    def _warehouse(self, warehouses: Iterable[Row], wanted: str | None) -> Row:
        named = {row["id"]: (row, self.rows[row["id"]]) for row in warehouses}
        for name in ("code", "name"):
            matches = [row for row, location in named.values() if wanted in (None, location[name])]
            if len(matches) == 1:
                return matches[0]
        listed = name_some([repr(self.label(each)) for each in named], 20) or "none"
        raise refuse("--warehouse", f"Give the code or the name of one warehouse. Tryton has {listed}")

    def _lineage(self, location: int | None) -> tuple[int, ...]:
        """Itself, and then all that it lies in."""
        return () if location is None else (location, *self.lineage(self.rows.get(location, {}).get("parent")))

    def within(self, location: int, outer: int | None) -> bool:
        return outer in self.lineage(location)

    def label(self, location: int) -> str:
        return self.rows[location]["code"] or self.rows[location]["name"]

    def is_ours(self, location: int) -> bool:
        """The storage location need not have the warehouse as its parent."""
        return self.within(location, self.warehouse) or self.within(location, self.storage)

    def stores(self, location: int) -> bool:
        return self.is_ours(location) and not (self.within(location, self.input) or self.within(location, self.output))

    def takes_picks(self, location: int) -> bool:
        return self.within(location, self.output) or self.rows.get(location, {}).get("type") == "customer"

    def picks(self) -> list[Any]:
        """The domain of the moves from where `stores` holds to where `takes_picks` does. It lists no bins."""
        outside = [("parent", "not child_of", [zone]) for zone in (self.input, self.output) if zone]
        sent = [("parent", "child_of", [zone]) for zone in [self.output] if zone]
        return [
            ("from_location", "where", [("parent", "child_of", [self.warehouse, self.storage]), *outside]),
            ("to_location", "where", ["OR", ("type", "=", "customer"), *sent]),
        ]
