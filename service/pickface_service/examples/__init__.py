"""The ready-made requests and template files that /examples serves."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from pickface_service.examples.depot import depot, shops_file, transfers_file, weeks_file
from pickface_service.examples.experiments import EXPERIMENTS
from pickface_service.examples.files import demand_file, events_file, faces_file
from pickface_service.examples.routed import rises_file, sensors_file, town, warehouse_with_carts
from pickface_service.examples.sites import (
    MONDAY,
    Document,
    grocery_site,
    in_waves,
    small_warehouse,
    waste_site,
    with_orders,
    with_promotions,
    with_volumes,
    without_counts,
    zoned_site,
)


@dataclass(frozen=True)
class Example:
    route: str
    description: str
    build: Callable[[], Document | str]

    def text(self) -> str:
        built = self.build()
        return built if isinstance(built, str) else json.dumps(built, indent=2) + "\n"


def _own_tree() -> Document:
    def day(probability: float, demand: int, *children: Document) -> Document:
        return {"probability": probability, "demand": {"A-100": demand}, "children": list(children)}

    tree = {"children": [day(0.7, 5, day(0.5, 5), day(0.5, 9)), day(0.3, 20, day(1, 12))]}
    return {
        "warehouse": {"items": [{"sku": "A-100", "on_hand": 9, "capacity": 60, "pack_size": 12}]},
        "decider": {"kind": "stochastic_program", "tree": tree},
    }


EXAMPLES = {
    "small-warehouse": Example(
        "/decide", "Six faces and one worker.", lambda: {"date": MONDAY, "warehouse": small_warehouse()}
    ),
    "grocery": Example(
        "/decide",
        "A grocery warehouse of 300 faces, with a weekend peak and a tight crew.",
        lambda: {"date": MONDAY, "warehouse": grocery_site(300, flex=True)},
    ),
    "three-crews": Example(
        "/decide",
        "The grocery in three zones, each with its own crew. Tasks take 2 to 15 minutes.",
        lambda: {"date": MONDAY, "warehouse": zoned_site(300, flex=True)},
    ),
    "four-waves": Example(
        "/decide",
        "The grocery in four waves, at the release of the first. Its orders are known.",
        lambda: {"date": MONDAY, "warehouse": with_orders(in_waves(grocery_site(300, flex=True)), 0.2)},
    ),
    "promotions": Example(
        "/decide",
        "A grocery of 100 faces with half a year of history. Its leaflet on Thursday is learned from the earlier ones.",
        lambda: {"date": MONDAY, "warehouse": with_promotions(grocery_site(100, 0.2, flex=True), count=27)},
    ),
    "depot": Example("/decide", "A depot that supplies three shops once a week, with lead times.", depot),
    "waste-collection": Example(
        "/decide", "Which of 100 waste containers five trucks should empty.", lambda: {"warehouse": waste_site(0)}
    ),
    "town-without-sensors": Example(
        "/decide",
        "The same containers with six trucks, where all that is known is when each was last emptied.",
        lambda: {"warehouse": without_counts(waste_site(0, trucks=6))},
    ),
    "truck-routes": Example(
        "/decide",
        "Today's routes for two trucks and 120 containers in eight villages.",
        lambda: {"warehouse": town(120, 8)},
    ),
    "cart-routes": Example(
        "/decide",
        "The grocery with carts, which fetch from bins in bulk and then go along the aisles.",
        lambda: {"date": MONDAY, "warehouse": warehouse_with_carts(400)},
    ),
    "own-scenarios": Example("/decide", "A scenario tree of your own, in place of a demand model.", _own_tree),
    "min-max-levels": Example(
        "/policies", "Min/max levels for six faces.", lambda: {"date": MONDAY, "warehouse": small_warehouse()}
    ),
    "how-many-trucks": Example(
        "/staffing", "How many trucks 100 containers need.", lambda: {"warehouse": waste_site(0), "days": 28}
    ),
    "face-sizes": Example(
        "/capacities",
        "The best 30 changes to the faces of a grocery whose units differ in volume.",
        lambda: {"date": MONDAY, "warehouse": with_volumes(grocery_site(300)), "max_changes": 30},
    ),
    "newspapers": Example(
        "/newsvendor", "One day's purchase.", lambda: {"price": 5, "cost": 1, "demand": {"kind": "poisson", "mean": 6}}
    ),
    "faces.csv": Example("/imports", "A faces file: a row for each face.", faces_file),
    "demand.csv": Example("/imports", "A demand file: half a year of daily totals for those faces.", demand_file),
    "events.csv": Example("/imports", "An events file: what is coming for those faces.", events_file),
    "shops.csv": Example("/imports", "A faces file for the depot's shops, with lead times in weeks.", shops_file),
    "transfers.csv": Example("/imports", "A second faces file: what is on its way to those shops.", transfers_file),
    "weeks.csv": Example("/imports", "A demand file: two years of those shops' weekly sales.", weeks_file),
    "sensors.csv": Example(
        "/imports", "A faces file: 120 containers with their coordinates and fill levels.", sensors_file
    ),
    "rises.csv": Example("/imports", "A demand file: the litres that those containers got on each day.", rises_file),
    "compare-rules": Example(
        "/simulations",
        "What pickface saves over days of cover at a grocery warehouse.",
        lambda: {
            "date": MONDAY,
            "warehouse": grocery_site(300),
            "days": 28,
            "runs": 4,
            "deciders": [{"name": "today", "kind": "days_of_cover", "days": 2}, {"name": "pickface", "kind": "auto"}],
        },
    ),
    **{f"thesis-{name}": Example("/simulations", str(build.__doc__), build) for name, build in EXPERIMENTS.items()},
}
