"""Tryton's tree of locations, and the warehouse in it."""

from typing import Any

from pickface_service.connectors.locations import Tree, choose_warehouse
from pickface_service.connectors.tryton.session import Session

ZONES = ("storage_location", "picking_location", "input_location", "output_location")


class Locations(Tree):
    def __init__(self, session: Session, warehouse: str | None) -> None:
        self.rows = rows = {
            row["id"]: row for row in session.rows("stock.location", [], ["name", "code", "type", "parent", "active"])
        }
        labels = {id: row["code"] or row["name"] for id, row in rows.items()}
        super().__init__({id: row["parent"] for id, row in rows.items()}, labels)
        domain = [("type", "=", "warehouse"), ("active", "=", True)]
        warehouses = {row["id"]: row for row in session.rows("stock.location", domain, ZONES)}
        codes, names = ({id: rows[id][name] for id in warehouses} for name in ("code", "name"))
        self.warehouse = choose_warehouse("Tryton", codes, names, warehouse)
        found = warehouses[self.warehouse]
        self.storage: int = found["storage_location"]
        self.picking: int = found["picking_location"] or self.storage
        # A warehouse may receive into the place that it picks from, or send from it. That is then no zone of its own.
        self.input, self.output = (
            None if self.within(self.picking, found[zone]) else found[zone] for zone in ZONES[2:]
        )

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
