"""Asking what demand is expected, and the answer."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pickface.runtime import limits
from pickface.runtime.errors import raise_any, refuse
from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.fields import Figure, Interval, Model, Name, Tally, Units, Whole, about
from pickface.schema.warehouse import SiteRequest

Percentile = Annotated[float, Field(strict=True, gt=0, lt=1)]


class ForecastRequest(SiteRequest):
    """The demand that the deciders plan on. All items inform the fit, whichever are asked for."""

    days: Annotated[int, Whole(1, limits.HORIZON_DAYS)] = about("Days to forecast, from the request's date.", 14, 14)
    quantiles: list[Percentile] = about(
        "The shares of days whose quantiles are wanted. 0.1, 0.5, 0.9 and 0.98 if left out.",
        [0.5, 0.9],
        [0.1, 0.5, 0.9, 0.98],
        max_length=20,
    )
    skus: Annotated[list[Name], Field(max_length=limits.ITEMS)] | None = about(
        "The items to show. All if left out.", ["A-100"], None
    )

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        raise_any([*self.warehouse.missing_demand(), *self.warehouse.unknown_skus("skus", self.skus or [])])
        if len(self.skus or self.warehouse.items) * self.days * (len(self.quantiles) + 4) > limits.FORECAST_SIZE:
            raise refuse("days", f"Items x days x (quantiles + 4) may be at most {limits.FORECAST_SIZE:,}")
        return self


class ForecastDay(Model):
    """One item's demand on one day."""

    date: datetime.date | None = about("The calendar day, if the request has a date.", "2026-03-02")
    mean: Figure = about("Mean demand, in units.", 9.2)
    quantiles: dict[str, Units] = about("By share, the units that demand stays within.", {"0.5": 8, "0.9": 16})
    calendar_factor: Figure = about("What holidays, events and the season multiply the mean by.", 1.4, 1.0)
    occasions: list[str] = about("The holidays and events that bear on it.", ["promotion", "before Good Friday"], [])


class ItemForecast(Model):
    """One item's forecast."""

    sku: str = about("The item's code.", "A-100")
    days: list[ForecastDay] = about("Each day, today first.", [])


class Effect(Model):
    """What the histories show of one holiday or name of events, over all items. Each item's own may differ."""

    name: str = about("Its name.", "promotion")
    kind: Literal["holiday", "closed_day", "event"] = about("closed_day stands for the site's closed_dates.", "event")
    seen: Tally = about("Its occasions in the histories. Events that begin on one day are one.", 6)
    factor: Figure = about(
        "What it multiplies mean demand by: a holiday the next time, unless the site closes, and an event unless that "
        "states its own. It is 0 for a holiday on which the site has always closed.",
        1.4,
    )
    interval: Interval = about("The 95% interval of that factor.", [1.3, 1.5])
    stated_factors: list[Figure] = about("Those that events of this name give. They are used as given.", [1.5], [])
    before: Figure | None = about("The factor on the last open day before a holiday.", 1.3, None)
    after: Figure | None = about(
        "That on the first open day after a holiday, or in the week after an event.", 0.9, None
    )
    closed_chance: Figure | None = about("The chance that nothing is picked on a holiday.", 0, None)


class DatedHoliday(Model):
    """A public holiday."""

    date: datetime.date = about("Its day.", "2026-04-03")
    name: str = about("Its name.", "Good Friday")


class ForecastResult(Model, WithNotices):
    """What was fitted."""

    items: list[ItemForecast] = about("Each item that was asked for.", [])
    effects: list[Effect] = about(
        "What was learned for each holiday of the coming year and each name of events.", [], []
    )
    holidays: list[DatedHoliday] = about("Those of the last year and of the days that were asked for.", [], [])
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
