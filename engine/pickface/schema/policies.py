"""Asking for min/max levels, and the answer."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import ValidationInfo, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import Problem, raise_any
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.deciders import USE_THE_DEFAULT, Levels, RobustOptions, TreeOptions
from pickface.schema.fields import Figure, Model, Quantity, Seconds, Seed, Switch, Tally, about
from pickface.schema.warehouse import ACCEPTED, LEAD_TIME_FIELDS, UNCERTAINTY_FIELDS, SiteRequest

OPTIONS = {"stochastic_program": TreeOptions.model_fields, "robust": RobustOptions.model_fields}


class PolicyRequest(SiteRequest, TreeOptions, RobustOptions):
    """Min/max levels for a WMS's own trigger. Trees belong to `stochastic_program`, and sets to `robust`."""

    method: Literal["exact", "heuristic", "local_search", "stochastic_program", "robust"] = about(
        "How the levels are set. `exact` gives the least long-run cost a day, and allows for scarce labour.",
        "exact",
        "exact",
    )
    optimize_staff: Switch = about("Choose the number of staff together with the levels.", True, False)
    time_limit: Seconds = about(
        "Seconds for `stochastic_program` or `robust`. At the limit the best levels so far are returned, with a "
        "notice. The other methods always finish.",
        10,
        30,
    )
    seed: Seed = about("Fixes the draws of a scenario tree.", 0, 0)

    @model_validator(mode="after")
    def _check_method(self, info: ValidationInfo) -> Self:
        raise_any(self._problems())
        raise_any(self.warehouse.unpaid_staff() if self.optimize_staff and info.context != ACCEPTED else ())
        return self

    def _problems(self) -> Iterator[Problem]:
        if self.optimize_staff and not self.warehouse.labours:
            yield Problem("warehouse.labour", "optimize_staff needs the workers' pace and cost")
        for method, options in OPTIONS.items():
            changed = self.model_dump(include=set(options) - {"time_limit"}, exclude_defaults=True)
            yield from (
                Problem(name, f"This option belongs to the method {method}")
                for name in changed
                if method != self.method
            )
        if self.method == "robust":
            yield from self.warehouse.unsupported("robust", USE_THE_DEFAULT)
        elif self.method != "stochastic_program":
            advice = "Leave this out, and simulate the levels with it"
            yield from self.warehouse.unsupported(self.method, advice, but=(*UNCERTAINTY_FIELDS, *LEAD_TIME_FIELDS))
            if self.method == "heuristic" and (path := self.warehouse.first_with("lead_time")):
                yield Problem(path, "heuristic weighs a restock within its own day. Use the method exact")
        if self.method == "stochastic_program":
            yield from self.tree_problems("", self.warehouse)
        else:
            yield from self.warehouse.missing_demand()


class SetLevels(Levels):
    """One item's levels, and what they cost."""

    fill_to: Quantity = about("Units to fill up to, in whole packs, blocked ones included.", 60)
    cost_per_day: Figure | None = about(
        "The long-run cost of an open day if every restock is done when it is below reorder_below, without wages. "
        "Null without a demand model.",
        2.3,
    )

    @model_validator(mode="after")
    def _add_min_and_max(self) -> Self:
        """For a policy that was stored without them."""
        if self.max is None:
            self.min = None if self.reorder_below in (0, -limits.UNITS) else self.reorder_below - 1
            self.max = self.fill_to
        return self


class CrewStaff(Model):
    """The workers of one crew."""

    id: str = about("The crew's id.", "cold")
    staff: Tally = about("Permanent workers.", 2)
    staff_by_weekday: list[Tally] | None = about("Their roster, if the crew has one.", None, None)


class PolicyResult(Model, WithNotices):
    """Min/max levels."""

    policy_id: str = about("A hash of all that determines the levels. /decide takes it.", "9b1de4c07a52f3e8")
    values: list[SetLevels] = about("Each item's levels.", [])
    staff: Tally | None = about("The workers that they are meant for, in all crews. Null without labour.", 2)
    staff_by_weekday: list[Tally] | None = about("Their roster, if the request has one.", None, None)
    crews: list[CrewStaff] = about("The same by crew, where the warehouse has crews.", [], [])
    objective: float | None = about("The cost on the tree, wages included, for `stochastic_program`.", None, None)
    cached: bool = about("Whether the levels were found in the cache.", False)
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
