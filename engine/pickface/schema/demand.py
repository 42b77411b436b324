"""How a request describes demand."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pickface import limits
from pickface.errors import refuse
from pickface.schema.fields import Amount, Count, Model, Share, about

Factor = Annotated[float, Field(strict=True, ge=0, le=100)]
PROBABILITY_TOLERANCE = 1e-6


class DistributionBase(Model):
    weekday_factors: list[Factor] | None = about(
        "Seven multipliers of the mean, Monday first. Variance over mean stays as it is. Needs the request's date.",
        [1.2, 1, 1, 1, 1.4, 1.4, 0],
        None,
        min_length=7,
        max_length=7,
    )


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
    quantities: list[Count | None] = about(
        "Units picked on each day, oldest first, ending the day before the request's date. "
        "Null is a day that is unknown or was out of stock.",
        [7, 12, None, 9, 0, 11, 8],
        max_length=limits.HISTORY_DAYS,
        fail_fast=True,
    )


AnyDistribution = Poisson | NegativeBinomial | Normal | Gamma | Uniform | Constant | Discrete
DistributionSpec = Annotated[AnyDistribution, Field(discriminator="kind")]
DemandSpec = Annotated[AnyDistribution | History, Field(discriminator="kind")]
