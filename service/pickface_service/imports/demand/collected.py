"""Demand rows that each hold what had come since the sku's last one, such as the litres found in a container."""

from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Floats
from pickface.runtime.errors import refuse
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions

# The other skus' spread counts as so many rows of a sku's own.
POOLED_ROWS = 4
KEPT_DAYS = 364
TOO_FEW = "No sku has two rows, so there is no telling how fast they fill"


def are_collected(options: ImportOptions) -> bool:
    unsensed = options.holds == "waste" and options.counted == "at_restock"
    return options.period == "since_last" or (options.period is None and unsensed)


def _rate_and_spread(days: Floats, amounts: Floats) -> tuple[float, float, int]:
    """A day's mean, the sum of its squared relative errors, and their degrees of freedom."""
    if not len(days):
        return np.nan, 0.0, 0
    mean = amounts.sum() / days.sum()
    return mean, float(np.sum((amounts / mean - days) ** 2 / days)), len(days) - 1


def as_distributions(items: list[dict[str, Any]], options: ImportOptions, findings: Findings) -> None:
    """In place of each history. Spreading the amounts evenly over their days would hide how much days vary."""
    found = []
    for item in items:
        recorded = np.array(item["demand"]["quantities"], dtype=float)
        rows = np.flatnonzero(recorded > 0)
        if len(rows) and options.counted == "at_restock":
            item["count_age"] = min(len(recorded) - int(rows[-1]), item.get("count_age", limits.DAYS))
        known = np.diff(np.cumsum(np.isnan(recorded))[rows]) == 0
        known &= rows[1:] >= rows[-1:] - KEPT_DAYS
        found.append(_rate_and_spread(np.diff(rows)[known], recorded[rows[1:]][known]))
    mean, squares, freedom = np.array(found).T
    if (lacking := np.isnan(mean)).all():
        raise refuse("demand", TOO_FEW)
    if lacking.any():
        findings.warn("demand", Note.TOO_FEW_COLLECTIONS, [items[row]["sku"] for row in np.flatnonzero(lacking)])
    mean[lacking] = np.nanmedian(mean)
    pooled = squares.sum() / freedom.sum() if freedom.any() else 1.0
    relative = np.clip((squares + POOLED_ROWS * pooled) / (freedom + POOLED_ROWS), 1e-4, 100)
    for item, own, variance in zip(items, mean.tolist(), relative.tolist(), strict=True):
        item["demand"] = _distribution(own, variance * own**2, "step" in item)
    if options.period is None:
        findings.warn("demand", Note.ASSUMED_COLLECTED, example="day")


def _distribution(mean: float, variance: float, measured: bool) -> dict[str, Any]:
    """A normal would have its mean shifted if it were small or widely spread."""
    if measured:
        shape, scale = float(f"{mean**2 / variance:.6g}"), max(round(variance / mean, 9), 1e-6)
        return {"kind": "gamma", "shape": shape, "scale": scale}
    if mean < 3 or variance > mean:
        figures = {"mean": mean, "variance": min(max(variance, mean), 1e4 * mean)}
        return {"kind": "negative_binomial"} | {name: float(f"{each:.6g}") for name, each in figures.items()}
    return {"kind": "normal", "mean": float(f"{mean:.6g}"), "sd": float(f"{variance**0.5:.6g}")}
