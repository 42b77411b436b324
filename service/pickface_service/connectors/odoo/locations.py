"""Odoo's tree of locations, the warehouse in it, and the rules of its routes."""

from collections.abc import Sequence

from pickface_service.connectors.locations import Tree, choose_warehouse
from pickface_service.connectors.odoo.session import Session

RECEIVING = ("wh_input_stock_loc_id", "wh_qc_stock_loc_id")
SENDING = ("wh_pack_stock_loc_id", "wh_output_stock_loc_id")
PRODUCING = ("pbm_loc_id", "sam_loc_id")  # Before and after manufacturing.
OF_A_WAREHOUSE = ("code", "name", "company_id", "lot_stock_id", *RECEIVING, *SENDING)
OF_A_PULL = ("location_src_id", "location_dest_id", "action", "procure_method", "picking_type_id")


class Locations(Tree):
    """It also confines the session to the warehouse's company."""

    def __init__(self, session: Session, warehouse: str | None) -> None:
        producing = session.having("stock.warehouse", PRODUCING)
        warehouses = session.by_id("stock.warehouse", [("active", "=", True)], [*OF_A_WAREHOUSE, *producing])
        codes, names = ({id: row[name] for id, row in warehouses.items()} for name in ("code", "name"))
        self.warehouse = own = warehouses[choose_warehouse("Odoo", codes, names, warehouse)]
        session.context["allowed_company_ids"] = [own["company_id"]]
        fields = "complete_name", "location_id", "usage", "warehouse_id", "active", "storage_category_id"
        self.rows = rows = session.by_id("stock.location", [], fields)
        parents = {id: row["location_id"] for id, row in rows.items()}
        super().__init__(parents, {id: row["complete_name"] for id, row in rows.items()})

        def zones(names: Sequence[str]) -> set[int]:
            """Also those of steps that are no longer taken, since the history has them."""
            apart = [own[name] for name in names if not self.within(own["lot_stock_id"], own[name])]
            return {each for zone in apart for each in self.inside[zone]}

        def used_for(*usages: str) -> set[int]:
            return {id for id, row in rows.items() if row["usage"] in usages}

        ours = {id for id, row in rows.items() if row["warehouse_id"] == own["id"]}
        ours.update(self.inside[own["lot_stock_id"]])
        self.storage = (ours & used_for("internal", "view")) - zones([*RECEIVING, *SENDING, *producing])
        self.for_customers = zones(SENDING) | used_for("customer")
        self.elsewhere = (used_for("internal") - ours) | used_for("transit", "production") | zones(producing)
        self.without_stock = used_for("supplier", "customer", "inventory", "production")
        self.pulls = session.by_id("stock.rule", [("active", "=", True), ("action", "!=", "push")], OF_A_PULL)
        sent_from = {
            row["location_src_id"] for row in self.pulls.values() if row["location_dest_id"] in self.for_customers
        }
        self.picking = {own["lot_stock_id"]} | (sent_from & self.storage)  # Orders reserve anywhere in these.

    def is_picked_from(self, location: int) -> bool:
        return location in self.storage and not self.picking.isdisjoint(self.lineage(location))
