"""From the items' sources to the order in which they are used."""

import datetime
from collections.abc import Sequence

import numpy as np

from pickface.runtime.arrays import Ints, expand
from pickface.schema.items import Source
from pickface.site.sources import UNLISTED, Sources

NEVER = datetime.date.max
NOTHING = (Source(quantity=0),)


def read_sources(listed: Sequence[Sequence[Source] | None], steps: Ints, lands: Ints) -> Sources:
    """All three are by item. `lands` is the ordinal of the day on which a restock of it would be picked from."""
    counts = np.array([len(each or NOTHING) for each in listed])
    (item, place), sources = expand(counts), [source for each in listed for source in each or NOTHING]
    expiry = np.array([(source.expiry or NEVER).toordinal() for source in sources])
    quantity = np.rint(np.array([source.quantity for source in sources]) * steps[item]).astype(np.int64)
    quantity *= expiry >= lands[item]
    order = np.lexsort((expiry, quantity == 0, item))
    return Sources(counts, np.where(np.array(list(map(bool, listed)))[item], place, UNLISTED)[order], quantity[order])
