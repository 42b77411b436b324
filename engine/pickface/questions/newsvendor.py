"""The newsvendor: buy up to the quantile at which one more unit is as likely to lose as to gain."""

import numpy as np

from pickface.demand.calendar.learning import Calendar
from pickface.reader.demand import read_demand
from pickface.schema.newsvendor import NewsvendorRequest, NewsvendorResult
from pickface.timeline import Timeline


def newsvendor(request: NewsvendorRequest) -> NewsvendorResult:
    margin, leftover_cost = request.price - request.cost, request.leftover_cost
    if margin <= 0:
        return NewsvendorResult(quantity=0, expected_profit=0.0)
    model = read_demand([request.demand], [], [], Timeline(request.date), Calendar({}))
    demand = model.on(0, model.memory)
    quantity = demand.quantile(demand.rows, np.array([margin / (margin + leftover_cost)]))
    sold = demand.mean - demand.excess(demand.rows, quantity)
    return NewsvendorResult(
        quantity=quantity[0], expected_profit=(margin * sold - leftover_cost * (quantity - sold))[0]
    )
