"""Changing some of a site's settings and items."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import msgspec

from pickface.runtime.errors import InputError, Problem, raise_any
from pickface.schema.items import OF_A_FACE
from pickface.schema.parsing import decode_json, parse, validate
from pickface_service.documents import Document, faces_in
from pickface_service.imports.options import ImportOptions
from pickface_service.site_options import CREW_RIVALS
from pickface_service.sites import carrying, history, ledger
from pickface_service.sites.definitions import (
    check_version,
    conclude,
    define,
    pass_for,
    state_histories,
    state_stock,
    take_histories,
)
from pickface_service.sites.schema.definitions import SiteBody, SiteChange, SiteSummary
from pickface_service.sites.site import Site, Sites, date_of

# A change that gives one of these takes the others out.
RIVALS = (
    *CREW_RIVALS,
    {"labour", "crews"},
    {"on_hand", "fill_level"},
    {"bulk_stock", "sources"},
    *({"position", name} for name in ("latitude", "longitude")),
)
REPLACED_WHOLE = {"demand", "decider", "current_policy", "holidays", "start"}


def merged(old: Any, change: Any) -> Any:
    """As in a JSON merge patch."""
    if not isinstance(change, dict):
        return change
    given = {name for name, value in change.items() if value is not None}
    gone = set(change).union(*(names for names in RIVALS if names & given)) - given
    result = {name: value for name, value in old.items() if name not in gone} if isinstance(old, dict) else {}
    for name in filter(given.__contains__, change):
        result[name] = change[name] if name in REPLACED_WHOLE else merged(result.get(name), change[name])
    return result


def merged_item(old: Document, change: Document) -> Document:
    """A list of faces replaces the old one, but a face whose location is known keeps the fields that are not named."""
    if _states_stock(change):
        old = {name: value for name, value in old.items() if name != "count_age"}
    if isinstance(faces := change.get("faces"), list):
        if not old.get("faces"):  # Its only face becomes one of several.
            only = {name: old[name] for name in ("location", *OF_A_FACE) if name in old}
            old = {name: value for name, value in old.items() if name not in only} | {"faces": [only]}
        known = {face["location"]: face for face in old["faces"] if face.get("location")}
        faces = [
            merged(known.get(str(each.get("location"))), each) if isinstance(each, dict) else each for each in faces
        ]
        change = change | {"faces": faces}
    return merged(old, change)


def _add_other_faces(old: Document, change: Document) -> None:
    """To the change's list, so that a face which it does not name stays."""
    if isinstance(faces := change.get("faces"), list) and all(isinstance(face, dict) for face in faces):
        kept = [face["location"] for face in faces_in(old) if face.get("location")]
        named = {str(face.get("location")): face for face in reversed(faces)}
        own = [named.get(location, {"location": location}) for location in kept]
        faces[:] = own + [face for face in faces if not any(face is each for each in own)]


def _states_stock(change: Document) -> list[int]:
    """The places of the faces for which it does."""
    levels = ((face.get("on_hand"), face.get("fill_level")) for face in _listed_faces(change))
    return [place for place, given in enumerate(levels) if given != (None, None)]


def _listed_faces(change: Document) -> list[Document]:
    """Of an item that has not been checked yet."""
    faces = change.get("faces")
    return [face for face in faces if isinstance(face, dict)] if isinstance(faces, list) else [change]


def _drop_events(warehouse: Document, removed: set[str]) -> None:
    """Take these skus out of the events. One that was for no other goes too."""
    events = []
    for event in warehouse.get("events", ()):
        left = event.get("skus") and [sku for sku in event["skus"] if sku not in removed]
        events += [event | {"skus": left}] if left else [event] * (left is None)
    warehouse |= {"events": events} if "events" in warehouse else {}


def check(
    document: Document, day: int | None, path_of: Callable[[Problem], str] = lambda problem: problem.path
) -> None:
    """As a request for this day."""
    try:
        parse(SiteBody, msgspec.json.encode(document | {"date": day and date_of(day)}))
    except InputError as error:
        raise InputError([replace(each, path=path_of(each)) for each in error.problems]) from None


def patch(sites: Sites, id: str, body: bytes, if_match: str = "") -> SiteSummary:
    change = validate(SiteChange, given := decode_json(body))
    changes = given.get("warehouse", {}).pop("items", [])
    with sites.writing(id) as site:
        check_version(site, if_match)
        site.check_weekday(change.date)
        document, day = _ready_for(site, change, changes)
        items = {item["sku"]: item for item in document["warehouse"].pop("items")}
        raise_any(_wrong_skus(change, items))
        for each in changes:
            _add_other_faces(old := items.get(each["sku"], {}), each)
            items[each["sku"]] = merged_item(old, each)
        for sku in set(change.remove):
            del items[sku]
        _drop_events(document["warehouse"], set(change.remove))
        settings = {
            name: part for name, part in given.items() if name not in ("date", "time", "remove", "import_options")
        }
        document = merged(document, settings) | {name: given[name] for name in given.keys() & {"current_policy"}}
        document["warehouse"]["items"] = list(items.values())
        places = {each["sku"]: f"items[{place}]" for place, each in enumerate(changes)}
        check(document, day, lambda each: re.sub(r"items\[\d+\]", places.get(each.sku, r"\g<0>"), each.path, count=1))
        if "import_options" in given:
            site.keep_parts(import_options=_import_options(merged(site.part("import_options"), change.import_options)))
        changed = [items[each["sku"]] for each in changes]
        histories, history_end = take_histories(changed), day if change.date else history.next_day(site)
        define(site, document, day, history_end)
        counted = {(each["sku"], place) for each in changes for place in _states_stock(each)}
        stated = state_histories(site, *histories, history_end) if history_end else None
        moment = site.moment(change.date, change.time) if change.date else ledger.after_the_last_entry(site)
        return conclude(site, stated, state_stock(site, changed, counted, moment))


def _wrong_skus(change: SiteChange, items: Collection[str]) -> list[Problem]:
    problems = [
        Problem("remove", "The site has no item with this sku", sku) for sku in change.remove if sku not in items
    ]
    seen = set(change.remove)
    for place, item in enumerate(change.warehouse.items):
        if item.sku in seen:
            problems.append(Problem(f"warehouse.items[{place}].sku", "This sku is named twice", item.sku))
        seen.add(item.sku)
    return problems


def _import_options(options: Document | None) -> Document:
    try:
        return validate(ImportOptions, options or {}).model_dump(mode="json", exclude_none=True)
    except InputError as error:
        raise InputError([replace(each, path=f"import_options.{each.path}") for each in error.problems]) from None


def _ready_for(site: Site, change: SiteChange, items: list[Document]) -> tuple[Document, int | None]:
    """The definition, moved to the change's date. New passing fields replace those that a plan has had."""
    document = site.definition()
    day = change.date.toordinal() if change.date else site.latest_day()
    labour, crews = (getattr(change.warehouse, name, None) for name in ("labour", "crews"))
    crews = crews if isinstance(crews, list) else [labour]
    parts = [*items, *(face for item in items for face in _listed_faces(item)), *crews]
    if any(isinstance(part, dict) and carrying.PASSING & set(part) for part in parts):
        if change.date:
            period, wave, _ = site.period(*site.moment(change.date, change.time))
            # Without a time, it is for a wave that no plan has had yet.
            lapsed = carrying.lapsed_by(site, period, wave if change.time or len(site.waves) == 1 else -1)
        else:
            used = site.row.passing_wave is not None or site.row.passing_day not in (None, history.next_day(site))
            lapsed = carrying.PASSING if used else frozenset()
        carrying.drop(document["warehouse"], lapsed)
        if change.date or lapsed:
            pass_for(site, change.date, change.time)
    if day:
        carrying.move(site, document["warehouse"], day, day)
    return document, day or None
