"""Storing a site, changing it, and what is told of it."""

import datetime
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any
from pickface.runtime.notices import NOTICES, WARNINGS, WithNotices
from pickface.schema.decide import DecideRequest
from pickface.schema.deciders import Policy
from pickface.schema.fields import Day, Model, Name, Seed, Switch, Tally, about
from pickface.schema.waves import Time
from pickface_service.imports.results import FileNotice, OddRow
from pickface_service.sites.schema.plans import Moment

SITE_ID = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
SITE_ID_FORM = "A site's id has up to 64 letters, digits, dots, hyphens and underscores, such as north-dc"
EXAMPLE_POLICY = {"kind": "policy", "values": [{"sku": "A-100", "reorder_below": 16}]}
OWN_RULE = "The site's own min/max levels, which the report compares with."


class SiteBody(DecideRequest):
    """The body of a call to /decide. Its stock is counted, and its histories end, on its date."""

    current_policy: Policy | None = about(f"{OWN_RULE} If left out, those stored stay.", EXAMPLE_POLICY, None)

    @model_validator(mode="after")
    def _check_lasting(self) -> Self:
        raise_any(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        if getattr(self.decider, "tree", None):
            yield Problem("decider.tree", "A tree describes one morning, so it cannot be stored. Send it to /decide")
        if self.current_policy and self.current_policy.values is None:
            yield Problem("current_policy.policy_id", "Give the values themselves, from GET /policies/{id}")
        ordered = {sku for customer in self.warehouse.customers for sku in customer.orders}
        for index, item in enumerate(self.warehouse.rows if ordered else ()):
            if item.sku in ordered and item.demand and item.demand.kind == "history":
                message = "Its picks would include the customers' orders, and count twice. Give a distribution"
                yield Problem(f"warehouse.items[{index}].demand", message, item.sku)


class ItemChange(Model):
    """A sku, and any other fields of an item."""

    model_config = ConfigDict(extra="allow")

    sku: Name = about("The item to change. One that is new needs all that an item does.", "A-100")


class WarehouseChange(Model):
    """Any fields of a warehouse."""

    model_config = ConfigDict(extra="allow")

    items: list[ItemChange] = about(
        "Items by their sku. The others stay.", [{"sku": "A-100", "capacity": 72}], [], max_length=limits.ITEMS
    )


class SiteChange(Moment):
    """What is named changes, and null takes a field out. Items and faces that are not named stay."""

    date: Day | None = about(
        "The day that an on_hand, open orders and the like are of. If left out, they are for the next plan.",
        "2026-03-02",
        None,
    )
    time: Time | None = about("With a date, the time that they are of, as HH:MM.", "09:30", None)
    warehouse: WarehouseChange = about("Settings and items.", {"labour": {"staff": 3}}, WarehouseChange())
    remove: Annotated[list[Name], Field(max_length=limits.ITEMS)] = about(
        "Skus that are no longer planned. One that comes back finds its history again.", ["B-200"], []
    )
    decider: dict[str, Any] | None = about("As for /decide.", {"kind": "auto", "time_limit": 10}, None)
    seed: Seed | None = about("As for /decide.", 0, None)
    explain: Switch | None = about("As for /decide.", True, None)
    current_policy: dict[str, Any] | None = about(OWN_RULE, EXAMPLE_POLICY, None)
    import_options: dict[str, Any] | None = about("How its files are read.", {"date_order": "dmy"}, None)


class SiteSummary(Model):
    """A stored site."""

    id: str = about("Its id.", "north-dc")
    version: str = about("New with each PUT, PATCH and import. In quotes, it is the ETag.", "9f2c41d07be3")
    date: datetime.date | None = about("The day that it plans if none is given.", "2026-03-02")
    item_count: Tally = about("Its items.", 1200)
    changed_at: datetime.datetime = about("When it was last told anything.", "2026-03-02T05:41:07Z")


class SiteList(Model):
    """All stored sites."""

    sites: list[SiteSummary] = about("In the order of their ids.", [])


class SiteInFull(SiteSummary):
    """A stored site with its definition."""

    warehouse: dict[str, Any] = about(
        "With the stock of its date. Histories are shown empty, and tasks not at all: its /request has both.",
        {"items": [{"sku": "A-100", "on_hand": 14, "capacity": 60, "demand": {"kind": "history", "quantities": []}}]},
    )
    decider: dict[str, Any] | None = about("As it was stored.", {"kind": "auto"}, None)
    seed: Seed = about("As it was stored.", 0, 0)
    explain: Switch = about("As it was stored.", False, False)
    current_policy: dict[str, Any] | None = about(OWN_RULE, EXAMPLE_POLICY, None)
    import_options: dict[str, Any] = about("How its files are read.", {"date_order": "dmy"}, {})


class SiteImported(SiteSummary, WithNotices):
    """A stored site after an import."""

    notices: list[FileNotice] = NOTICES
    warnings: list[str] = WARNINGS
    odd_rows: list[OddRow] = about("As for /imports.", [], [])
