"""From a system's min/max rules to its pick faces, and their history."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from pickface.runtime.notices import Notice
from pickface_service.connectors.locations import Tree, unique
from pickface_service.connectors.notes import Note
from pickface_service.connectors.system import ConnectorError, Face, Product
from pickface_service.connectors.tasks import key_of

Locations = TypeVar("Locations", bound=Tree)


class Rule(NamedTuple):
    """The levels of a product in a location, with the system's ids."""

    id: int
    product: int
    unit: int
    location: int
    source: int  # 0 if it has none, which is a fault.
    minimum: float | None
    target: float
    capacity: float | None
    since: datetime.date
    fault: str | None  # Why it makes no face, in words that follow "as".


class Point(NamedTuple):
    face: Face
    rule: Rule


@dataclass
class Layout(Generic[Locations]):
    locations: Locations
    products: dict[int, Product] = field(default_factory=dict)
    points: dict[int, list[Point]] = field(default_factory=dict)  # By product.
    by_key: dict[str, Point] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def add(self, rules: Iterable[Rule], products: Mapping[int, Product], called: str, advice: str) -> None:
        """The products have no faces yet. `called` is the system's word for rules, and `advice` is for having none."""
        by_product, left_out = defaultdict(list), defaultdict(list)
        for rule in rules:
            by_product[rule.product].append(rule)
        for id, sku in unique({id: product.sku for id, product in products.items()}).items():
            (product := products[id]).sku = sku
            for point, fault in self._points(by_product[id]):
                if fault:
                    left_out[fault].append(f"{sku} at {point.face.location}")
                    continue
                self.products.setdefault(id, product).faces.append(point.face)
                self.points.setdefault(id, []).append(point)
                self.by_key[point.face.key] = point
        self.notices += [Note.FACES_LEFT_OUT.notice(names=of, rules=called, why=why) for why, of in left_out.items()]
        if not self.products:
            raise ConnectorError(" ".join([advice, *(each.message for each in self.notices)]))

    def _points(self, rules: list[Rule]) -> Iterator[tuple[Point, str | None]]:
        """Of one product, each with its fault."""
        tree, supplied = self.locations, [rule for rule in rules if rule.source]
        labels = unique({rule.source: tree.label(rule.source) for rule in supplied})
        labels |= unique({rule.location: tree.label(rule.location) for rule in rules})
        for rule in rules:
            zone = tree.label(parent) if (parent := tree.parents.get(rule.location)) else None
            where = key_of(rule.product, rule.location), labels[rule.location], zone, labels.get(rule.source, "")
            inner = [each.source for each in supplied] + [each.location for each in supplied if each is not rule]
            holds_more = any(tree.within(each, rule.location) for each in inner)
            fault = rule.fault or ("they hold a face of their product, or its bulk" if holds_more else None)
            yield Point(Face(*where, rule.capacity, rule.target, rule.minimum), rule), fault

    def face_at(self, product: int, location: int) -> Face | None:
        outer = self.locations.lineage(location)
        return next((face for face, rule in self.points[product] if rule.location in outer), None)

    def outermost_sources(self, product: int) -> dict[int, str]:
        """Those that lie in no other of the product's, with their labels."""
        labels = {rule.source: face.source for face, rule in self.points[product]}
        return {id: label for id, label in labels.items() if labels.keys().isdisjoint(self.locations.lineage(id)[1:])}

    def with_different_sources(self, product: int) -> list[Point]:
        """All its faces, which then need a `source_stock`. Empty if they share one source."""
        points = self.points[product]
        return points if len({rule.source for _, rule in points}) > 1 else []

    def add_history(self, picked: Mapping[int, Mapping[int, float]], today: datetime.date) -> None:
        """`picked` goes by product, and then by how many days ago.

        A history starts at its product's first pick. Without any, it has zeros for as long as it could have had one.
        """
        oldest = max(map(max, picked.values()), default=0)
        for id, product in self.products.items():
            own = picked.get(id, {})
            age = max(own) if own else min(oldest, max((today - rule.since).days for _, rule in self.points[id]))
            product.history = [own.get(ago, 0) for ago in range(age, 0, -1)]
