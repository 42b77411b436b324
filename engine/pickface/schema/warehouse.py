"""How a request describes the site: its items, its costs and its crews."""

import datetime
import itertools
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property  # noqa: TID251  pydantic knows no other.
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_serializer,
    field_validator,
    model_validator,
)

from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any, refuse
from pickface.schema.calendar import EXAMPLE_EVENT, EXAMPLE_HOLIDAYS, Event, Holidays, clashing_factors
from pickface.schema.demand import EXAMPLE_CUSTOMER, Customer, follows_weekdays
from pickface.schema.fields import Day, Model, Switch, about, repeats
from pickface.schema.items import ASSUMED_MINUTES, DATED, EXAMPLE_ITEM, NEEDS_A_STEP, CostRates, Item
from pickface.schema.labour import EXAMPLE_CREWS, Crew, Labour, Zones
from pickface.schema.rows import ParsedItems
from pickface.schema.travel import EXAMPLE_TRAVEL, Travel
from pickface.schema.waves import EXAMPLE_WAVES, Time, Wave, in_minutes, minute_of, unclear_waves, wave_problems
from pickface.schema.whereabouts import travel_problems
from pickface.timeline import DAYS_IN_A_WEEK, WHOLE_DAY, Timeline

# The context of a request that an earlier release queued without asking its open questions. It still has to run.
ACCEPTED = "accepted"
LISTED_ONCE = "A sku is listed once. If it has several locations, give them as that item's faces"


# The fields that not every method can honour, each with what such a method takes for granted.
SPECIAL_FIELDS = {
    "late_chance": "every restock to be on time",
    "count_sd": "every level as known",
    "count_age": "every level as known",
    "counted": "every level as known",
    "min_packs": "a single pack to be enough for a restock",
    "shortage": "an empty face to stay empty until its planned restock",
    "lead_time": "a restock to land on the day of its task",
    "on_order": "all stock to be there today",
    "travel": "a restock to need no travel",
    "max_interval": "a face to need no restock while its stock lasts",
}
# These bear on a period's plan after its decider has had its say, so they go with all the others.
VISIT_FIELDS = ("travel", "max_interval")
LEAD_TIME_FIELDS = ("lead_time", "on_order")
UNCERTAINTY_FIELDS = ("late_chance", "count_sd", "count_age", "counted")


class Warehouse(Model):
    """The site as it stands this morning."""

    items: list[Item] = about("One entry for each sku.", [EXAMPLE_ITEM], min_length=1, max_length=limits.ITEMS)
    shortage: Literal["bulk_pick", "backlog", "emergency_restock"] = about(
        "What becomes of demand that the face cannot meet: it is picked from bulk, it stays owed and is charged "
        "again every day, or someone fills the face at once, at its emergency_cost and outside the planned labour.",
        "bulk_pick",
        "bulk_pick",
    )
    defaults: CostRates = about("Costs and minutes of the items that state none.", {"restock_cost": 6}, CostRates())
    labour: Labour | None = about(
        "The crew. Without it or crews, labour is unlimited and free.", {"staff": 2, "restocks_per_worker": 20}, None
    )
    crews: Annotated[list[Crew], Field(min_length=1, max_length=limits.CREWS)] | None = about(
        "Several crews, in place of labour. Each face has one, by its zone.", EXAMPLE_CREWS, None
    )
    travel: Travel | None = about(
        "With this, a plan weighs each restock against its detour and has routes. Each face then says where it is.",
        EXAMPLE_TRAVEL,
        None,
    )
    customers: list[Customer] = about(
        "Returning customers. Their orders add to the items' own demand.",
        [EXAMPLE_CUSTOMER],
        [],
        max_length=limits.CUSTOMERS,
    )
    closed_dates: list[Day] = about(
        "Days on which nothing is picked or restocked, and nobody is paid.", ["2026-12-25"], [], max_length=limits.DAYS
    )
    open_dates: list[Day] = about(
        "Days on which the crew works, although the site does not pick on that weekday or holiday.",
        ["2026-12-26"],
        [],
        max_length=limits.DAYS,
    )
    holidays: Holidays | None = about(
        "The site's public holidays. Their effect, and that of the days around them, is learned from the histories.",
        EXAMPLE_HOLIDAYS,
        None,
    )
    events: list[Event] = about(
        "Promotions and the like. List the past ones too: they show the effect, and stay out of the ordinary level.",
        [EXAMPLE_EVENT],
        [],
        max_length=limits.EVENTS,
    )
    waves: Annotated[list[Wave], Field(min_length=1, max_length=limits.WAVES)] | None = about(
        "The parts of each day, in order and within 24 hours. Each has its own restocks. Without them a day is one.",
        EXAMPLE_WAVES,
        None,
    )
    orders_known: Switch = about(
        "Whether open_orders is all the demand of the day or wave that is planned, and will be so in later ones. A "
        "simulation then tells every decider the demand first.",
        True,
        False,
    )
    counted: Literal["daily", "at_restock"] = about(
        "When levels are seen: before each plan, or only by whoever restocks them, as with containers that have no "
        "sensor. Each item's count_age then says how long ago that was.",
        "at_restock",
        "daily",
    )
    period: Literal["day", "week"] = about(
        "How often the site is planned. With `week`, every demand figure, lead time, holding cost, amount of labour "
        "and number of days is a week's, in the request and in the answer. Weeks begin on the weekday of the date.",
        "week",
        "day",
    )
    holds: Literal["stock", "waste"] = about(
        "For the words of the answer. With `waste`, on_hand is the room in a container, so one without any is full.",
        "waste",
        "stock",
    )

    @field_validator("items", mode="wrap")
    @classmethod
    def _check_count(cls, items: Any, check: ValidatorFunctionWrapHandler) -> Any:
        """Before any item is read, so that the refusal is quick. Parsed items have been checked already."""
        if isinstance(items, list) and len(items) > limits.ITEMS:
            raise ValueError(f"A warehouse may have at most {limits.ITEMS:,} items")
        return items if isinstance(items, ParsedItems) else check(items)

    @field_serializer("items", mode="wrap")
    def _write_items(self, items: Sequence[Item], write: Any):  # type: ignore[no-untyped-def]  # A type would be the schema's.
        return write(list(items))

    @model_validator(mode="after")
    def _check_items(self) -> Self:
        if not isinstance(self.items, ParsedItems):  # Rows hold whole numbers only.
            raise_any(itertools.islice(self._stray_fractions(), limits.EVENT_PROBLEMS))
        if self.holds != "waste" and set(self.each("fill_level")) != {None}:
            raise refuse("holds", "A fill_level is that of a waste container. Set this to waste, or give on_hand")
        raise_any([*self._repeated_skus(), *self.customer_problems("customers", self.customers)])
        raise_any(itertools.islice(self._event_problems(), limits.EVENT_PROBLEMS))
        if self.waves:
            raise_any(wave_problems(self.waves))
        if both := sorted(set(self.open_dates) & set(self.closed_dates)):
            raise refuse("open_dates", f"{both[0]} is also in closed_dates. Keep it in one of them")
        if self.crews and self.labour:
            raise refuse("crews", "Give either this or labour, not both")
        if self.crews:
            raise_any(Zones(self.crews).problems(self.rows))
        raise_any(self._instant_tasks())
        if self.travel:
            raise_any(itertools.islice(travel_problems(self.travel, self.rows), limits.EVENT_PROBLEMS))
        if sum(map(len, filter(None, self.each("faces")))) > limits.ITEMS:
            raise refuse("items", f"All items together may list at most {limits.ITEMS:,} faces")
        oldest = max(self.each("count_age"))
        if oldest * len(self.items) > limits.UNCOUNTED_DAYS:
            index = next(index for index, item in enumerate(self.rows) if item.count_age == oldest)
            message = f"Items times the highest count_age may be at most {limits.UNCOUNTED_DAYS:,}"
            raise refuse(f"items[{index}].count_age", message, self.rows[index].sku)
        return self

    def open_questions(self) -> Iterator[Problem]:
        """What could be planned only on a guess that may be far off."""
        for path, labour in self.labours_by_path.items():
            if labour.max_flex and "flex_cost" not in labour.model_fields_set:
                yield Problem(f"{path}.flex_cost", "With max_flex, say what a flex worker costs a day; 0 if nothing")
        for problem in unclear_waves(self.waves or []):
            yield replace(problem, path=f"warehouse.{problem.path}")

    def unpaid_staff(self) -> Iterator[Problem]:
        """For a question that sizes the crew."""
        for path, labour in self.labours_by_path.items():
            if "staff_cost" not in labour.model_fields_set:
                yield Problem(f"{path}.staff_cost", "To size the crew, say what a permanent worker costs a day")

    @property
    def rows(self) -> Sequence[Item]:
        """The items, for reading only. At a large site this is far quicker than going through `items`."""
        return self.items.rows if isinstance(self.items, ParsedItems) else self.items

    def each(self, name: str) -> list[Any]:
        """This field of each item."""
        if isinstance(self.items, ParsedItems):
            return self.items.column(name)
        return list(map(operator.attrgetter(name), self.items))

    @property
    def labours(self) -> Sequence[Labour]:
        """Its crews, however they are given. An empty list means that labour is unlimited."""
        return self.crews or ([self.labour] if self.labour else [])

    @property
    def labours_by_path(self) -> dict[str, Labour]:
        places = [f"[{place}]" for place in range(len(self.crews))] if self.crews else [""]
        return {self.labour_path + place: labour for place, labour in zip(places, self.labours, strict=False)}

    @property
    def labour_path(self) -> str:
        return "warehouse.crews" if self.crews else "warehouse.labour"

    @property
    def waves_in_a_day(self) -> int:
        return len(self.waves) if self.waves else 1

    def timeline_at(self, date: datetime.date | None, time: str | None) -> Timeline:
        waves = in_minutes(self.waves) if self.waves else WHOLE_DAY
        stride = DAYS_IN_A_WEEK if self.period == "week" else 1
        return Timeline.of(date, self.closed_dates, waves, minute_of(time) if time else None, stride)

    def crew_places(self) -> list[int]:
        """By item, the place of its crew among `labours`."""
        if not self.crews:
            return [0] * len(self.items)
        zones = Zones(self.crews)
        return [zones.crew_of(item.zone_of(item.places[0])) or 0 for item in self.rows]

    def minutes_of(self, item: Item, name: str) -> float:
        given = (getattr(source, name) for source in (item, self.defaults))
        return next((minutes for minutes in given if minutes is not None), ASSUMED_MINUTES[name])

    def timed_items(self) -> Iterator[tuple[int, Item]]:
        """Those whose crew counts minutes, with their places."""
        if any(timed := [bool(labour.minutes_per_worker) for labour in self.labours]):
            crews = zip(self.rows, self.crew_places(), strict=True)
            yield from ((index, item) for index, (item, crew) in enumerate(crews) if timed[crew])

    def _instant_tasks(self) -> Iterator[Problem]:
        least = limits.LEAST_MINUTES
        given = {self.defaults.restock_minutes, *self.each("restock_minutes")}
        if all(minutes is None or minutes >= least for minutes in given):
            return
        for index, item in self.timed_items():
            if sum(self.minutes_of(item, name) for name in ASSUMED_MINUTES) < least:
                owner = "defaults" if item.restock_minutes is None else f"items[{index}]"
                message = f"A restock takes some time. Give at least {least} here or in minutes_per_pack"
                yield Problem(f"{owner}.restock_minutes", message, item.sku)
                return

    def pack_minutes_problem(self, advice: str, with_holding_cost: bool = False) -> Iterator[Problem]:
        """For a method that cannot honour minutes_per_pack: the first item that has some."""
        for index, item in self.timed_items():
            holding = self.defaults.holding_cost if item.holding_cost is None else item.holding_cost
            if self.minutes_of(item, "minutes_per_pack") and (holding or not with_holding_cost):
                owner = "defaults" if item.minutes_per_pack is None else f"items[{index}]"
                yield Problem(f"warehouse.{owner}.minutes_per_pack", advice, item.sku)
                return

    def first_with(self, name: str, plain: float = 0) -> str | None:
        """The path that first gives an item another value than the plain one: its own, or the default."""
        default = getattr(self.defaults, name, None)
        if {default, *self.each(name)} <= {None, plain}:
            return None
        for index, own in enumerate(self.each(name)):
            if (default if own is None else own) not in (None, plain):
                return f"warehouse.{'defaults' if own is None else f'items[{index}]'}.{name}"
        return None

    def first_listing(self, name: str) -> str | None:
        """The path of the first such list that is not empty."""
        index = next(itertools.compress(itertools.count(), self.each(name)), None)
        return None if index is None else f"warehouse.items[{index}].{name}"

    def special_fields(self) -> dict[str, str]:
        """Those of SPECIAL_FIELDS that are in use, each with its first path."""
        late = (f"{path}.late_chance" for path, labour in self.labours_by_path.items() if labour.late_chance)
        paths = {
            "late_chance": next(late, None),
            "count_sd": self.first_with("count_sd"),
            "count_age": self.first_with("count_age"),
            "counted": "warehouse.counted" if self.counted != "daily" else None,
            "min_packs": self.first_with("min_packs", 1),
            "shortage": "warehouse.shortage" if self.shortage == "emergency_restock" else None,
            "lead_time": self.first_with("lead_time"),
            "on_order": self.first_listing("on_order"),
            "travel": "warehouse.travel" if self.travel else None,
            "max_interval": self.first_with("max_interval"),
        }
        return {name: path for name, path in paths.items() if path}

    def unsupported(self, method: str, advice: str, but: Sequence[str] = ()) -> Iterator[Problem]:
        """For a method that cannot honour the special fields, `but` for these. So it refuses a new one unasked."""
        for name, path in self.special_fields().items():
            if name not in but:
                yield Problem(path, f"{method} takes {SPECIAL_FIELDS[name]}. {advice}")

    def lead_time_problems(self) -> Iterator[Problem]:
        path = self.first_with("lead_time")
        if path or self.first_listing("on_order"):
            site = f"A site with {'lead_time' if path else 'on_order'}"
            yield from self.unsupported(site, "Leave one out", but=(*LEAD_TIME_FIELDS, *VISIT_FIELDS, "min_packs"))
        if path:
            longest = max(filter(None, (self.defaults.lead_time, *self.each("lead_time"))))
            if longest * self.waves_in_a_day * len(self.items) > limits.HORIZON_SIZE:
                message = f"Items times waves times the longest lead time may be at most {limits.HORIZON_SIZE:,}"
                yield Problem(path, message)

    def problems_by_the_week(self) -> Iterator[Problem]:
        """What is about single days, and so means nothing at a site that is planned by the week."""
        paths = [
            f"warehouse.{name}" for name in ("waves", "closed_dates", "open_dates", "holidays") if getattr(self, name)
        ]
        paths += [
            f"{path}.staff_by_weekday" for path, labour in self.labours_by_path.items() if labour.staff_by_weekday
        ]
        demands = [(f"items[{index}].demand", demand) for index, demand in enumerate(self.each("demand"))]
        demands += [
            (f"customers[{index}].orders", order)
            for index, each in enumerate(self.customers)
            for order in each.orders.values()
        ]
        by_weekday = (
            f"warehouse.{path}.weekday_factors" for path, each in demands if getattr(each, "weekday_factors", None)
        )
        for path in (*paths, *itertools.islice(by_weekday, 1)):
            yield Problem(path, "This is about single days, and the period is a week. Leave it out, or plan by the day")

    def past_orders(self, date: datetime.date) -> Iterator[Problem]:
        for index in itertools.compress(itertools.count(), listed := self.each("future_orders")):
            for place in (place for place, line in enumerate(listed[index]) if line.date < date):
                path, message = f"warehouse.items[{index}].future_orders[{place}].date", "This day has passed"
                yield Problem(path, f"{message}. Give what is still to be picked as open_orders", self.rows[index].sku)

    def future_restocks(self, date: datetime.date) -> Iterator[Problem]:
        for index in itertools.compress(itertools.count(), listed := self.each("last_restocked")):
            if listed[index] > date:
                message = f"This day is after the request's date, {date}"
                yield Problem(f"warehouse.items[{index}].last_restocked", message, self.rows[index].sku)

    def emergency_problems(self) -> Iterator[Problem]:
        yield from self.unsupported("emergency_restock", "Leave one out", but=(*VISIT_FIELDS, "min_packs", "shortage"))
        if self.defaults.emergency_cost is None and None in (costs := self.each("emergency_cost")):
            index, message = costs.index(None), "emergency_restock needs this cost. Give it here, or in defaults"
            yield Problem(f"warehouse.items[{index}].emergency_cost", message, self.rows[index].sku)

    def _stray_fractions(self) -> Iterator[Problem]:
        for index, item in enumerate(self.rows):
            for path in () if item.step else item.fractions():
                yield Problem(f"items[{index}].{path}", NEEDS_A_STEP, item.sku)

    def _repeated_skus(self) -> Iterator[Problem]:
        for index, first in repeats(self.each("sku")):
            yield Problem(
                f"items[{index}].sku", f"This sku is also items[{first}]. {LISTED_ONCE}", self.rows[index].sku
            )

    def _event_problems(self) -> Iterator[Problem]:
        for index, event in enumerate(self.events):
            if event.skus and not self.skus.issuperset(event.skus):
                yield from self.unknown_skus(f"events[{index}].skus", event.skus)
        yield from clashing_factors(self.events)
        lines = sum(len(event.skus or self.items) for event in self.events)
        if lines > limits.EVENT_LINES:
            yield Problem("events", f"The events' items add up to {lines:,}, and may be {limits.EVENT_LINES:,}")

    def customer_problems(self, path: str, customers: Sequence[Customer]) -> Iterator[Problem]:
        if sum(len(customer.orders) for customer in customers) > limits.ORDER_LINES:
            yield Problem(path, f"All customers together may order at most {limits.ORDER_LINES:,} lines")
        for index, _ in repeats(customer.id for customer in customers):
            yield Problem(f"{path}[{index}].id", "Another customer has this id")
        for index, customer in enumerate(customers):
            yield from self.unknown_skus(f"{path}[{index}].orders", customer.orders)
            if customer.days_since_last == 0 and not self.waves:
                yield Problem(f"{path}[{index}].days_since_last", "Without waves, input should be at least 1")

    @cached_property
    def skus(self) -> set[str]:
        return set(self.each("sku"))

    def needs_date(self) -> bool:
        demands = list(filter(None, self.each("demand")))
        demands += [order for customer in self.customers for order in customer.orders.values()]
        roster = any(labour.staff_by_weekday for labour in self.labours)
        dated = self.closed_dates or self.open_dates or self.holidays or self.events
        expires = any(source.expiry for sources in filter(None, self.each("sources")) for source in sources)
        of_items = expires or any(map(self.first_listing, (*DATED, "last_restocked")))
        return bool(dated or roster) or of_items or any(map(follows_weekdays, demands))

    def missing_demand(self) -> Iterator[Problem]:
        ordered = {sku for customer in self.customers for sku in customer.orders}
        for index, item in enumerate(() if all(self.each("demand")) else self.rows):
            if item.demand is None and item.sku not in ordered:
                yield Problem(f"warehouse.items[{index}].demand", "Give a distribution or a history", item.sku)

    def unknown_skus(self, path: str, skus: Iterable[str]) -> Iterator[Problem]:
        return (Problem(path, "The warehouse has no item with this sku", sku) for sku in skus if sku not in self.skus)


class SiteRequest(Model):
    """What every request about a warehouse holds."""

    date: Day | None = about(
        "The site's calendar day. Required where weekdays or history matter; never taken from the server's clock.",
        "2026-03-02",
        None,
    )
    time: Time | None = about(
        "With waves, the site's time now, as HH:MM. The wave in hand is the one that it falls in, or else the next. "
        "The part of it that has gone has taken that part of its demand and labour. If left out, the day's start.",
        "09:30",
        None,
    )
    warehouse: Warehouse = about("The site.", {"items": [EXAMPLE_ITEM]})

    @property
    def timeline(self) -> Timeline:
        return self.warehouse.timeline_at(self.date, self.time)

    @model_validator(mode="after")
    def _check_site(self, info: ValidationInfo) -> Self:
        if info.context != ACCEPTED:
            raise_any(self.warehouse.open_questions())
        if self.warehouse.counted != "daily":
            honoured = (*UNCERTAINTY_FIELDS, *VISIT_FIELDS)
            raise_any(self.warehouse.unsupported("A site that is counted at_restock", "Leave one out", honoured))
        if self.warehouse.shortage == "emergency_restock":
            raise_any(self.warehouse.emergency_problems())
        raise_any(self.warehouse.lead_time_problems())
        if self.warehouse.period == "week":
            raise_any(self.warehouse.problems_by_the_week())
        if self.date:
            out_of_place = itertools.chain(
                self.warehouse.past_orders(self.date), self.warehouse.future_restocks(self.date)
            )
            raise_any(itertools.islice(out_of_place, limits.EVENT_PROBLEMS))
        if self.date is None and self.warehouse.needs_date():
            raise refuse(
                "date", "This field is required, as YYYY-MM-DD, because weekdays, history or the calendar matter here"
            )
        if self.time and not self.warehouse.waves:
            raise refuse("time", "This says which wave is planned. Set warehouse.waves, or leave it out")
        return self
