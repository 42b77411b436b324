"""The deciders that a request can ask for, and their options."""

import itertools
import operator
from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from pickface.choices import Sampling, Selection, SetShape, ShortFirst
from pickface.runtime import limits
from pickface.runtime.errors import Problem, refuse
from pickface.schema.fields import (
    Level,
    Minutes,
    Model,
    Name,
    Quantity,
    Seconds,
    Share,
    Switch,
    Whole,
    Workers,
    about,
    repeats,
)
from pickface.schema.tree import EXAMPLE_CHILDREN, Tree
from pickface.schema.warehouse import Warehouse

Branching = Annotated[list[Annotated[int, Whole(1, 10_000)]], Field(min_length=1, max_length=limits.TREE_DEPTH)]

USE_THE_DEFAULT = "Use auto, or for min/max levels exact"


class DeciderBase(Model):
    name: Name | None = about("What to call it in a simulation's result. Its kind if left out.", "today", None)

    staff: Workers | None = about("In a simulation, its own number of permanent workers.", 6, None)
    staff_by_crew: dict[Name, Workers] | None = about(
        "The same where there are several crews, by their id.", {"cold": 2}, None
    )

    hire_flex: Switch = about("Whether it may hire flex workers. A site's own rule usually does not.", False, True)

    # Such a decider builds a tree or a MILP, and so belongs on a worker.
    needs_solver: ClassVar[bool] = False

    @property
    def seconds_allowed(self) -> float:
        return getattr(self, "time_limit", limits.TIME_LIMIT_SECONDS)

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        """What keeps this decider, found at `path` in the request, from planning this warehouse."""
        yield from warehouse.missing_demand()


class TimeLimit(Model):
    time_limit: Seconds = about("Seconds for the whole job. At the limit the best plan so far is returned.", 10, 30)


class Auto(DeciderBase, TimeLimit):
    """The best decider that pickface has for this warehouse."""

    kind: Literal["auto"] = about("The decider.", "auto")


class Lookahead(DeciderBase, TimeLimit):
    """A dynamic program for each face, tied together by a price on each coming day's labour."""

    kind: Literal["lookahead"] = about("The decider.", "lookahead")
    horizon: Annotated[int, Whole(1, limits.HORIZON_DAYS)] | None = about(
        "Days to look ahead. If left out 28, or 14 for more than 300 faces; fewer with waves.", 14, None
    )

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        yield from warehouse.missing_demand()
        if (self.horizon or 0) * warehouse.waves_in_a_day * len(warehouse.items) > limits.HORIZON_SIZE:
            yield Problem(
                f"{path}.horizon", f"Items times horizon{times_waves(warehouse)} may be at most {limits.HORIZON_SIZE:,}"
            )


class TreeOptions(TimeLimit):
    branching: Branching = about(
        "Children of each node, for each day, or with waves for each wave. 5, 3, 2 if left out.", [5, 3, 2], [5, 3, 2]
    )
    sampling: Sampling = about(
        "How children are chosen: independent draws, evenly spaced quantiles, or more of them in the upper tail.",
        "percentile",
        "percentile",
    )
    gap: Share = about("Stop once the bound is within this share of the objective.", 0.001, 1e-4)
    end_value: Literal["lookahead", "none"] = about(
        "What stock is worth after the tree's last day: the lookahead's value, or nothing. Your own tree has none.",
        "lookahead",
        "lookahead",
    )
    tree: Tree | None = about("Your own scenarios, in place of sampled ones.", {"children": EXAMPLE_CHILDREN}, None)

    def tree_problems(self, prefix: str, warehouse: Warehouse) -> Iterator[Problem]:
        yield from warehouse.unsupported("stochastic_program", USE_THE_DEFAULT)
        if self.tree is None:
            yield from warehouse.missing_demand()
            yield from oversized_tree(f"{prefix}branching", widths_of(self.branching), warehouse)
        else:
            if any(warehouse.each("step")):
                yield Problem(f"{prefix}tree", "A tree of your own has whole units. Leave it out, or the items' step")
            if path := warehouse.first_listing("future_orders"):
                yield Problem(path, "A tree of your own gives all the demand. Put these orders into it")
            yield from self.tree.sku_problems(f"{prefix}tree", warehouse.skus)
            if warehouse.orders_known:
                yield from self.tree.order_problems(f"{prefix}tree", {i.sku: i.open_orders for i in warehouse.rows})
            widths = [len(layer) for layer in self.tree.layers()][1:]
            yield from oversized_tree(f"{prefix}tree", widths, warehouse)


class StochasticProgram(DeciderBase, TreeOptions):
    """The plan with the least expected cost on a scenario tree."""

    needs_solver = True

    kind: Literal["stochastic_program"] = about("The decider.", "stochastic_program")
    method: Literal["extensive", "progressive_hedging"] = about(
        "Solve the whole tree at once, or each scenario alone until their plans agree.", "extensive", "extensive"
    )

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        return self.tree_problems(f"{path}.", warehouse)


class RobustOptions(Model):
    uncertainty_set: SetShape = about(
        "Each face's demands over the horizon: all between their lows and highs, or those within a Euclidean radius "
        "or a sum of absolute deviations.",
        "budget",
        "budget",
    )
    size: float = about(
        "The share of the box, the radius or the budget. 0 is the mean alone; 1 lets one day reach its low or high.",
        1.5,
        1,
        strict=True,
        ge=0,
        le=1e9,
    )
    coverage: float = about(
        "For a distribution without ends, the share of it between its low and high.", 0.9, 0.98, strict=True, ge=0, lt=1
    )
    horizon: Annotated[int, Whole(1, limits.ROBUST_DAYS)] = about("Days to plan, or with waves, waves.", 7, 7)

    def size_problems(self, prefix: str, warehouse: Warehouse) -> Iterator[Problem]:
        if len(warehouse.items) * 2**self.horizon > limits.ROBUST_SIZE:
            yield Problem(
                f"{prefix}horizon", f"Items times 2 to the power horizon may be at most {limits.ROBUST_SIZE:,}"
            )


class Robust(DeciderBase, TimeLimit, RobustOptions):
    """The plan with the least cost in the worst case. That cost is its objective."""

    needs_solver = True

    kind: Literal["robust"] = about("The decider.", "robust")
    gap: Share = about("Stop once no plan can be better by more than this share.", 0.001, 1e-4)

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        yield from warehouse.missing_demand()
        yield from self.size_problems(f"{path}.", warehouse)
        yield from warehouse.unsupported("robust", USE_THE_DEFAULT)
        yield from warehouse.pack_minutes_problem(
            "robust sets each day's labour aside before the quantities are known. Use auto or stochastic_program, or "
            "put the usual packs' time into restock_minutes"
        )


class FaceLevels(Model):
    """The levels of one of an item's faces."""

    location: str | None = about("Where the face is.", "01-02-03")
    min: Level | None = about("Restock at or below this. Null for never.", 14)
    max: Quantity = about("Fill up to this.", 60)


class Levels(Model):
    """One item's min/max levels."""

    sku: Name = about("The item's code.", "A-100")
    reorder_below: Level = about("Restock when fewer units than this can serve demand, in all of the item's faces.", 15)
    fill_to: Quantity | None = about(
        "Units to fill up to, in whole packs, blocked ones included. The item's if left out.", 60, None
    )
    min: Level | None = about(
        "For a WMS: restock at or below this, which is one unit or step less than reorder_below. Null for never. "
        "A decider ignores it, like the next two.",
        14,
        None,
    )
    max: Quantity | None = about("For a WMS: fill up to this, which is fill_to.", 60, None)
    faces: list[FaceLevels] = about("Each face's share of min and max. They add up to the item's.", [], [])
    cost_per_day: float | None = about("Its expected cost a day. A decider ignores it.", 2.3, None)
    reserve: Level | None = about(
        "With orders_known, in place of reorder_below: restock when the open orders would leave fewer units than this.",
        4,
        None,
    )
    every_days: float | None = about(
        "Under counted: at_restock, the open days between restocks that these levels come to. A decider ignores it.",
        7,
        None,
    )


class Policy(DeciderBase):
    """Min/max levels. Flex workers are hired to do all restocks that are due."""

    kind: Literal["policy"] = about("The decider.", "policy")
    policy_id: Name | None = about("A policy that POST /policies has stored.", "9b1de4c07a52f3e8", None)
    values: Annotated[list[Levels], Field(max_length=limits.ITEMS)] | None = about(
        "The levels, in place of a policy_id.", [{"sku": "A-100", "reorder_below": 15, "fill_to": 60}], None
    )
    selection: Selection = about(
        "Which faces come first when more are due than the crew can do.", "lowest_fill", "lowest_fill"
    )

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if (self.policy_id is None) == (self.values is None):
            raise refuse("values", "Give either values or a policy_id")
        skus = [value.sku for value in self.values or []]
        for index, first in repeats(skus):
            raise refuse(f"values[{index}].sku", f"This sku is also values[{first}]", skus[index])
        return self


class EmptiestFirst(DeciderBase):
    """All the staff's restocks go to the faces with the least stock. For waste: empty the fullest."""

    kind: Literal["emptiest_first"] = about("The decider.", "emptiest_first")
    predicted: Switch = about("Rank by the stock left after today's expected demand.", True, False)


class DaysOfCover(DeciderBase):
    """Restock the faces that hold too few days of forecast demand, least cover first."""

    kind: Literal["days_of_cover"] = about("The decider.", "days_of_cover")
    days: float = about("Days of demand below which a face is due.", 1.5, 2, strict=True, gt=0, le=120)


class WaveDemand(DeciderBase):
    """Restock the faces that cannot meet their open_orders, and hire flex workers for that. Then top others off."""

    kind: Literal["wave_demand"] = about("The decider.", "wave_demand")
    days: float = about(
        "With labour left, top off the faces that would end below this many days of demand. 0 tops none off.",
        1.5,
        1,
        strict=True,
        ge=0,
        le=120,
    )
    selection: ShortFirst = about(
        "Which faces come first, of those that cannot meet their orders: the `lowest_ratio` of stock to orders; the "
        "`cheapest`, which saves most on those orders for its labour; or the `most_saved` on them and in the `days` "
        "after. The first tops off by least cover, and the others by most saved.",
        "cheapest",
        "lowest_ratio",
    )


class MustGoMayGo(DeciderBase, TimeLimit):
    """The collectors' rule: go to the faces that are about to run out, and take along those that are near and low."""

    kind: Literal["must_go_may_go"] = about("The decider.", "must_go_may_go")
    must_go: float = about("Days of demand below which a face is due.", 1.5, 1, strict=True, gt=0, le=120)
    may_go: float = about("Days of demand below which it is taken along.", 5, 4, strict=True, ge=0, le=120)
    detour: Minutes = about("The most minutes of travel that taking one along may add.", 8, 5)

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        yield from warehouse.missing_demand()
        if not warehouse.travel:
            yield Problem(
                "warehouse.travel", "must_go_may_go has to know what is near. Give this, or use days_of_cover"
            )


class AllKnowing(DeciderBase):
    """Sees a whole run's demand and plans it exactly: a floor under the others.

    Like `auto`, it may fill a face partly where there is a `holding_cost`, and elsewhere fills up to `fill_to`.
    """

    needs_solver = True

    kind: Literal["all_knowing"] = about("The decider.", "all_knowing")
    time_limit: Seconds = about("Seconds for each run.", 60, 120)

    def problems(self, path: str, warehouse: Warehouse) -> Iterator[Problem]:
        yield from warehouse.missing_demand()
        yield from warehouse.unsupported(
            "all_knowing", "Leave one out. Without a lead time, the lower_bound is a floor too"
        )
        yield from warehouse.pack_minutes_problem(
            "all_knowing cannot prove its plan where a restock has both this and a holding_cost. Use the lower_bound",
            with_holding_cost=True,
        )


def times_waves(warehouse: Warehouse) -> str:
    """For a limit's message."""
    return " times waves" if warehouse.waves else ""


def widths_of(branching: Sequence[int]) -> list[int]:
    return list(itertools.accumulate(branching, operator.mul))


def oversized_tree(path: str, widths: Sequence[int], warehouse: Warehouse) -> Iterator[Problem]:
    """A customer and each line that they order count as items."""
    items = len(warehouse.items) + sum(1 + len(customer.orders) for customer in warehouse.customers)
    size = items * sum(depth * width for depth, width in enumerate(widths, start=1))
    if size > limits.TREE_SIZE:
        shown = f"{size:,}" if size < 10**15 else "beyond counting"
        yield Problem(
            path,
            f"The tree is too big: items times the sum of the nodes' depths is {shown}, and may be "
            f"{limits.TREE_SIZE:,}. Use fewer branches or days",
        )


AnyDecider = (
    Auto | Lookahead | StochasticProgram | Robust | Policy | EmptiestFirst | DaysOfCover | WaveDemand | MustGoMayGo
)
DeciderSpec = Annotated[AnyDecider, Field(discriminator="kind")]
SimulatedSpec = Annotated[AnyDecider | AllKnowing, Field(discriminator="kind")]
