"""Fitting given min/max values to the warehouse as it is now."""

from collections.abc import Sequence

import numpy as np

from pickface.deciders.rules import NO_RESERVE
from pickface.min_max.heuristic import heuristic_reorder_below
from pickface.notes import Note
from pickface.reader.site import Site
from pickface.runtime import limits
from pickface.runtime.arrays import Ints
from pickface.runtime.notices import Notice
from pickface.schema.deciders import Levels


def _in_steps(levels: Sequence[float], site: Site) -> Ints:
    """Rounded up, since a face is due when it has less."""
    counts = np.ceil((np.array(levels) * site.items.steps).round(6))
    return counts.clip(-limits.UNITS, limits.UNITS).astype(np.int64)


def levels_for(values: Sequence[Levels], site: Site) -> tuple[Ints, Ints, list[Notice]]:
    """Each face's reorder_below and fill_to, and notices about the faces that the values lack or do not fit.

    Several faces are never filled past their own fill_to, since a level for their sum cannot say which should be.
    """
    faces, items, by_sku = site.now.faces, site.items, {value.sku: value for value in values}
    found = [by_sku.pop(sku, None) for sku in site.skus]
    lacking = np.array([value is None for value in found])
    reorder_below = _in_steps([value.reorder_below if value else 0 for value in found], site)
    fill_to = _in_steps([-1 if value is None or value.fill_to is None else value.fill_to for value in found], site)
    too_high = fill_to > items.places.total(items.capacity)
    fill_to = np.where(fill_to < 0, faces.fill_to, np.maximum(fill_to - items.blocked_room(), 0))
    if lacking.any():
        reorder_below = np.where(lacking, heuristic_reorder_below(site.now, lacking), reorder_below)
    findings = {
        Note.POLICY_LACKS_ITEMS: lacking,
        Note.POLICY_OVER_CAPACITY: too_high,
        Note.POLICY_UNDER_A_PACK: ~lacking & (fill_to < faces.pack_size) & (reorder_below > 0),
    }
    notices = list(site.about_faces(findings))
    if by_sku:
        notices.append(Note.POLICY_HAS_OTHER_ITEMS.notice(list(by_sku)))
    return (
        reorder_below,
        np.minimum(fill_to, np.where(items.places.has_many_faces, faces.fill_to, faces.capacity)),
        notices,
    )


def reserves_for(values: Sequence[Levels], site: Site) -> Ints:
    given = {value.sku: value.reserve for value in values if value.reserve is not None}
    reserves = _in_steps([given.get(sku, 0) for sku in site.skus], site)
    return np.where([sku in given for sku in site.skus], reserves, NO_RESERVE)
