"""The five experiments of Coppelmans' thesis as simulations. It leaves most costs unstated, so these are ours."""

from collections.abc import Callable

import pickface
from pickface_service.examples.sites import Document, one_item_site, staff_site, two_customer_site, waste_site

WIDE, DEEP = [5, 5, 5], [2, 2, 2, 1, 1, 1, 1]
AUTO, ALL_KNOWING = {"kind": "auto"}, {"kind": "all_knowing"}


def program(branching: list[int], name: str = "program", **options: object) -> Document:
    """As in the thesis, nothing after the tree's last day counts."""
    return {"name": name, "kind": "stochastic_program", "branching": branching, "end_value": "none", **options}


def _when_empty(site: Document, **options: object) -> Document:
    values = [{"sku": item["sku"], "reorder_below": 1} for item in site["items"]]
    return {"name": "policy", "kind": "policy", "values": values, **options}


def _emptiest_first(trucks: int) -> Document:
    return {"name": f"emptiest first, {trucks} trucks", "kind": "emptiest_first", "predicted": True, "staff": trucks}


def one_item() -> Document:
    """One item with gamma demand, for 14 days."""
    site = one_item_site()
    values = pickface.set_policy(
        pickface.PolicyRequest.model_validate({"warehouse": site, "method": "heuristic"})
    ).model_dump()["values"]
    deciders = [
        ALL_KNOWING,
        program([5, 5, 3, 2, 1, 1, 1, 1]),
        {"name": "heuristic policy", "kind": "policy", "values": values},
        AUTO,
    ]
    return {"warehouse": site, "days": 14, "runs": 20, "random_start": True, "deciders": deciders}


def two_customers() -> Document:
    """Two customers who each order one unit every two or three days, for 500 days."""
    site = two_customer_site()
    deciders = [ALL_KNOWING, program([4, 4, 2], sampling="percentile"), _when_empty(site), AUTO]
    return {"warehouse": site, "days": 500, "runs": 2, "deciders": deciders}


def staff() -> Document:
    """Three items that one large customer empties at once, with staff and flex workers."""
    site = staff_site()
    deciders = [program([4, 3, 2, 1, 1]), _when_empty(site, staff=0), AUTO]
    return {"warehouse": site, "days": 20, "runs": 30, "deciders": deciders}


def _waste(days: int, runs: int) -> Document:
    trees = [program(WIDE, "wide tree", gap=0.001, time_limit=3), program(DEEP, "deep tree", gap=0.001, time_limit=3)]
    deciders = [*trees, *map(_emptiest_first, (4, 5, 6)), AUTO]
    return {
        "warehouse": waste_site(0, correlation=-0.5),
        "days": days,
        "runs": runs,
        "random_start": True,
        "deciders": deciders,
    }


def waste() -> Document:
    """100 waste containers for a week."""
    return _waste(7, 6)


def waste_30_weeks() -> Document:
    """100 waste containers for 30 weeks, with five trucks unless a decider says otherwise."""
    return _waste(210, 1)


EXPERIMENTS: dict[str, Callable[[], Document]] = {
    build.__name__.replace("_", "-"): build for build in (one_item, two_customers, staff, waste, waste_30_weeks)
}
