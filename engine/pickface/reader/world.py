"""From a simulation's request to what happens in its runs."""

from pickface.reader.demand import read_demand
from pickface.reader.replay import read_replay
from pickface.reader.site import Site, read_site
from pickface.schema.simulation import SimulationRequest
from pickface.simulator.world import World


def read_world(request: SimulationRequest) -> tuple[Site, World]:
    if request.replay:
        site, record = read_replay(request, request.replay)
        return site, World(site.now, request.day_count, request.seed, None, record, request.random_start)
    warehouse, site, truth = request.warehouse, read_site(request.warehouse, request.date, request.time), None
    if request.truth is not None or request.true_customers is not None:
        specs, belief = [(request.truth or {}).get(item.sku, item.demand) for item in warehouse.items], site.now.demand
        customers = warehouse.customers if request.true_customers is None else request.true_customers
        stock = site.items.out_of_stock, site.items.steps
        truth = read_demand(specs, customers, site.skus, site.now.timeline, belief.calendar, *stock)
        truth = truth.with_orders(belief.own.dated.orders)
        if not any(spec.kind == "history" for spec in (request.truth or {}).values()):
            truth = truth.under_the_calendar_of(belief)
    return site, World(site.now, request.day_count, request.seed, truth, None, request.random_start)
