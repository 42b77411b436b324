"""A site's demand over the coming days."""

from collections.abc import Callable, Sequence

import numpy as np

from pickface.arrays import Floats, Ints
from pickface.demand import history
from pickface.demand.distribution import Distribution, Family
from pickface.demand.specs import family_of, stack, weekday_factors_of
from pickface.schema.demand import AnyDistribution, Constant, History
from pickface.warehouse import Calendar

NO_DEMAND = Constant(kind="constant", value=0)
CLOSED = 7

# Gives a matrix of shares in (0, 1) with this many columns, and a row for each scenario being drawn.
Shares = Callable[[int], Floats]


class Weekly:
    """Distributions that repeat every week, and are zero on closed days."""

    def __init__(self, family: Family, factors: Floats, calendar: Calendar) -> None:
        self.family, self.factors, self.calendar = family, factors, calendar
        self.flat = bool(np.all(factors == 1))
        self._days: dict[int, Family] = {}

    def kind_of(self, day: int) -> int:
        """Days of one kind have the same distributions."""
        return CLOSED if day in self.calendar.closed else 0 if self.flat else self.calendar.weekday(day)

    def factors_on(self, day: int) -> Floats:
        return np.zeros(self.factors.shape[1]) if (kind := self.kind_of(day)) == CLOSED else self.factors[kind]

    def on(self, day: int) -> Family:
        if (kind := self.kind_of(day)) not in self._days:
            self._days[kind] = self.family if self.flat and kind != CLOSED else self.family.scaled(self.factors_on(day))
        return self._days[kind]


class DemandModel:
    def __init__(self, specs: Sequence[AnyDistribution | History | None], calendar: Calendar) -> None:
        recorded = np.array([isinstance(spec, History) for spec in specs])
        stated = [spec or NO_DEMAND for spec in specs if not isinstance(spec, History)]
        past = history.history_matrix([spec.quantities for spec in specs if isinstance(spec, History)])
        fitted, fitted_factors = history.fit(past, calendar.weekday(0))
        factors = np.empty((7, len(specs)))
        factors[:, recorded], factors[:, ~recorded] = fitted_factors, weekday_factors_of(stated)
        family = stack([(np.flatnonzero(recorded), fitted), (np.flatnonzero(~recorded), family_of(stated))])
        self.own = Weekly(family, factors, calendar)

    def on(self, day: int) -> Distribution:
        return self.own.on(day)

    def draw(self, day: int, shares: Shares) -> Ints:
        """A row of demands for each row of shares."""
        distribution = self.on(day)
        drawn = shares(len(distribution.rows))
        return distribution.quantile(np.tile(distribution.rows, len(drawn)), drawn.ravel()).reshape(drawn.shape)
