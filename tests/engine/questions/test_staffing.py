import pytest

import pickface
from pickface.site.crew_search import cheapest_size
from tests.requests import constant, item, request

LABOUR = {"staff": 0, "restocks_per_worker": 4, "staff_cost": 20}


def daily_faces(count):
    return [item(str(n), capacity=10, demand=constant(10)) for n in range(count)]


@pytest.mark.parametrize("method", ["auto", "stochastic_program"])
@pytest.mark.parametrize("faces", [3, 9])
def test_each_sizes_cost_is_as_worked_out_by_hand(method, faces):
    """A face costs 6 a day if it is restocked and 20 if not."""
    body = request(*daily_faces(faces), labour=LABOUR) | {"days": 9, "method": method}
    result = pickface.size_crew(pickface.StaffingRequest(**body))
    by_hand = [9 * (20 * staff + 20 * faces - 14 * min(4 * staff, faces)) for staff in range(9)]
    assert result.staff == by_hand.index(min(by_hand))
    assert {result.staff - 1, result.staff + 1} <= {option.staff for option in result.options}
    assert [option.cost.total for option in result.options] == pytest.approx([by_hand[o.staff] for o in result.options])


def test_flex_workers_cover_a_weekly_peak(service):
    faces = [item(str(n), capacity=10, demand=constant(10) | {"weekday_factors": [1] + [0] * 6}) for n in range(8)]
    result = service.result(
        "/staffing", request(*faces, labour=LABOUR | {"flex_cost": 30, "max_flex": 2}) | {"days": 7}
    )
    assert (result["staff"], result["options"][0]["cost"]["bulk_pick"]) == (0, 0)
    assert result["options"][0]["flex_worker_days"] >= 2


@pytest.mark.parametrize("best", [0, 1, 37, 500, 1000])
def test_the_search_finds_the_bottom_of_a_valley(best):
    assert cheapest_size(lambda size: abs(size - best), 40, 1000) == best
