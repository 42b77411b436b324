"""Limited-memory BFGS above a lower bound, which can carry its curvature from one search to the next.

SciPy's starts afresh each time. A period's prices are nearly the last period's problem, and every evaluation is a
pass over the problems, so what is remembered saves most of them.
"""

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
    _add_neighbours(slope * root, result := np.zeros(slope.shape))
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
        masked = [(move * free, change * free) for move, change in self.steps]
        pairs = [(move, change, 1 / curve) for move, change in masked if (curve := (move * change).sum()) > 1e-12]
        direction, shares = -slope * free, []
        for move, change, inverse in reversed(pairs):
            shares.append(inverse * (move * direction).sum())
            direction = direction - shares[-1] * change
        sizes = [1 / (inverse * (change * _spread(change, scale)).sum()) for _, change, inverse in pairs[-5:]]
        direction = _spread(direction, scale) * (float(np.median(sizes)) if sizes else 1e30)
        for (move, change, inverse), share in zip(pairs, reversed(shares), strict=True):
            direction = direction + move * (share - inverse * (change * direction).sum())
        return direction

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
