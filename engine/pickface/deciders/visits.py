"""What goes around a decider where the site has travel, or a longest interval."""

from pickface.deciders.intervals import KeepingIntervals
from pickface.deciders.protocol import Decider
from pickface.site.situation import Situation


def for_the_site(decider: Decider, now: Situation, weighs_costs: bool, iterations: int) -> Decider:
    """The decider is that of one crew. The routes get so many iterations."""
    if now.travel:
        from pickface.deciders.routing.decider import Routed  # PyVRP is slow to import.

        return Routed(decider, weighs_costs, iterations)
    return decider if now.last_restocked is None else KeepingIntervals(decider)
