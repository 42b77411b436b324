"""Waves in an import: their shares, the replay, and the command line."""

import datetime
import json

import pytest
from typer.testing import CliRunner

from pickface_service.cli import app
from tests.files import ONE_FACE, daily, histories, imported, refusal, said, workbook
from tests.requests import decide

DAY = datetime.date(2026, 3, 1)
WAVES = "06:00-09:00,09:00-12:00,13:00-16:00"
LINES = daily(" 06:00,A,1", " 08:59,A,1", " 09:00,A,6", " 15:10,A,2")


def shares(result):
    return [wave.get("demand_share") for wave in result.request["warehouse"]["waves"]]


def test_the_times_give_the_shares_and_a_replay_and_the_history_stays_daily():
    result = imported(ONE_FACE, LINES, waves=WAVES, labour_shares="2,1,1", time="9:30")
    assert shares(result) == [0.2, 0.6, 0.2]
    assert (result.replay, histories(result)) == ({"A": [[2, 6, 2]] * 14}, {"A": [10] * 14})
    assert result.request["warehouse"]["waves"][0] == {
        "start": "06:00",
        "end": "09:00",
        "labour_share": 2,
        "demand_share": 0.2,
    }
    assert (decide(result.request)["wave"]["number"], result.warnings) == (2, [])
    assert imported(ONE_FACE, LINES).replay is None


def test_lines_outside_the_waves_count_in_the_next_or_the_last_with_a_warning():
    result = imported(ONE_FACE, daily(" 05:00,A,1", " 12:30,A,2", " 19:00,A,4"), waves=WAVES)
    assert result.replay["A"][-1] == [1, 0, 6]
    assert "42 of its lines lie outside the waves" in said(result) and "restocking only: 09:00-12:00" in said(result)


def test_a_line_after_midnight_belongs_to_the_day_on_which_its_wave_began():
    lines = (
        "date,sku,quantity\n2026-02-27 19:00,A,1\n2026-02-28 01:00,A,2\n2026-02-28 23:00,A,4\n2026-03-01 02:05,A,8\n"
    )
    result = imported(ONE_FACE, lines, waves="18:00-22:00,22:00-02:00")
    assert (result.replay["A"], histories(result)["A"]) == ([[1, 2], [0, 12]], [3, 12])
    assert result.request["date"] == "2026-03-01"


def test_a_plan_after_midnight_needs_the_date_and_replays_no_unfinished_day():
    night, lines = {"waves": "18:00-22:00,22:00-04:00", "time": "01:00"}, daily(" 19:00,A,1")
    assert refusal(ONE_FACE, lines, **night).startswith("date: After midnight")
    result = imported(ONE_FACE, lines, date="2026-03-02", **night)
    assert (result.replay["A"][-2:], str(decide(result.request)["wave"]["date"])) == ([[1, 0], None], "2026-03-01")


@pytest.mark.parametrize(
    "lines",
    [
        daily(",07:15:09,A,1", ",2:30 PM,A,3", header="date,clock,sku,quantity"),
        workbook(
            [["date", "at", "sku", "quantity"], [DAY, datetime.time(7, 15), "A", 1], [DAY, datetime.time(14), "A", 3]]
        ),
        "date,sku,quantity\n46082.25,A,1\n46082.6,A,3\n",
    ],
    ids=["text", "workbook", "serial"],
)
def test_the_time_may_have_a_column_of_its_own_or_be_a_serial_dates_fraction(lines):
    assert imported(ONE_FACE, lines, waves=WAVES).replay["A"][-1] == [1, 0, 3]


def test_lines_without_a_time_follow_the_others():
    result = imported(ONE_FACE, daily(" 10:00,A,1", " 14:00,A,3", ",A,8"), waves=WAVES)
    assert (shares(result), result.replay["A"][-1]) == ([0, 0.25, 0.75], [0, 3, 9])
    assert "14 of its lines have no time of day" in said(result)


def test_times_with_an_offset_count_in_the_sites_own_zone():
    result = imported(ONE_FACE, daily("T08:30:00Z,A,3"), waves=WAVES, time_zone="Europe/Berlin")
    assert shares(result) == [0, 1, 0]


@pytest.mark.parametrize("line", [",A,5", " 00:00:00,A,5"])
def test_without_times_the_shares_are_left_to_the_lengths(line):
    result = imported(ONE_FACE, daily(line), waves=WAVES)
    assert (shares(result), result.replay) == ([None] * 3, None) and "no time of day" in said(result)


def test_the_replay_adds_up_to_the_history_whatever_that_is_made_of():
    faces = "sku,on_hand,capacity,replaces\nA,4,60,OLD\nNEW,1,9,\n"
    timed = daily(" 07:00,OLD,3", " 10:00,A,1", days=3) + "2026-03-01 14:00,A,?\n2026-03-01 14:00,NEW,0\n"
    result = imported(faces, [timed, timed, daily(",A,8", days=2, last="2026-02-26")], waves=WAVES, overlap="once")
    assert result.replay["A"] == [[6, 2, 0], [6, 2, 0], [3, 1, 0], [3, 1, 0], None]
    assert histories(result)["A"] == [8, 8, 4, 4, None] and "spread over the waves" in said(result)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"waves": "morning"}, "waves: 'morning' is not understood"),
        ({"waves": "06:00-09:00-12:00"}, "waves: '06:00-09:00-12:00' is not understood"),
        ({"waves": "06:00-25:00"}, "waves: '06:00-25:00' is not understood"),
        ({"waves": "06:00-09:00,08:00-12:00"}, "waves: 08:00-12:00: The wave before it ends at 09:00"),
        ({"waves": ","}, "waves: Give at least one"),
        ({"waves": WAVES, "labour_shares": "1,1"}, "labour_shares: Give a number for each of the 3 waves"),
        ({"waves": WAVES, "labour_shares": "0,0,0"}, "labour_shares: 06:00-09:00: At least one wave"),
        ({"time": "09:00"}, "time: This needs the day's waves"),
    ],
)
def test_options_that_make_no_waves_are_refused(options, cause):
    assert refusal(ONE_FACE, LINES, **options).startswith(cause)


def test_known_orders_need_their_column():
    assert "Add a column open_orders" in said(imported(ONE_FACE, LINES, orders_known=True))
    result = imported("sku,on_hand,capacity,open_orders\nA,4,60,9\n", LINES, orders_known=True)
    assert result.warnings == [] and "9 ordered" in decide(result.request)["restocks"][0]["reason"]


def test_the_command_line_plans_a_wave_and_replays_the_last_days_in_waves(tmp_path):
    def run(command, lines, *flags):
        (tmp_path / "faces.csv").write_text("sku,on_hand,capacity,open_orders\nA,4,7,7\n")
        (tmp_path / "demand.csv").write_text(lines)
        files = [f"--{name}={tmp_path / name}.csv" for name in ("faces", "demand")]
        return CliRunner().invoke(app, [command, *files, "--waves", WAVES, "--orders-known", *flags])

    crew = ["--staff", "0", "--restocks-per-worker", "3", "--flex-on-duty", "1", "--restock-cost", "1"]
    printed = run("decide", LINES, "--time", "09:00", *crew).stdout
    assert (
        "Wave 2 of 2026-03-02, 09:00 to 12:00." in printed and "13:00 to 16:00" in printed and "Restocks: 1." in printed
    )
    rule, _ = json.loads(run("simulate", LINES, "--format", "json", "--cover", "0", "--days", "3").stdout)["deciders"]
    assert (rule["name"], rule["bulk_picks"], rule["restocks"]) == ("wave_demand", 0, 6)
    assert "drawn into the waves" in run("simulate", daily(",A,5")).stderr
