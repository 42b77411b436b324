"""How a request describes the site: its faces, its costs and its crew."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, Self

from pydantic import model_validator

from pickface import limits
from pickface.errors import Problem, raise_any, refuse
from pickface.schema.demand import DemandSpec, History
from pickface.schema.fields import Cost, Count, Day, Label, Level, Model, Name, PositiveCount, Whole, Workers, about

EXAMPLE_ITEM = {"sku": "A-100", "on_hand": 14, "capacity": 60, "demand": {"kind": "poisson", "mean": 9}}


class CostRates(Model):
    """All costs share one unit, minutes or money."""

    restock_cost: Cost | None = about("Cost of one restock. Assumed 6 (minutes) if never given.", 6, None)
    bulk_pick_cost: Cost | None = about("Cost of each unit short. Assumed 2 (minutes) if never given.", 2, None)
    handling_cost: Cost | None = about(
        "Cost of each unit handled in a restock: old stock comes out, then all goes in (FIFO). 0 if never given.",
        0.02,
        None,
    )
    direct_pick_cost: Cost | None = about("Cost of each unit picked from the face. 0 if never given.", 0.1, None)
    holding_cost: Cost | None = about("Cost of each unit left at the end of a day. 0 if never given.", 0, None)


class Item(CostRates):
    """One item and its pick face. A cost left out comes from the warehouse's defaults."""

    sku: Name = about("The item's code, unique in the warehouse.", "A-100")
    location: Label | None = about("Where the face is. Repeated on its task.", "01-02-03", None)
    on_hand: Level = about("Units on the face this morning.", 14)
    capacity: Count = about("Units that the face holds. 0 closes the face.", 60)
    pack_size: PositiveCount = about("Units in a pack. A restock moves whole packs.", 12, 1)
    fill_to: Count | None = about("Units that a restock may fill up to. The capacity if left out.", 48, None)
    demand: DemandSpec | None = about(
        "The item's daily demand. Required unless a scenario tree gives it.", {"kind": "poisson", "mean": 9}, None
    )

    @model_validator(mode="after")
    def _check_fill_to(self) -> Self:
        if self.fill_to is not None and self.fill_to > self.capacity:
            raise refuse("fill_to", f"Input should be at most the capacity, {self.capacity}")
        return self


class Labour(Model):
    """Who can restock."""

    staff: Workers = about("Permanent workers who restock.", 2)
    restocks_per_worker: Annotated[int, Whole(1, limits.WORKERS)] = about("Restocks that one worker does a day.", 20)
    staff_cost: Cost = about("Cost of a permanent worker a day.", 480, 0)
    flex_cost: Cost = about("Cost of a flex worker a day.", 720, 0)
    max_flex: Workers = about("The most flex workers that can be hired on a day.", 1, 0)


class Warehouse(Model):
    """The site as it stands this morning."""

    items: list[Item] = about("One entry for each pick face.", [EXAMPLE_ITEM], min_length=1, max_length=limits.ITEMS)
    shortage: Literal["bulk_pick", "backlog"] = about(
        "What becomes of demand that the face cannot meet: it is picked from bulk, or it stays owed and is charged "
        "again every day.",
        "bulk_pick",
        "bulk_pick",
    )
    defaults: CostRates = about("Costs of the items that state none.", {"restock_cost": 6}, CostRates())
    labour: Labour | None = about(
        "The crew. Left out, labour is unlimited and free.", {"staff": 2, "restocks_per_worker": 20}, None
    )

    @model_validator(mode="after")
    def _check_items(self) -> Self:
        raise_any(self._repeated_skus())
        return self

    def _repeated_skus(self) -> Iterator[Problem]:
        first: dict[str, int] = {}
        for index, item in enumerate(self.items):
            if first.setdefault(item.sku, index) != index:
                yield Problem(
                    f"items[{index}].sku", f"This sku is also items[{first[item.sku]}]; list it once", item.sku
                )

    def needs_date(self) -> bool:
        demands = (item.demand for item in self.items if item.demand)
        return any(isinstance(demand, History) or demand.weekday_factors for demand in demands)

    def missing_demand(self) -> Iterator[Problem]:
        for index, item in enumerate(self.items):
            if item.demand is None:
                yield Problem(f"warehouse.items[{index}].demand", "Give a distribution or a history", item.sku)

    def unknown_skus(self, path: str, skus: Iterable[str]) -> Iterator[Problem]:
        known = {item.sku for item in self.items}
        return (Problem(path, "The warehouse has no item with this sku", sku) for sku in skus if sku not in known)


class SiteRequest(Model):
    """What every request about a warehouse holds."""

    date: Day | None = about(
        "The site's calendar day. Required where weekdays or history matter; never taken from the server's clock.",
        "2026-03-02",
        None,
    )
    warehouse: Warehouse = about("The site.", {"items": [EXAMPLE_ITEM]})

    @model_validator(mode="after")
    def _check_date(self) -> Self:
        if self.date is None and self.warehouse.needs_date():
            raise refuse("date", "This field is required, as YYYY-MM-DD, because weekdays or history matter here")
        return self
