"""Making tasks in a system that would accept the same one twice.

A task is known by its day and its face. It is made in one step and handed to the crew in another, so a run that
stops anywhere leaves tasks that the next run finds and finishes.
"""

import contextlib
import datetime
import re
from collections.abc import Iterator, Sequence

from pickface_service.connectors.system import Move, State, System, Task

BATCH = 25  # Tasks in one call, which a server has to finish within its time limit.
UNDER_WAY = (State.NEW, State.WAITING, State.READY)
MARK = "pickface "  # What the reference of every task starts with.
REFERENCE = re.compile(MARK + "([0-9]{4}-[0-9]{2}-[0-9]{2}) ([0-9]+@([0-9]+))")


def key_of(product: int, location: int) -> str:
    return f"{product}@{location}"


def reference_of(date: datetime.date, face: str = "") -> str:
    return f"{MARK}{date} {face}"


def named_in(reference: str, goal: int) -> tuple[str, datetime.date] | None:
    """A task's face and day. A return or a copy keeps the reference, and is no task if it has another goal."""
    with contextlib.suppress(ValueError):
        if (named := REFERENCE.fullmatch(reference)) and int(named[3]) == goal:
            return named[2], datetime.date.fromisoformat(named[1])
    return None


def _doubles(tasks: Sequence[Task]) -> Iterator[Task]:
    """Two runs at once may each make a task. Both keep the first, or the one that is done."""
    seen = set()
    for task in sorted(tasks, key=lambda each: (each.state != State.DONE, each.id)):
        if (task.face, task.date) in seen and task.state in UNDER_WAY and task.ours and not task.is_rest:
            yield task
        elif task.state != State.CANCELLED:
            seen.add((task.face, task.date))


def settle(system: System, states: Sequence[State] = (State.NEW, State.WAITING)) -> None:
    """Finish what any run has left undone."""
    if doubles := set(_doubles(tasks := system.tasks())):
        system.cancel(sorted(doubles))
    undone = [task for task in tasks if task.ours and task.state in states and task not in doubles]
    for first in range(0, len(undone), BATCH):
        system.release(undone[first : first + BATCH])


def make(system: System, date: datetime.date, restocks: Sequence[Sequence[Move]]) -> None:
    """A restock has a move for each of its product's faces, and they are made together."""
    batch: list[Move] = []
    for count, moves in enumerate(restocks, start=1):
        batch += moves
        if len(batch) >= BATCH or count == len(restocks):
            system.create(date, batch)
            settle(system, [State.NEW])
            batch = []
