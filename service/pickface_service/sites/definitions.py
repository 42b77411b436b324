"""Storing what a site says of itself: its settings and items, its stock, and its histories."""

import datetime
import re
import secrets
from collections.abc import Collection
from typing import Any

import numpy as np

from pickface.runtime.arrays import Floats
from pickface.runtime.errors import refuse
from pickface.schema.parsing import decode_json, parse
from pickface_service.documents import Document, crews_in, faces_in, has_history
from pickface_service.sites import carrying, history, ledger, retention, trips
from pickface_service.sites.books import Entries, Kind
from pickface_service.sites.errors import ChangedError
from pickface_service.sites.schema.definitions import SiteBody, SiteInFull, SiteSummary
from pickface_service.sites.site import Site, Sites, clock_time, date_of
from pickface_service.sites.storage.tables import LEDGER, SITES

CLOCKS_APART = datetime.timedelta(1)  # By this, a site's date may be ahead of the server's.
# The faces whose on_hand is news, as their sku and their place among its faces.
Counted = Collection[tuple[str, int]]


def summary(site: Site) -> SiteSummary:
    day, row = history.next_day(site), site.row
    changed_at = clock_time(row.changed_at)
    date = date_of(day) if day else None
    return SiteSummary(id=row.id, version=row.version, date=date, item_count=row.item_count, changed_at=changed_at)


def in_full(site: Site) -> SiteInFull:
    document = site.definition()
    if day := history.next_day(site):
        warehouse = document["warehouse"]
        carrying.drop(warehouse, carrying.lapsed_by(site, day, None))
        carrying.move(site, warehouse, day, day + 1)
        carrying.set_stock(site, warehouse, ledger.books_at(site, day, None)[0], day)
    parts = {name: part for name in ("current_policy", "import_options") if (part := site.part(name))}
    return SiteInFull(**vars(summary(site)), **document, **parts)


def check_version(site: Site, if_match: str, if_none_match: str = "") -> None:
    def names_it(header: str) -> bool:
        return bool(site.row.version) and not {"*", site.row.version}.isdisjoint(re.findall(r"\w+|\*", header))

    if if_match and not names_it(if_match):
        raise ChangedError("The site has changed since that version. Get it again, and then repeat your change")
    if names_it(if_none_match):
        raise ChangedError(f"The site {site.row.id!r} exists already")


def all_faces(items: Collection[Document]) -> Counted:
    return {(item["sku"], place) for item in items for place in range(len(faces_in(item)))}


def take_histories(items: Collection[Document]) -> tuple[list[str], Floats]:
    """Takes their quantities out of these items. Gives the skus that had any, and a row for each, ending alike."""
    found = {item["sku"]: item["demand"] for item in items if has_history(item) and item["demand"]["quantities"]}
    totals = np.full((len(found), max((len(each["quantities"]) for each in found.values()), default=0)), np.nan)
    for row, demand in zip(totals, found.values(), strict=True):
        quantities, demand["quantities"] = np.array(demand["quantities"], dtype=float), []
        row[-len(quantities) :] = np.fmax(quantities, history.UNKNOWN)
    return list(found), totals


def _terms(site: Site) -> tuple[Any, dict[Any, Any]]:
    """What a report charges and replays by: the site's costs and crews, and each face's capacity and own level."""
    crews = [{name: crew[name] for name in crew.keys() - carrying.PASSING} for crew in crews_in(site.warehouse)]
    faces, rule = site.catalog.listed_faces, site.part("current_policy") or {}
    each = dict(zip(faces.tolist(), site.catalog.capacity[faces].tolist(), strict=True))
    shared = [site.warehouse.get("defaults") or {}, crews, site.warehouse.get("travel")]
    return shared, each | {own["sku"]: own for own in rule.get("values", ())}


def define(site: Site, document: Document, day: int | None, from_day: int | None = None) -> None:
    """Keep a valid request for this date, whose histories have been taken out. It holds from then, or `from_day`."""
    from_day, (shared, each) = from_day or day, _terms(site)
    warehouse, first = document["warehouse"], not site.row.version
    if not first and warehouse.get("period", "day") != site.warehouse.get("period", "day"):
        raise refuse("warehouse.period", "A site's stored days and weeks cannot be mixed. Store it under another id")
    for item in warehouse["items"]:
        if (content := item.pop("fill_level", None)) is not None:
            item["on_hand"] = round(item["capacity"] - content, 9)
    settings: Document = {name: document[name] for name in ("decider", "seed", "explain") if name in document}
    settings["warehouse"] = {name: part for name, part in warehouse.items() if name != "items"}
    site.keep_catalog(site.catalog.listing(warehouse["items"], from_day or 0))
    trips.note_stated_sources(site, warehouse["items"])
    site.keep_parts(settings=settings, items=warehouse["items"])
    if "current_policy" in document:
        site.keep_parts(current_policy=document["current_policy"])
    now_shared, now_each = _terms(site)
    if not first and (shared != now_shared or any(now_each.get(key, old) != old for key, old in each.items())):
        site.set(terms_day=from_day)
    site.set(version=secrets.token_hex(6), item_count=len(warehouse["items"]), stated_day=day)


def state_stock(site: Site, items: Collection[Document], counted: Counted, moment: tuple[int, int]) -> int | None:
    """It replaces what was stated for the same moment, or for later that day. Gives its day, if anything is stated."""
    catalog, (day, second) = site.catalog, moment
    levels, numbers = dict[int, float](), [catalog.number_of[item["sku"]] for item in items]
    for item, number in zip(items, numbers, strict=True):
        for place, (face, given) in enumerate(zip(catalog.faces_of(number), faces_in(item), strict=False)):
            if (item["sku"], place) in counted:
                levels[face] = given["on_hand"]
    _book_picks_since_the_count(site, items, levels, day)
    if (books := ledger.books_before(site, day + 1)) is not None:
        retired = np.setdiff1d(np.flatnonzero(np.nan_to_num(books.level)), catalog.listed_faces)
        retired = retired[catalog.row_of[catalog.item[retired]] >= 0]  # Of items that have kept other faces.
        levels |= dict.fromkeys(retired.tolist(), 0.0)
    if not levels:
        return None
    if day <= site.row.sealed_day:
        raise refuse("date", retention.sealed(site))
    there = ledger.entries_on(site, day)
    same = (there.kind == Kind.STATED) & (there.second >= second) & np.isin(there.face, list(levels))
    ledger.enter(
        site, day, Entries.of(second, Kind.STATED, False, list(levels), list(levels.values())), there.take(same)
    )
    return day


def _book_picks_since_the_count(site: Site, items: Collection[Document], levels: dict[int, float], day: int) -> None:
    """For stock figures that are older than their date."""
    if site.warehouse.get("counted") == "at_restock" or not (aged := [each for each in items if each.get("count_age")]):
        return
    numbers, oldest = [site.catalog.number_of[item["sku"]] for item in aged], max(item["count_age"] for item in aged)
    picked = history.read(site, np.array(numbers), day - oldest * site.stride, oldest)
    for item, number, days in zip(aged, numbers, picked, strict=True):
        units = float(np.nansum(days[-item["count_age"] :], dtype=float))
        for face in (each for each in site.catalog.faces_of(number) if each in levels):
            taken = units if site.backlog else min(units, max(levels[face], 0))
            levels[face], units = levels[face] - taken, units - taken


def state_histories(site: Site, skus: list[str], totals: Floats, end: int) -> int | None:
    return history.state(site, np.array([site.catalog.number_of[sku] for sku in skus], dtype=np.int64), totals, end)


def take_back_mistyped_dates(site: Site, date: datetime.date | None) -> None:
    """Stock that was stated for a day which is still to come had a wrong date, if an earlier one is stated after it."""
    if not date or (site.row.stated_day or 0) <= (last := max(date, datetime.date.today() + CLOCKS_APART).toordinal()):
        return
    history.unstate(site, last)
    for day in site.days(LEDGER, LEDGER.c.day > last):
        there = ledger.entries_on(site, day)
        if (stated := there.kind == Kind.STATED).all():
            site.remove(LEDGER, LEDGER.c.day == day)
        else:
            ledger.enter(site, day, Entries.of(), there.take(stated))
    ledger.settle(site, [last])
    site.set(stated_day=date.toordinal())


def pass_for(site: Site, date: datetime.date | None, time: str | None) -> None:
    """Note the period that the passing fields hold for. What is left open is settled by the next plan."""
    day, wave, _ = site.period(*site.moment(date, time)) if date else (None, None, 0)
    site.set(passing_day=day, passing_wave=wave if time else None)


def conclude(site: Site, *changed_days: int | None) -> SiteSummary:
    """The last step of every call that tells the site something."""
    ledger.settle(site, changed_days)
    retention.apply(site)
    site.changed()
    return summary(site)


def put(sites: Sites, id: str, body: bytes, if_match: str = "", if_none_match: str = "") -> tuple[SiteSummary, bool]:
    """Also gives whether the site is new. Its records, its plans and the days before these histories stay."""
    request = parse(SiteBody, body)
    date, time = request.date, request.time
    del request
    items = (document := decode_json(body))["warehouse"]["items"]
    histories = take_histories(items)
    with sites.writing(id, or_new=True) as site:
        check_version(site, if_match, if_none_match)
        is_new = not site.row.version
        take_back_mistyped_dates(site, date)
        define(site, document, date.toordinal() if date else history.next_day(site))
        pass_for(site, date, time)
        stated = state_histories(site, *histories, date.toordinal()) if date else None
        moment = site.moment(date, time) if date else ledger.after_the_last_entry(site)
        return conclude(site, stated, state_stock(site, items, all_faces(items), moment)), is_new


def delete(sites: Sites, id: str, if_match: str = "") -> None:
    """With all that it holds."""
    with sites.writing(id) as site:
        check_version(site, if_match)
        site.connection.execute(SITES.delete().where(SITES.c.number == site.row.number))
