"""Whether a later export's stock has its day's restocks in it.

An export counts as the morning's, and the day's restocks come on top. But it may have been made after some had landed.
"""

import numpy as np

from pickface_service.documents import Document, faces_in
from pickface_service.sites import definitions, ledger
from pickface_service.sites.books import Kind
from pickface_service.sites.site import Site

Levels = dict[str, list[float]]  # By sku, the stock of each of its faces.


def levels_of(items: list[Document]) -> Levels:
    return {item["sku"]: [face.get("on_hand", 0) for face in faces_in(item)] for item in items}


def count_the_restocked(site: Site, exported: list[Document], earlier: Levels | None, day: int) -> list[Document]:
    """States the stock of the items whose figure has their restock in it. Gives those that are still to be stated.

    After an `earlier` export of that day, such a figure is one that has changed. In the day's first export, it is one
    that lies above the books by half of the restock or more.
    """
    catalog, entries, books = site.catalog, ledger.entries_on(site, day), ledger.books_before(site, day)
    restocks, levels = entries.take(entries.kind == Kind.RESTOCK), levels_of(exported)
    brought = np.bincount(catalog.item[restocks.face], restocks.quantity, len(catalog.skus))
    restocked = {catalog.skus[item] for item in np.flatnonzero(brought).tolist()} & levels.keys()

    def has_landed(sku: str) -> bool:
        if earlier is not None:
            return levels[sku] != earlier.get(sku)
        item = catalog.number_of[sku]
        booked = np.sum(books.level[list(catalog.faces_of(item))]) if books else np.nan
        return bool(sum(levels[sku]) - booked >= brought[item] / 2)

    if landed := set(filter(has_landed, restocked)):
        own = [item for item in exported if item["sku"] in landed]
        definitions.state_stock(site, own, definitions.all_faces(own), (day, int(restocks.second.max()) + 1))
    return [item for item in exported if item["sku"] not in (landed if earlier is None else restocked)]
