"""An order for the changes in which each finds its space and its bin free."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pickface.face_sizes.room import NO_BIN, Options, Room
from pickface.runtime.arrays import Flags, Floats


class Step(NamedTuple):
    face: int
    vacates: bool  # It only gives up its face, and gets its new one in a later step.


def in_order(room: Room, sizes: Options, gain: Floats, saves: Flags) -> list[Step]:
    """First what the limits demand, then the changes that save, by their gain. Each follows those that it needs."""
    moves, forced = _Moves(room, sizes, gain), ~room.allows(room.today)
    for zone in range(len(room.space)):
        while moves.free[zone] < 0 and (face := moves.first(moves.shrinking[zone])) is not None:
            moves.carry_out(face)
    for face in np.lexsort((-gain, ~saves, ~forced)).tolist():
        moves.carry_out(face)
    return moves.steps


class _Moves:
    def __init__(self, room: Room, sizes: Options, gain: Floats) -> None:
        today, zones = room.today, len(room.space)
        self.zone, self.volume, self.bin = room.zone.tolist(), today.volume.tolist(), today.bin.tolist()
        self.new_volume, self.new_bin, self.waiting = sizes.volume.tolist(), sizes.bin.tolist(), sizes.changed.tolist()
        free = room.supplies + room.slack - room.uses(today).sum(axis=1)
        self.free, self.spare = free[:zones].tolist(), [*free[zones:-1].tolist(), np.inf]  # No bin is always to be had.
        self.steps: list[Step] = []
        self.shrinking = defaultdict[int, deque[int]](deque)  # By zone.
        self.leaving = defaultdict[int, dict[int, deque[int]]](dict)  # By bin, and by the new bin.
        for face in np.argsort(-gain, kind="stable").tolist():
            if self.waiting[face]:
                self.leaving[self.bin[face]].setdefault(self.new_bin[face], deque()).append(face)
                if self.new_volume[face] < self.volume[face]:
                    self.shrinking[self.zone[face]].append(face)
        self.rank, self.vacated = (-gain).tolist(), set[int]()

    def first(self, faces: deque[int]) -> int | None:
        """The best of these that is still where it was."""
        while faces and (not self.waiting[faces[0]] or faces[0] in self.vacated):
            faces.popleft()
        return faces[0] if faces else None

    def carry_out(self, wanted: int) -> None:
        """Where changes wait for each other in a circle, one gives up its face for the time being."""
        pending, waits = [wanted], {wanted}
        while pending:
            face = pending[-1]
            if not self.waiting[face]:
                waits.remove(pending.pop())
            elif (other := self._in_the_way(face)) is None:
                self._move(face, self.new_volume[face], self.new_bin[face], vacates=False)
            elif other in waits:
                self._move(other, 0.0, NO_BIN, vacates=True)
            else:
                pending.append(other)
                waits.add(other)

    def _move(self, face: int, volume: float, kind: int, vacates: bool) -> None:
        self.free[self.zone[face]] += self.volume[face] - volume
        self.spare[self.bin[face]] += 1
        self.spare[kind] -= 1
        self.volume[face], self.bin[face], self.waiting[face] = volume, kind, vacates
        self.vacated.add(face)
        self.steps.append(Step(face, vacates))

    def _in_the_way(self, face: int) -> int | None:
        kind, growth = self.new_bin[face], self.new_volume[face] - self.volume[face]
        if self.spare[kind] < 1 and kind != self.bin[face]:
            return self._toward_a_spare(kind, self.bin[face])
        return self.first(self.shrinking[self.zone[face]]) if growth > max(self.free[self.zone[face]], 0) else None

    def _leavers(self, kind: int) -> Iterable[int]:
        faces = (self.first(each) for other, each in self.leaving[kind].items() if other != kind)
        return sorted((face for face in faces if face is not None), key=self.rank.__getitem__)

    def _toward_a_spare(self, kind: int, own: int) -> int | None:
        """A face that leaves this kind of bin, on the shortest chain that ends in a spare, or else in the own bin."""
        start, kinds = {kind: -1}, deque([kind])
        while kinds:
            for face in self._leavers(here := kinds.popleft()):
                if (there := self.new_bin[face]) not in start:
                    start[there] = face if here == kind else start[here]
                    if self.spare[there] >= 1:
                        return start[there]
                    kinds.append(there)
        return start.get(own, next(iter(self._leavers(kind)), None))
