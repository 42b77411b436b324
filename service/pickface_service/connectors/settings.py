"""What a plan needs and a warehouse system does not know: the crew, the costs and the calendar."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any
from pickface.schema.calendar import Event, Holidays
from pickface.schema.deciders import DeciderSpec
from pickface.schema.fields import Amount, Cost, Count, Day, Label, Model, Name, Switch, repeats
from pickface.schema.items import CostRates
from pickface.schema.labour import Crew, Labour, Zones


class ProductSettings(CostRates):
    """Quantities and costs go by the product's own unit."""

    sku: Name
    pack_size: Annotated[float, Field(strict=True, gt=0, le=limits.UNITS)] | None = None
    daily_demand: Amount | None = None  # Until it has been picked.
    zone: Label | None = None
    pick_sequence: Count | None = None


class Settings(Model):
    """The fields mean what they do in a request's warehouse."""

    defaults: CostRates = CostRates()
    bulk_trip_cost: Cost | None = None
    labour: Labour | None = None
    crews: Annotated[list[Crew], Field(min_length=1, max_length=limits.CREWS)] | None = None
    closed_dates: list[Day] = Field(default_factory=list)
    open_dates: list[Day] = Field(default_factory=list)
    holidays: Holidays | None = None
    events: list[Event] = Field(default_factory=list)
    orders_known: Switch = False
    items: list[ProductSettings] = Field(default_factory=list)
    decider: DeciderSpec | None = None

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        twice = repeats(item.sku for item in self.items)
        raise_any(Problem(f"items[{place}].sku", f"This sku is also items[{first}]") for place, first in twice)
        raise_any([Problem("crews", "Give either this or labour, not both")] * bool(self.crews and self.labour))
        rates = {"defaults": self.defaults} | {f"items[{place}]": item for place, item in enumerate(self.items)}
        same_day = "A connector makes its tasks for today, and counts open ones as there. Leave this out"
        raise_any(Problem(f"{path}.lead_time", same_day) for path, each in rates.items() if each.lead_time)
        unknown = "A connector does not read when each face was last restocked. Leave this out"
        raise_any(Problem(f"{path}.max_interval", unknown) for path, each in rates.items() if each.max_interval)
        raise_any(Zones(self.crews).problems([]) if self.crews else ())
        return self

    def as_warehouse(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_unset=True, exclude={"items", "decider", "bulk_trip_cost"})
