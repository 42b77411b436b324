"""Sizing each crew, from request to result."""

import functools
from typing import Protocol

import numpy as np

from pickface.notes import Note
from pickface.questions.crew.by_simulation import SimulatedCosts
from pickface.questions.crew.tried import Tried, together, wages_alone
from pickface.questions.warm_up import warm_up
from pickface.reader.site import read_lasting_site, read_site
from pickface.runtime.deadline import Deadline
from pickface.runtime.notices import Notice, distinct
from pickface.runtime.progress import Progress
from pickface.schema.staffing import SizedCrew, StaffingRequest, StaffingResult
from pickface.site.crew_search import cheapest_size
from pickface.site.crews import Parts
from pickface.site.labour import Crew, wages_of
from pickface.site.situation import Situation

NEIGHBOURS = 2
USUAL_TRIES = 7


class CrewCosts(Protocol):
    notices: list[Notice]

    def tried(self, crew: Crew) -> Tried: ...


def size_crew(request: StaffingRequest, *, progress: Progress = lambda share: None) -> StaffingResult:
    """The number of permanent workers with the least expected cost. `progress` is told roughly the share done."""
    warehouse = request.warehouse
    if by_tree := request.method != "auto":
        warm_up()
    limit = Deadline(request.time_limit)
    site = read_site(warehouse, request.date, request.time) if by_tree else read_lasting_site(warehouse, request.date)
    parts, crews, notices = Parts(site.now), site.now.crews, list(site.notices)
    found: dict[int, list[Tried]] = {}
    turns = list(zip(parts, parts.of(site.now), strict=True))

    def tell(done: int, share: float) -> None:
        progress((done + share) / len(turns))

    for done, ((part, now), deadline) in enumerate(zip(turns, parts.deadlines(limit), strict=True)):
        costs = _costs(request, part.crew, now, deadline)
        found[part.crew] = _around_the_best(now, costs, functools.partial(tell, done))
        notices += costs.notices
    periods = site.now.timeline.periods_before(request.day_count)
    sizes = [found.get(place) or _without_faces(crew, periods) for place, crew in enumerate(crews)]
    if any(labour.staff_cost == 0 for labour in warehouse.labours):
        notices.append(Note.FREE_STAFF.notice(crew=warehouse.labour_path))
    best = [min(tried, key=lambda each: each.cost).staff for tried in sizes]
    rosters = [crew.sized(staff).roster for crew, staff in zip(crews, best, strict=True)]
    rostered = [bool(labour.staff_by_weekday) for labour in warehouse.labours]
    totals = together(sizes)
    return StaffingResult(
        staff=sum(best),
        staff_by_weekday=np.sum(rosters, axis=0).tolist() if any(rostered) else None,
        options=[totals[staff].option() for staff in sorted(totals) if abs(staff - sum(best)) <= NEIGHBOURS],
        crews=[
            SizedCrew(
                id=crew.id,
                staff=best[place],
                staff_by_weekday=rosters[place] if rostered[place] else None,
                options=[each.option() for each in sizes[place]],
            )
            for place, crew in enumerate(warehouse.crews or [])
        ],
        days=request.day_count,
        notices=distinct(notices),
    )


def _costs(request: StaffingRequest, crew: int, now: Situation, deadline: Deadline) -> CrewCosts:
    seed = request.seed + (crew << 53)  # Each crew has draws of its own, past any request's seed.
    if request.method == "auto":
        return SimulatedCosts(request, now, seed)
    from pickface.questions.crew.by_tree import TreeCosts

    return TreeCosts(request, now, seed, deadline)


def _without_faces(crew: Crew, periods: int) -> list[Tried]:
    shifts = [crew.sized(staff).over(0, periods) for staff in range(NEIGHBOURS + 1)]
    return [wages_alone(staff, wages_of(each), each[0].hired - each[0].on_duty) for staff, each in enumerate(shifts)]


def _around_the_best(now: Situation, costs: CrewCosts, progress: Progress) -> list[Tried]:
    @functools.cache
    def tried(staff: int) -> Tried:
        progress(min(tried.cache_info().currsize / USUAL_TRIES, 0.95))
        return costs.tried(now.crew.sized(staff))

    turnover = np.minimum(np.mean(now.expected(now.timeline.week), axis=0) / np.maximum(now.faces.full_restock, 1), 1)
    work = now.faces.full_work
    start, most = now.crew.enough_in_all((turnover * work).sum()), now.crew.enough_for(work.sum())
    best = cheapest_size(lambda staff: tried(staff).cost, start, most)
    while True:  # A neighbour that turns out cheaper moves the window.
        window = [tried(staff) for staff in range(max(best - NEIGHBOURS, 0), best + NEIGHBOURS + 1)]
        if (cheapest := min(window, key=lambda each: each.cost).staff) == best:
            return window
        # A backlog of many packs, or committed work, can call for more than a restock of every face takes.
        best = cheapest if cheapest <= most else cheapest_size(lambda staff: tried(staff).cost, cheapest, 8 * cheapest)
