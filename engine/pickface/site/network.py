"""The minutes between the spots of a site. Spot 0 is the start, where each trip begins and ends."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pickface.runtime.arrays import Floats, Ints

START = 0
EARTH_RADIUS = 6_371_008.8  # The mean, in metres.


class Network(Protocol):
    def minutes(self, here: Ints | int, there: Ints | int) -> Floats:
        """The two are broadcast against each other."""


@dataclass(frozen=True)
class Table:
    times: Floats

    def minutes(self, here: Ints | int, there: Ints | int) -> Floats:
        return self.times[here, there] * np.not_equal(here, there)


@dataclass(frozen=True)
class Plane:
    x: Floats
    y: Floats
    speed: float

    def minutes(self, here: Ints | int, there: Ints | int) -> Floats:
        return np.sqrt((self.x[here] - self.x[there]) ** 2 + (self.y[here] - self.y[there]) ** 2) / self.speed


@dataclass(frozen=True)
class Aisles(Plane):
    """They run along y. Without cross aisles one can change aisles anywhere."""

    cross_aisles: Floats

    def minutes(self, here: Ints | int, there: Ints | int) -> Floats:
        across, along = np.abs(self.x[here] - self.x[there]), np.abs(self.y[here] - self.y[there])
        if len(self.cross_aisles):
            # The best crossing is the last one before the first spot, or the next one after it.
            following = np.searchsorted(self.cross_aisles, self.y[here])
            crossings = (self.cross_aisles.take(following + step, mode="clip") for step in (-1, 0))
            before, after = (np.abs(self.y[here] - y) + np.abs(self.y[there] - y) for y in crossings)
            along = np.where(across > 0, np.minimum(before, after), along)
        return (across + along) / self.speed


class Globe:
    """Along great circles."""

    def __init__(self, longitude: Floats, latitude: Floats, speed: float) -> None:
        east, north = np.radians(longitude), np.radians(latitude)
        self.axes, self.speed = (np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)), speed

    def minutes(self, here: Ints | int, there: Ints | int) -> Floats:
        chord = np.sqrt(sum((axis[here] - axis[there]) ** 2 for axis in self.axes))
        return np.arcsin(np.minimum(chord / 2, 1)) * (2 * EARTH_RADIUS / self.speed)
