"""The stock of many products, each in its own locations, in few calls.

Tryton gives a product's quantity summed over a list of locations. So locations are read in groups that hold at most
one of each product's, and the sum is then that location's, unless the product also lies in another's place. To see
that, each location takes part in half of some probes, and no two in the same ones. A probe asks its locations for the
products of all others, so a wrong place shows in one of them. Such products are read again, in ever smaller groups.
Probes are quick, since they mostly find no move to add up: 13 of them cover 1,716 locations.
"""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import combinations, count, islice
from math import comb

from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Session

Group = dict[int, list[int]]  # By location, its products.
Quantities = dict[tuple[int, int], float]  # By location and product.
Sums = Callable[[list[int], list[int]], dict[int, float]]  # By product, over some locations.
NOTHING = 1e-9
# Tryton's query for stock has two parameters for each location. SQLite may allow 32,766, and PostgreSQL allows 65,535.
MOST_LOCATIONS = 10_000


def _in_parts(locations: list[int]) -> list[list[int]]:
    return [locations[first : first + MOST_LOCATIONS] for first in range(0, len(locations), MOST_LOCATIONS)]


def _groups(pairs: Iterable[tuple[int, int]], locations: Locations) -> list[Group]:
    """Locations of one depth in the tree do not lie in each other."""
    wanted: Group = defaultdict(list)
    for location, product in sorted(set(pairs)):
        wanted[location].append(product)
    by_depth: dict[int, list[tuple[Group, set[int]]]] = defaultdict(list)
    for location, products in wanted.items():
        groups = by_depth[len(locations.lineage(location))]
        if not (fitting := next((each for each in groups if each[1].isdisjoint(products)), None)):
            groups.append(fitting := ({}, set()))
        fitting[0][location] = products
        fitting[1].update(products)
    return [group for groups in by_depth.values() for group, _ in groups]


def _read(sums: Sums, group: Group) -> Quantities:
    numbered = list(group)
    number = {product: place for place, location in enumerate(numbered) for product in group[location]}
    totals, strays = sums(numbered, list(number)), set()
    probes = next(each for each in count() if comb(each, each // 2) >= len(numbered))
    part_in = list(islice(combinations(range(probes), probes // 2), len(numbered)))
    for probe in range(probes):
        asked = [each for each, own in zip(numbered, part_in, strict=True) if probe in own]
        others = [id for id, place in number.items() if probe not in part_in[place]]
        strays |= {id for id, quantity in sums(asked, others).items() if abs(quantity) > NOTHING}
    found = {(numbered[place], product): totals[product] for product, place in number.items()}
    again = [(location, own) for location in numbered if (own := sorted(strays.intersection(group[location])))]
    for part in filter(None, (again[::2], again[1::2])):
        found |= _read(sums, dict(part))
    return found


def quantities(
    session: Session, locations: Locations, pairs: Iterable[tuple[int, int]], date: datetime.date
) -> Quantities:
    """Of each location and product, with what lies in the location's children."""

    def sums(outer: list[int], products: list[int]) -> dict[int, float]:
        """Tryton is several times as slow if it finds the children itself."""
        totals: dict[int, float] = defaultdict(float)
        for some in _in_parts([location for each in outer for location in locations.inside[each]]):
            context = {"locations": some, "with_childs": False, "stock_date_end": date}
            for row in session.rows("product.product", [("id", "in", products)], ["quantity"], **context):
                totals[row["id"]] += row["quantity"]
        return totals

    return {pair: each for group in _groups(pairs, locations) for pair, each in _read(sums, group).items()}


def unreserved(session: Session, product: int, bins: list[int], date: datetime.date) -> dict[int, float]:
    """By bin, what could be assigned from it, without its children. Bins that have none are left out."""
    context = {"product": product, "with_childs": False, "stock_date_end": date, "stock_assign": True}
    return {
        row["id"]: row["quantity"]
        for some in _in_parts(bins)
        for row in session.rows("stock.location", [("id", "in", some)], ["quantity"], **context)
        if row["quantity"] > 0
    }
