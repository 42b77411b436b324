"""The stock of many products, each in its own locations, in few calls.

Tryton gives a product's quantity summed over a list of locations. So locations are read in groups that hold at most
one of each product's, and the sum is then that location's, unless the product also lies in another's place. To see
that, the group's locations are numbered, and for each binary digit the half that has it is read: a wrong place differs
from the right one in some digit. Such products are read again, in ever smaller groups.
"""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable

from pickface_service.connectors.tryton.locations import Locations
from pickface_service.connectors.tryton.session import Session

Group = dict[int, list[int]]  # By location, its products.
Quantities = dict[tuple[int, int], float]  # By location and product.
Sums = Callable[[list[int], list[int]], dict[int, float]]  # By product, over some locations.
NOTHING = 1e-9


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
    for digit in range((len(numbered) - 1).bit_length()):
        half = sums([each for place, each in enumerate(numbered) if place >> digit & 1], list(number))
        strays |= {id for id, place in number.items() if abs(half[id] - totals[id] * (place >> digit & 1)) > NOTHING}
    found = {(numbered[place], product): totals[product] for product, place in number.items()}
    again = [(location, own) for location in numbered if (own := sorted(strays.intersection(group[location])))]
    for part in filter(None, (again[::2], again[1::2])):
        found |= _read(sums, dict(part))
    return found


def quantities(
    session: Session, locations: Locations, pairs: Iterable[tuple[int, int]], date: datetime.date
) -> Quantities:
    """Of each location and product, with what lies in the location's children."""
    inside: Group = defaultdict(list)
    for location in locations.rows:
        for outer in locations.lineage(location):
            inside[outer].append(location)

    def sums(outer: list[int], products: list[int]) -> dict[int, float]:
        """Tryton is several times as slow if it finds the children itself."""
        listed = [location for each in outer for location in inside[each]]
        context = {"locations": listed, "with_childs": False, "stock_date_end": date}
        rows = session.rows("product.product", [("id", "in", products)], ["quantity"], **context)
        return {row["id"]: row["quantity"] for row in rows}

    return {pair: each for group in _groups(pairs, locations) for pair, each in _read(sums, group).items()}
