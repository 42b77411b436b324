"""Showing the demand that the deciders plan on."""

import functools

import numpy as np

from pickface.questions.forecast.learned import effects_of, holidays_until, marks_on
from pickface.reader.site import read_site
from pickface.schema.forecasts import ForecastRequest, ForecastResult


def forecast(request: ForecastRequest) -> ForecastResult:
    """Of whole days, also where the site has waves."""
    warehouse = request.warehouse
    if warehouse.waves:
        known = warehouse.orders_known and not request.timeline.splits_days
        warehouse = warehouse.model_copy(update={"waves": None, "orders_known": known})
    site = read_site(warehouse, request.date, told=True)
    now, model, row_of = site.now, site.now.demand, {sku: row for row, sku in enumerate(site.skus)}
    skus, names = site.skus if request.skus is None else request.skus, [str(share) for share in request.quantiles]
    rows = np.array([row_of[sku] for sku in skus], dtype=np.int64)
    in_units = site.items.in_units

    @functools.cache
    def figures(day: int) -> list[tuple[float, dict[str, float]]]:
        demand = model.on(0, now.memory, day) if day else now.period_demand
        quantiles = [
            in_units(rows, demand.quantile(rows, np.full(len(rows), share))).tolist() for share in request.quantiles
        ]
        means = in_units(rows, demand.mean[rows]).round(4).tolist()
        return [(mean, dict(zip(names, each, strict=True))) for mean, *each in zip(means, *quantiles, strict=True)]

    first_of_kind: dict[int, int] = {}
    items: list[dict] = [{"sku": sku, "days": []} for sku in skus]
    for day in range(request.days):
        alike = first_of_kind.setdefault(model.kind_of(day), day) if day and not len(model.customers) else day
        date = now.timeline.date(day)
        for item, (mean, quantiles), marks in zip(items, figures(alike), marks_on(model, day, rows), strict=True):
            item["days"].append({"date": date, "mean": mean, "quantiles": quantiles, **marks})
    learned = {"effects": effects_of(model, warehouse.events), "holidays": holidays_until(model, request.days)}
    return ForecastResult.model_validate({"items": items, **learned, "notices": site.lasting_notices})
