"""Limited-memory BFGS above a lower bound, which can carry its curvature from one search to the next.

SciPy's starts afresh each time. A period's prices are nearly the last period's problem, and every evaluation is a
pass over the problems, so what is remembered saves most of them.
"""

import statistics
from collections import deque
from collections.abc import Callable

import numpy as np

from pickface.runtime.arrays import Floats
from pickface.runtime.compiling import outer_kernel
from pickface.runtime.deadline import Deadline
from pickface.tuning import prices as tuning


def _spread(slope: Floats, scale: Floats) -> Floats:
    """The first guess at the inverse curvature, times a slope. A row is a period.

    Raising one period's price only moves work to the periods around it, so prices have to move together.
    """
    root = np.sqrt(scale)
    _add_neighbours(np.ascontiguousarray(slope * root), result := np.zeros(slope.shape))
    return result * root


@outer_kernel
def _add_neighbours(slope: Floats, result: Floats) -> None:
    """Each period's own slope, and those of the others, faded by their distance."""
    periods = len(slope)
    for column in range(slope.shape[1]):
        earlier = later = 0.0
        for period in range(periods):
            mirrored = periods - 1 - period
            earlier = tuning.TOGETHER * earlier + slope[period, column]
            result[period, column] += earlier
            result[mirrored, column] += later
            later = tuning.TOGETHER * (later + slope[mirrored, column])


@outer_kernel
def _correct(direction: Floats, along: Floats, by: Floats, curves: Floats, shares: Floats, first_loop: bool) -> None:
    """One of the two loops over the remembered steps. The first goes back in time, and notes each step's share."""
    for turn in range(len(curves)):
        step, share = len(curves) - 1 - turn if first_loop else turn, 0.0
        for place in range(len(direction)):
            share += along[step, place] * direction[place]
        change, shares[step] = shares[step] - share / curves[step], share / curves[step]
        for place in range(len(direction)):
            direction[place] += change * by[step, place]


class Descent:
    def __init__(self) -> None:
        # Each move, and the slope's change.
        self.steps: deque[tuple[Floats, Floats]] = deque(maxlen=tuning.REMEMBERED_STEPS)
        self.smoothing = 0.0

    def forget_unless_near(self, smoothing: float) -> None:
        """Curvature is about inverse to the smoothing, so what was learnt under a very different one misleads."""
        if not smoothing / 2 <= self.smoothing <= 2 * smoothing:
            self.steps.clear()
        self.smoothing = smoothing

    def _direction(self, slope: Floats, scale: Floats) -> Floats:
        """The two-loop recursion. A variable whose scale is 0 stays where it is."""
        free = scale > 0
        moves, changes = np.reshape(self.steps, (-1, 2, *slope.shape)).transpose(1, 0, 2, 3) * free
        curves = (moves * changes).sum(axis=(1, 2))
        moves, changes, curves = (each[curves > 1e-12] for each in (moves, changes, curves))
        flat_moves, flat_changes = (each.reshape(-1, slope.size).copy() for each in (moves, changes))
        direction, shares, size = (-slope * free).ravel(), np.zeros(len(curves)), 1e30
        _correct(direction, flat_moves, flat_changes, curves, shares, True)
        if len(curves):
            recent = changes[-5:].transpose(1, 0, 2)
            spread = _spread(recent.reshape(len(slope), -1), np.tile(scale, recent.shape[1])).reshape(recent.shape)
            size = statistics.median((curves[-5:] / (recent * spread).sum(axis=(0, 2))).tolist())
        direction = _spread(direction.reshape(slope.shape), scale).ravel() * size
        _correct(direction, flat_changes, flat_moves, curves, shares, False)
        return direction.reshape(slope.shape)

    def minimise(
        self,
        function: Callable[[Floats], tuple[float, Floats]],
        point: Floats,
        lowest: float,
        scale: Floats,
        unit: float,
        enough: Floats,
        steps: int,
        deadline: Deadline,
    ) -> tuple[float, Floats]:
        """The least value found, and where. It ends early once no slope that can be followed exceeds `enough`."""
        value, slope = function(point)
        caution = 1.0
        for _ in range(steps):
            free = (point > lowest) | (slope < 0)
            if deadline.passed or np.all(np.abs(slope * free) <= enough):
                break
            direction = self._direction(slope, scale * free)
            longest = unit * (tuning.LONGEST_STEP if self.steps else tuning.FIRST_STEP)
            tried = np.maximum(
                point + caution * direction * min(longest / max(np.abs(direction).max(), 1e-300), 1), lowest
            )
            new_value, new_slope = function(tried)
            self.steps.append((tried - point, new_slope - slope))
            if new_value < value:
                point, value, slope, caution = tried, new_value, new_slope, min(2 * caution, 1)
            else:
                caution /= 2
        return value, point
