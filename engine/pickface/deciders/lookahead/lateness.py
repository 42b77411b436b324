"""What a restock loses by landing after its period's picks, in the plan's dynamic program."""

from pickface.deciders.lookahead.chains import Layout
from pickface.deciders.lookahead.grid import Grid, Tables, dues_of, level_of
from pickface.deciders.lookahead.workspace import Horizon, Workspace
from pickface.runtime import lanes
from pickface.runtime.compiling import inner_kernel
from pickface.site import costs


@inner_kernel
def loss_if_late(
    grid: Grid,
    layout: Layout,
    tables: Tables,
    horizon: Horizon,
    face: int,
    period: int,
    state: int,
    before: int,
    after: int,
    charged: bool,
    space: Workspace,
) -> float:
    """From the cell before it to the one after, with the period's picks if `charged`.

    What is picked from bulk meanwhile is not taken from the new stock, so the next period starts with more.
    """
    kind, states, backlog = horizon.kind[period], len(space.later), grid.below[face] > 0
    rates, dues, loss = costs.rates_of(grid.rates, face), dues_of(tables, kind), 0.0
    owed = max(-level_of(grid, face, before), 0) - max(-level_of(grid, face, after), 0)
    for following in range(states):
        at = layout.first_transition[face] + state * states + following
        chance = layout.transitions[horizon.phase[period], at] if states > 1 else 1.0
        if chance <= 0:
            continue
        short = space.lacking[kind, following, before] - space.lacking[kind, following, after]
        own, terms = charged * costs.lateness(rates, short, owed, dues, backlog), space.terms[kind, following]
        later, chances, larger = space.later[following], space.backwards[kind, following], terms - 1 - before
        kept, lost = later[terms - 1 + max(after - before, 0)], lanes.load(lanes.PLACES, 0) * 0.0
        for place in range(0, 0 if backlog else larger, lanes.WIDTH):  # The demands above the level, largest first.
            counted = lanes.where_at_most(lanes.load(lanes.PLACES, 0), larger - 1 - place, 1.0, 0.0)
            lost = lost + counted * lanes.load(chances, place) * (kept - lanes.load(later, after + place))
        loss += chance * (own + lanes.total(lost))
    return loss
