"""Why a face is or is not restocked, in a shift leader's words."""

from pickface.arrays import Floats, Ints
from pickface.deciders.rules import days_covered
from pickface.schema.decide import Cause
from pickface.site import Morning

# A face needs a restock, whatever the decider, once its chance of running short today reaches this.
AT_RISK = 0.05
DAYS_TOLD = 7
AHEAD = "; cheaper to do today than later"
CAUSES = {
    "no_labour": "; the crew has no time left for it",
    "pack_does_not_fit": "; a whole pack does not fit",
    "no_bulk_stock": "; there is not a pack of it in bulk",
}


def situations(morning: Morning, rows: Ints, risk: Floats) -> list[str]:
    level, means = morning.stock.level[rows], [mean[rows] for mean in morning.expected(DAYS_TOLD)]
    columns = risk[rows], level, means[0], days_covered(level, means)
    return [_situation(*face) for face in zip(*(column.tolist() for column in columns), strict=True)]


def _situation(risk: float, level: int, needed: float, days: float) -> str:
    if level < 0:
        return f"Already {-level:,} short"
    if risk >= 0.995:
        return f"Will run short today: {level:,} left, about {needed:,.0f} needed"
    if risk >= AT_RISK:
        return f"{risk:.0%} chance of running short today"
    when = "tomorrow" if days < 2 else f"in about {days:.0f} days" if days < DAYS_TOLD else "after a week or more"
    return f"{level:,} left, expected to run out {when}"


def why_not(cause: Cause | None, possible: bool, outranked: bool) -> str:
    if cause:
        return CAUSES[cause]
    if not possible:
        return "; no pack can be added"
    return "; the crew's time saves more at other faces" if outranked else "; a restock can wait"
