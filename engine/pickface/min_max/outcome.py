"""What a method for min/max levels hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.notices import Notice, distinct
from pickface.site.crews import Parts
from pickface.site.labour import Crew


@dataclass(frozen=True)
class Outcome:
    reorder_below: Ints
    fill_to: Ints
    crews: tuple[Crew, ...]
    late: Flags  # The faces that time ran out for.
    cost_per_day: Floats | None = None
    objective: float | None = None
    notices: list[Notice] = field(default_factory=list)
    hurried: bool = False  # Time ran out, so the request alone does not determine these levels.
    reserve: Ints | None = None  # With known orders.


def joined(parts: Parts, outcomes: Sequence[Outcome], crews: Sequence[Crew], optimize_staff: bool) -> Outcome:
    """A site's, from those of its parts. The best size for a crew without any face is none."""
    sized = {part.crew: outcome.crews[0] for part, outcome in zip(parts, outcomes, strict=True)}
    costs = [each.cost_per_day for each in outcomes if each.cost_per_day is not None]
    objectives = [each.objective for each in outcomes if each.objective is not None]
    reserves = [each.reserve for each in outcomes if each.reserve is not None]
    return Outcome(
        reorder_below=parts.joined([each.reorder_below for each in outcomes]),
        fill_to=parts.joined([each.fill_to for each in outcomes]),
        crews=tuple(sized.get(place, crew.sized(0 if optimize_staff else None)) for place, crew in enumerate(crews)),
        late=parts.joined([each.late for each in outcomes]),
        cost_per_day=parts.joined(costs) if costs else None,
        objective=sum(objectives) if len(objectives) == len(outcomes) else None,
        notices=distinct(notice for each in outcomes for notice in each.notices),
        hurried=any(each.hurried for each in outcomes),
        reserve=parts.joined(reserves) if reserves else None,
    )
