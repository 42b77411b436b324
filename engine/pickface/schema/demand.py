"""How a request describes demand."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    Tag,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface.schema.fields import Amount, Count, Model, Name, Quantity, Share, about
from pickface.timeline import DAYS_IN_A_WEEK

Factor = Annotated[float, Field(strict=True, ge=0, le=100)]
PROBABILITY_TOLERANCE = 1e-6
EXAMPLE_CUSTOMER = {
    "id": "shop-4",
    "interarrival": {"kind": "uniform", "low": 2, "high": 3},
    "orders": {"A-100": {"kind": "constant", "value": 6}},
}
_PLAIN_COUNTS: TypeAdapter[list[int | None]] = TypeAdapter(
    Annotated[
        list[Annotated[int, Field(strict=True, ge=0, le=limits.UNITS)] | None],
        Field(max_length=limits.HISTORY_DAYS, fail_fast=True),
    ]
)


class WithFractions(list):
    """Recorded demand of which some is no whole number. The type tells so without a look at each figure."""

    first: int  # The first such day.


def _plain_counts_first(values: Any, check: ValidatorFunctionWrapHandler) -> Any:
    """Histories hold millions of numbers, and plain integers are checked three times as fast as any number."""
    try:
        return _PLAIN_COUNTS.validate_python(values)
    except ValidationError:
        days = check(values)
    for place, day in enumerate(days):
        if float in map(type, day if isinstance(day, list) else [day]):
            (marked := WithFractions(days)).first = place
            return marked
    return days


Recorded = Annotated[
    list[Quantity | None], Field(max_length=limits.HISTORY_DAYS, fail_fast=True), WrapValidator(_plain_counts_first)
]


# A day is a figure, or a list with one for each wave.
DAY_TAGS = ("one figure", "by wave")
ReplayedDay = Annotated[
    Annotated[Quantity | None, Tag(DAY_TAGS[0])]
    | Annotated[list[Quantity | None], Field(max_length=limits.WAVES), Tag(DAY_TAGS[1])],
    Discriminator(lambda day: DAY_TAGS[isinstance(day, list)]),
]
Replayed = Annotated[
    list[ReplayedDay], Field(max_length=limits.HISTORY_DAYS, fail_fast=True), WrapValidator(_plain_counts_first)
]


class DependenceSpec(Model):
    """How a day's demand follows from the day before's."""

    kind: Literal["uniform_noise", "equality_probability", "normal_correlation"] = about(
        "Yesterday's quantile plus noise; yesterday's quantile again with some chance; or, for normal demand, an "
        "autoregression.",
        "normal_correlation",
    )
    correlation: float = about(
        "Its strength, without unit. Negative: low follows high.", -0.5, strict=True, ge=-1, le=1
    )
    last_demand: Count | None = about("Yesterday's demand, in units. Unknown if left out.", 120, None)


class DistributionBase(Model):
    dependence: DependenceSpec | None = about(
        "Days are independent if left out.", {"kind": "equality_probability", "correlation": 0.3}, None
    )
    weekday_factors: list[Factor] | None = about(
        "Seven multipliers of the mean, Monday first. Variance over mean stays as it is. Needs the request's date.",
        [1.2, 1, 1, 1, 1.4, 1.4, 0],
        None,
        min_length=DAYS_IN_A_WEEK,
        max_length=DAYS_IN_A_WEEK,
    )
    daily_factors: Annotated[list[Factor], Field(max_length=limits.DAYS, fail_fast=True)] | None = about(
        "Multipliers of the mean for the request's day and those after it, from a forecast of your own. On those days "
        "they stand in place of weekday_factors, and of what is learned of the calendar.",
        [1, 1.1, 2.5, 0.8],
        None,
    )

    @model_validator(mode="after")
    def _check_dependence(self) -> Self:
        if self.dependence and self.dependence.kind == "normal_correlation" and getattr(self, "kind", "") != "normal":
            raise refuse("dependence.kind", "normal_correlation needs normal demand; the other two kinds suit any")
        return self


class Poisson(DistributionBase):
    """Many independent single picks: the variance equals the mean."""

    kind: Literal["poisson"] = about("The distribution.", "poisson")
    mean: Amount = about("Mean demand, in units a day.", 9)


class NegativeBinomial(DistributionBase):
    """Counts that vary more than Poisson's, as most real demand does."""

    kind: Literal["negative_binomial"] = about("The distribution.", "negative_binomial")
    mean: Amount = about("Mean demand, in units a day.", 9)
    variance: float = about("Variance, in units squared. At least the mean.", 30, strict=True, ge=0, le=1e18)

    @model_validator(mode="after")
    def _check_variance(self) -> Self:
        if self.variance < self.mean:
            raise refuse("variance", "Input should be at least the mean; use 'normal' for steadier demand")
        if self.variance > self.mean * limits.UNITS:
            raise refuse("variance", f"Input should be at most {limits.UNITS:,} times the mean")
        return self


class Normal(DistributionBase):
    """Rounded to whole units; what lies below zero counts as zero."""

    kind: Literal["normal"] = about("The distribution.", "normal")
    mean: Amount = about("Mean demand, in units a day.", 100)
    sd: Amount = about("Standard deviation, in units.", 20)


class Gamma(DistributionBase):
    """Rounded to whole units. The mean is shape times scale."""

    kind: Literal["gamma"] = about("The distribution.", "gamma")
    shape: float = about("Shape, without unit.", 17, strict=True, ge=1e-6, le=limits.UNITS)
    scale: float = about("Scale, in units.", 2, strict=True, ge=1e-6, le=limits.UNITS)

    @model_validator(mode="after")
    def _check_mean(self) -> Self:
        if self.shape * self.scale > limits.UNITS:
            raise refuse("scale", f"Shape times scale should be at most {limits.UNITS:,}")
        return self


class Uniform(DistributionBase):
    """Every whole number from low to high is equally likely."""

    kind: Literal["uniform"] = about("The distribution.", "uniform")
    low: Count = about("The least demand, in units.", 2)
    high: Count = about("The greatest demand, in units.", 6)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.high < self.low:
            raise refuse("high", "Input should be at least low")
        return self


class Constant(DistributionBase):
    """The same demand every day."""

    kind: Literal["constant"] = about("The distribution.", "constant")
    value: Count = about("Demand, in units a day.", 10)


class Discrete(DistributionBase):
    """A table of demands and their chances."""

    kind: Literal["discrete"] = about("The distribution.", "discrete")
    values: list[Count] = about("Demands, in units.", [0, 6, 12], min_length=1, max_length=limits.DISCRETE_VALUES)
    probabilities: list[Share] = about(
        "The chance of each value. They add up to 1.", [0.5, 0.3, 0.2], min_length=1, max_length=limits.DISCRETE_VALUES
    )

    @model_validator(mode="after")
    def _check_probabilities(self) -> Self:
        if len(self.probabilities) != len(self.values):
            raise refuse("probabilities", f"Give one probability for each of the {len(self.values)} values")
        if abs(sum(self.probabilities) - 1) > PROBABILITY_TOLERANCE:
            raise refuse("probabilities", f"They should add up to 1, not {sum(self.probabilities):.8g}")
        return self


class History(Model):
    """Recorded demand, from which pickface fits a distribution for each coming day."""

    kind: Literal["history"] = about("Demand is to be forecast from its past.", "history")
    quantities: Recorded = about(
        "Units picked on each day, oldest first, ending the day before the request's date. "
        "Null is a day that is unknown or was out of stock.",
        [7, 12, None, 9, 0, 11, 8],
    )


AnyDistribution = Poisson | NegativeBinomial | Normal | Gamma | Uniform | Constant | Discrete
DistributionSpec = Annotated[AnyDistribution, Field(discriminator="kind")]
DemandSpec = Annotated[AnyDistribution | History, Field(discriminator="kind")]


def follows_weekdays(demand: AnyDistribution | History) -> bool:
    return demand.kind == "history" or demand.weekday_factors is not None


def first_fraction(demand: Any) -> str | None:
    """Its path within a history, or a replay's list."""
    days = getattr(demand, "quantities", demand)
    return f"{'.quantities' * (days is not demand)}[{days.first}]" if isinstance(days, WithFractions) else None


def _reaches_one(gap: AnyDistribution) -> bool:
    match gap:
        case Discrete():
            return any(value and chance for value, chance in zip(gap.values, gap.probabilities, strict=True))
        case Constant():
            return gap.value > 0
        case Uniform():
            return gap.high > 0
    return (gap.shape * gap.scale if isinstance(gap, Gamma) else gap.mean) >= 0.5


class Customer(Model):
    """Someone who comes back after a random number of days, and orders each time."""

    id: Name = about("Unique among the customers.", "shop-4")
    interarrival: DistributionSpec = about(
        f"Days between visits. A gap of 0 is drawn again, and one above {limits.GAP_DAYS:,} is cut to that.",
        EXAMPLE_CUSTOMER["interarrival"],
    )
    days_since_last: Count | None = about(
        "Days since the last visit: 1 is yesterday, and with waves 0 is earlier today. May be unknown.", 2, None
    )
    orders: dict[Name, DistributionSpec] = about("By sku, the units ordered at a visit.", EXAMPLE_CUSTOMER["orders"])

    @model_validator(mode="after")
    def _check_distributions(self) -> Self:
        if self.interarrival.dependence or self.interarrival.weekday_factors or self.interarrival.daily_factors:
            raise refuse(
                "interarrival", "Gaps between visits take no dependence, no weekday_factors and no daily_factors"
            )
        if not _reaches_one(self.interarrival):
            raise refuse("interarrival", "Visits are at least a day apart; give frequent orders as the item's demand")
        for sku, order in self.orders.items():
            if order.dependence:
                raise refuse("orders", "An order takes no dependence", sku)
        return self
