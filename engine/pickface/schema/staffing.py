"""Asking for the size of the crew, and the answer."""

from typing import Literal, Self

from pydantic import ValidationInfo, model_validator

from pickface.choices import Sampling
from pickface.runtime import limits
from pickface.runtime.errors import raise_any, refuse
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.decide import EXAMPLE_COSTS, Costs
from pickface.schema.deciders import Branching, oversized_tree, times_waves, widths_of
from pickface.schema.fields import Days, Figure, Interval, Model, Seconds, Seed, Share, Tally, about
from pickface.schema.policies import CrewStaff
from pickface.schema.warehouse import ACCEPTED, SiteRequest

DEFAULT_DAYS, DEFAULT_TREE_DAYS = 28, 7


class StaffingRequest(SiteRequest):
    """The number of permanent workers with the least cost in the long run. A roster keeps its shape, and is scaled."""

    days: Days | None = about(
        "Days that the cost covers. If left out 28, or for a tree its depth, or 7. Only a tree's size depends on it.",
        28,
        None,
    )
    method: Literal["auto", "stochastic_program"] = about(
        "Simulate ordinary weeks under each size, or solve a tree of just the coming days, from today's stock.",
        "auto",
        "auto",
    )
    seed: Seed = about("Fixes every random draw.", 0, 0)
    branching: Branching | None = about(
        "For a tree, each day's children, or each wave's; later ones get one. 2, 2, 2 if left out.", [5, 5, 5], None
    )
    sampling: Sampling = about("For a tree, how children are chosen.", "percentile", "percentile")
    gap: Share = about("For a tree, the share of the objective within which a size counts as solved.", 0.01, 0.001)
    time_limit: Seconds = about("For a tree, seconds for all sizes together.", 30, 60)

    @property
    def day_count(self) -> int:
        if self.method == "auto":
            return self.days or DEFAULT_DAYS
        return self.days or (self.timeline.day(len(self.branching) - 1) + 1 if self.branching else DEFAULT_TREE_DAYS)

    @property
    def full_branching(self) -> list[int]:
        periods = self.timeline.periods_before(self.day_count)
        return [*(self.branching or [2, 2, 2]), *[1] * periods][:periods]

    @model_validator(mode="after")
    def _check_whole(self, info: ValidationInfo) -> Self:
        items = len(self.warehouse.items)
        if not self.warehouse.labours:
            raise refuse("warehouse.labour", "Sizing the crew needs the workers' pace and cost")
        raise_any(self.warehouse.missing_demand())
        if self.method == "stochastic_program":
            raise_any(self.warehouse.unsupported("stochastic_program", "Use the method auto"))
            if len(self.full_branching) > limits.TREE_DEPTH:
                unit = "waves" if self.warehouse.waves else "days"
                raise refuse("days", f"A tree may be at most {limits.TREE_DEPTH} {unit} deep; use the method auto")
            raise_any(oversized_tree("branching", widths_of(self.full_branching), self.warehouse))
        elif self.branching:
            raise refuse("branching", "This option belongs to the method stochastic_program")
        elif items * self.warehouse.waves_in_a_day > limits.STAFFING_SIZE and info.context != ACCEPTED:
            raise refuse(
                "warehouse.items", f"Items{times_waves(self.warehouse)} may be at most {limits.STAFFING_SIZE:,}"
            )
        raise_any(self.warehouse.unpaid_staff() if info.context != ACCEPTED else ())
        return self


class CrewOption(Model):
    """One size of crew."""

    staff: Tally = about("Permanent workers.", 2)
    cost: Costs = about("Expected costs over all the days.", EXAMPLE_COSTS)
    interval: Interval | None = about("The 95% interval of the total cost. Null for a tree.", [950.0, 982.2])
    flex_worker_days: Figure = about("Flex workers expected to be hired, added over the days.", 1.5)


class SizedCrew(CrewStaff):
    """One crew's best size."""

    options: list[CrewOption] = about("That size and its neighbours, with the costs of this crew's faces.", [])


class StaffingResult(Model, WithNotices):
    """The best size and its neighbours."""

    staff: Tally = about("The number of permanent workers with the least expected cost, in all crews.", 2)
    staff_by_weekday: list[Tally] | None = about("Their roster, if the request has one.", None, None)
    options: list[CrewOption] = about(
        "That size and its neighbours, smallest first. Several crews share each size in the cheapest way.", []
    )
    crews: list[SizedCrew] = about("Each crew's size, where the warehouse has crews.", [], [])
    days: Tally = about("Days that the costs cover.", 28)
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
