"""The best sizes, the steps that lead there, and what each saves."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.face_sizes.grids import Grids
from pickface.face_sizes.labour import Ladder
from pickface.face_sizes.prices import Market, Priced, ShortError, priced
from pickface.face_sizes.room import Options, Room, joined
from pickface.face_sizes.scope import Scope
from pickface.face_sizes.short_list import Choice, best_sizes
from pickface.face_sizes.steps import in_order
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of, sum_by
from pickface.site.situation import Situation
from pickface.tuning import face_sizes as tuning


class Path(NamedTuple):
    """By step, a face before and after it. The figures start before the first step."""

    before: Options
    after: Options
    cost: Floats  # Without the staff's wages and the changes.
    allowed: Flags  # Whether the faces meet all limits there.

    def until(self, steps: int) -> "Path":
        first = np.arange(steps)
        return Path(self.before.take(first), self.after.take(first), self.cost[: steps + 1], self.allowed[: steps + 1])


class Advice(NamedTuple):
    path: Path
    bound: float
    wages: float


def advise(now: Situation, room: Room, progress: Callable[[float], None]) -> Advice:
    scope = Scope(now, room)
    grids, options, found, unlisted = _priced_options(scope, progress)
    progress(0.7)
    choice = best_sizes(room, options, grids, scope.labour, found, scope.scale)
    progress(0.85)
    path = _best_stop(list(_paths(scope, grids, options, found, choice)), room)
    # What unlisted sizes could save is reckoned from the prices' bound, which the solver's may be a little above.
    bound = max(found.bound - unlisted, choice.bound * (not unlisted)) - room.change_cost * len(path.before.face)
    return Advice(path, float(np.clip(bound, 0, path.cost[-1])), float(scope.labour.wages.sum()))


def _paths(scope: Scope, grids: Grids, options: Options, found: Priced, choice: Choice) -> Iterator[Path]:
    """A swap of bins adds a step. Where that leaves no room for the last changes, sizes with fewer are tried too."""
    room, gap, most = scope.room, found.gap, scope.room.max_changes
    for _ in range(tuning.MOST_ROUNDS):
        yield (path := _path(scope, grids, found, choice))
        if (extra := len(path.before.face) - room.max_changes) <= 0:
            return
        most = min(most, int(choice.sizes.changed.sum())) - (extra + 1) // 2
        fewer = replace(room, max_changes=most)
        try:
            market = Market(fewer, options, scope.long_run.faces.crew, scope.labour, scope.scale)
            found = market.settle(grids.costing(options), choice.prices, lambda _: gap)
            choice = best_sizes(fewer, options, grids, scope.labour, found, scope.scale)
        except ShortError:
            return


def _priced_options(scope: Scope, progress: Callable[[float], None]) -> tuple[Grids, Options, Priced, float]:
    """Grids are extended until no size above them could matter. Last comes what such sizes could still save."""
    room, span, labour, crew = scope.room, scope.first_span(), scope.labour, scope.long_run.faces.crew
    grids = Grids(scope.long_run, span, scope.effort)
    progress(0.2)
    ladder = Ladder(grids.costing(room.today), labour, [0 * labour.staff])
    cost_now, prices = ladder.cost_of(room.today.face, crew, 0.01)
    prices = prices * (room.max_changes < len(room) / 10)

    def gap(cost: float) -> float:
        return scope.effort.gap * float(np.clip(cost_now - cost, cost / 100, max(cost, 0))) + 1e-9 * scope.scale

    for extension in range(tuning.MOST_EXTENSIONS + 1):
        options = room.options(*grids.levels(), span.top)
        found = Market(room, options, crew, labour, scope.scale).settle(grids.costing(options), prices, gap)
        least = np.minimum.reduceat(
            priced(options, found.table, found.prices), offsets_of(np.bincount(options.face))[:-1]
        )
        unlisted = np.maximum(least - scope.least_above(span, found.prices), 0)
        if unlisted.sum() <= found.gap / 2 or extension == tuning.MOST_EXTENSIONS:
            break
        progress(0.7 - 0.3 / (extension + 1))
        span, prices = scope.extended(span, unlisted > 0), found.table.prices
        grids = Grids(scope.long_run, span, scope.effort)
    return grids, options, found, float(unlisted.sum())


def _path(scope: Scope, grids: Grids, found: Priced, choice: Choice) -> Path:
    room, crew, faces = scope.room, scope.long_run.faces.crew, len(scope.room)
    every = np.arange(faces)
    states = joined(room.today, choice.sizes, room.resized(every, 0 * every))
    ladder = Ladder(grids.costing(states), scope.labour, [choice.prices])
    table = ladder.tables[0]
    own = (table.cost + choice.prices[crew[states.face]] * table.work).reshape(3, faces)
    with_room = priced(states, table, found.prices).reshape(3, faces)
    steps = in_order(room, choice.sizes, with_room[0] - with_room[1], own[1] < own[0] * (1 - 1e-9))
    face, vacates = np.array(steps, dtype=np.int64).reshape(-1, 2).T
    after = face + faces * (1 + vacates)
    before = face + 2 * faces * (np.isin(face, face[vacates > 0]) & (vacates == 0))
    of_crews = [np.flatnonzero(crew[face] == place) for place in range(len(scope.labour.staff))]

    def sums(figure: Floats) -> list[Floats]:
        start, added = sum_by(crew, figure[:faces], len(of_crews)), figure[after] - figure[before]
        return [np.cumsum(np.append(first, added[own])) for first, own in zip(start, of_crews, strict=True)]

    by_crew, added = ladder.settle(sums, scope.effort.gap / 10, scope.effort.gap)[0], np.zeros(len(face) + 1)
    for own_steps, costs in zip(of_crews, by_crew, strict=True):
        added[0], added[own_steps + 1] = added[0] + costs[0], np.diff(costs)
    return Path(
        states.take(before), states.take(after), np.maximum(np.cumsum(added), 0), _allowed(room, states, before, after)
    )


def _allowed(room: Room, states: Options, before: Ints, after: Ints) -> Flags:
    refused = ~room.allows(states) * 1
    wrong = np.cumsum(np.append(refused[: len(room)].sum(), refused[after] - refused[before]))
    allowed, zone = wrong == 0, room.zone[states.face[after]]
    for place in np.flatnonzero(excess := room.excess(room.today)[: len(room.space)]):
        freed = np.cumsum(np.append(0, (states.volume[before] - states.volume[after]) * (zone == place)))
        allowed &= freed >= excess[place] * (1 - 1e-12) - room.slack[place]
    allowed[-1] = True
    return allowed


def _best_stop(paths: list[Path], room: Room) -> Path:
    """A change that saves nothing, and makes room for nothing, is left undone."""
    stops = []
    for path in paths:
        steps = np.arange(len(path.cost))
        total = np.where(path.allowed & (steps <= room.max_changes), path.cost + room.change_cost * steps, np.inf)
        stops.append((total.min(), path.until(int(np.argmax(total <= total.min() * (1 + 1e-11))))))
    cost, path = min(stops, key=lambda stop: stop[0])
    if cost == np.inf:
        raise ShortError(np.append(np.zeros(len(room.supplies) - 1), len(paths[0].cost) - 1 - room.max_changes))
    return path
