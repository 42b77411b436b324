"""From what a system holds, and the settings, to the requests."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from pickface.reader.items import ASSUMED_COSTS
from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface.schema.items import ASSUMED_MINUTES
from pickface.schema.labour import Zones
from pickface_service.connectors.new_products import MINIMUM_DAYS, first_demand
from pickface_service.connectors.notes import Note
from pickface_service.connectors.settings import ProductSettings, Settings
from pickface_service.connectors.system import Face, Product, Snapshot
from pickface_service.connectors.units import Step, step_of
from pickface_service.documents import Document, commit_labour, faces_in
from pickface_service.own_rule import own_rule

BY_THE_UNIT = ("bulk_pick_cost", "handling_cost", "direct_pick_cost", "holding_cost")
OWN_RULE = "your min/max"


class Entry(NamedTuple):
    product: Product
    step: Step
    item: Document


class Requests:
    def __init__(self, snapshot: Snapshot, settings: Settings, tasked: Collection[str] = ()) -> None:
        """`tasked` has the keys of the faces that may get no further task today."""
        self.date, self.settings, self.notices = snapshot.date, settings, list(snapshot.notices)
        self._defaults = ASSUMED_COSTS | ASSUMED_MINUTES | settings.defaults.model_dump(exclude_none=True)
        self._zones = Zones(settings.crews) if settings.crews else None
        self._stated = {each.sku: each.daily_demand for each in settings.items if each.daily_demand is not None}
        own = {each.sku: each for each in settings.items}
        self.entries = {each.sku: self._entry(each, own.pop(each.sku, None), tasked) for each in snapshot.products}
        self._warn(Note.SETTINGS_WITHOUT_FACE, list(own))
        self._warn(Note.SEVERAL_CREWS, self._give_one_crew())

    def _warn(self, note: Note, skus: list[str], **figures: Any) -> None:
        self.notices += [note.notice(skus, **figures)] * bool(skus)

    def _entry(self, product: Product, own: ProductSettings | None, tasked: Collection[str]) -> Entry:
        item: Document = own.model_dump(exclude_none=True, exclude={"daily_demand"}) if own else {"sku": product.sku}
        pack = item.pop("pack_size", product.pack)
        if pack and abs(pack / product.rounding - max(round(pack / product.rounding), 1)) > 1e-6:
            raise refuse("pack_size", f"Give a multiple of {product.rounding:g} {product.unit}", product.sku)
        step = step_of(product, pack)
        if self.settings.bulk_trip_cost is not None and any(product.history):
            item.setdefault("bulk_pick_cost", self.settings.bulk_trip_cost * product.order_lines / sum(product.history))
        if step.size != 1:
            given = self._defaults | item
            item |= {name: given[name] * step.share for name in BY_THE_UNIT if given.get(name)}
            item |= {name: given[name] * step.share for name in ["minutes_per_pack"] if given[name] and not pack}
            item |= {name: given[name] / step.share for name in ["count_sd"] if given.get(name)}
        faces = [_face(face, item.get("zone", face.zone), step) for face in product.faces]
        item |= faces[0] if len(faces) == 1 else {"faces": faces}
        item |= {
            "pack_size": step.count(pack) if pack else 1,
            "open_orders": step.count(product.open_orders),
            **_bulk(product, step),
            "demand": {"kind": "history", "quantities": step.counts(product.history)},
        }
        return Entry(product, step, item | ({"max_today": 0} if any(f.key in tasked for f in product.faces) else {}))

    def _crew_of(self, face: Document) -> int | None:
        return self._zones.crew_of(face["zone"]) if self._zones else 0

    def label(self, sku: str, place: int) -> Document:
        """What a task for this face of the product would say of where it belongs."""
        face, walk = faces_in(item := self.entries[sku].item)[place], item.get("pick_sequence")
        crews, own = self.settings.crews, self._crew_of(face)
        return {
            "zone": face["zone"],
            "pick_sequence": walk,
            "crew": crews[own].id if crews and own is not None else None,
        }

    def _give_one_crew(self) -> list[str]:
        moved = {}
        for sku, entry in self.entries.items():
            first, *others = faces_in(entry.item)
            for face in (each for each in others if self._crew_of(each) != self._crew_of(first)):
                face["zone"] = moved[sku] = first["zone"]
        return list(moved)

    def _site(self, items: Iterable[Document]) -> Document:
        return {"date": str(self.date), "warehouse": self.settings.as_warehouse() | {"items": list(items)}}

    def _with_new_demand(self) -> list[Document]:
        items, guessed = [], []
        for sku, (product, step, item) in self.entries.items():
            if demand := first_demand(product, step, self._stated.get(sku)):
                guessed += [sku] * (sku not in self._stated)
            items.append(item | {"demand": demand} if demand else item)
        self._warn(Note.GUESSED_DEMAND, guessed, days=MINIMUM_DAYS)
        return items

    def _decider(self) -> Document:
        decider = self.settings.decider
        return decider.model_dump(mode="json", exclude_unset=True) if decider else {"kind": "auto"}

    def morning(self) -> Document:
        items = map(_within_sources, self.entries.values(), self._with_new_demand())
        request = self._site(items)
        # What was brought today, or is on its way, has had its labour.
        entries = (entry for entry in self.entries.values() if entry.product.brought_today)
        commit_labour(
            request["warehouse"], ((item, step.count(product.brought_today)) for product, step, item in entries)
        )
        self.notices += [Note.CLOSED_TODAY.notice()] * (self.date in self.settings.closed_dates)
        return request | ({"decider": self._decider()} if self.settings.decider else {})

    def levels(self) -> Document:
        """The targets are to be found, so the present ones do not limit them. A min/max rule knows no orders."""
        request = self._site(map(_unlimited, self._with_new_demand()))
        request["warehouse"].pop("orders_known", None)
        return request

    def own_rule(self) -> Document:
        levels = {
            sku: sum(step.reaching(max(face.minimum or 0, 0)) for face in product.faces)
            for sku, (product, step, _) in self.entries.items()
        }
        return own_rule(levels, self.settings.orders_known)

    def replay(self, days: int) -> Document:
        deciders = [{"name": OWN_RULE} | self.own_rule(), {"name": "pickface"} | self._decider()]
        return self._site(entry.item for entry in self.entries.values()) | {"replay_days": days, "deciders": deciders}


def _face(face: Face, zone: str | None, step: Step) -> Document:
    figures = {"capacity": face.holds, "fill_to": face.fills_to, "allocated": face.allocated, "incoming": face.incoming}
    figures |= {"blocked": face.blocked} if face.blocked else {}
    counts = {name: max(step.count(figure), 0) for name, figure in figures.items()}
    return {"location": face.location, "zone": zone, "on_hand": step.count(face.on_hand), **counts}


def _bulk(product: Product, step: Step) -> Document:
    """Any source may serve any face. So where each face has its own, they are given only as their sum."""
    counts = [min(step.within(source.quantity), limits.UNITS) for source in product.sources]
    if any(face.source_stock is not None for face in product.faces):
        return {"bulk_stock": min(sum(counts), limits.UNITS)}
    return {
        "sources": [each._asdict() | {"quantity": count} for each, count in zip(product.sources, counts, strict=True)]
    }


def _unlimited(part: Document) -> Document:
    kept = {name: value for name, value in part.items() if name != "fill_to"}
    return kept | ({"faces": list(map(_unlimited, kept["faces"]))} if "faces" in kept else {})


def _within_sources(entry: Entry, item: Document) -> Document:
    """An item has one bulk. Where its faces have several, each is filled only as far as its own reaches."""
    left = {
        face.source: entry.step.within(face.source_stock)
        for face in entry.product.faces
        if face.source_stock is not None
    }
    if not left:
        return item
    faces = list(map(dict, item["faces"]))
    for own, face in sorted(zip(entry.product.faces, faces, strict=True), key=lambda pair: pair[0].on_hand):
        there = max(face["on_hand"], 0) + face["incoming"]
        face["fill_to"] = min(face["fill_to"], there + left[own.source])
        left[own.source] -= max(face["fill_to"] - there, 0)
    return item | {"faces": faces}
