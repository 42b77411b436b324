"""Records, against books that are kept by hand."""

import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.examples import examples
from tests.requests import history, item, request
from tests.stored import Stored, day, pick, record

FACES = [{"location": "P1", "on_hand": 4, "capacity": 10}, {"location": "P2", "on_hand": 9, "capacity": 20}]
SEVERAL = {"sku": "C", "faces": FACES, "demand": history([2, 3])}
DAYS = 5
times = st.sampled_from([None, None, "00:00", "09:30", "09:30:01", "23:59"])
happenings = st.tuples(
    st.sampled_from(["pick", "pick", "restock", "count"]),
    st.sampled_from("ABC"),
    st.integers(0, DAYS - 1),
    st.integers(0, 12),
    times,
    st.sampled_from([None, "P1", "P2"]),
)


def as_record(kind, sku, number, quantity, time, location):
    location = location or "P1" * (kind == "count") or None
    return record(kind, sku, number, quantity, time=time, location=location if sku == "C" else None)


def by_hand(records, sku, level, backlog):
    """For an item with one face: its last level, its history and the units short."""

    def moment(each):
        rank = ["count", "restock", "pick"].index(each["kind"])
        return each["date"], each["time"] or ["", "", "99"][rank], rank, -each["quantity"]

    short = 0
    for each in sorted((each for each in records if each["sku"] == sku), key=moment):
        if each["kind"] == "pick":
            short += max(each["quantity"] - max(level, 0), 0)
        level = {"count": 0, "restock": level, "pick": level}[each["kind"]] + each["quantity"] * (
            1 - 2 * (each["kind"] == "pick")
        )
        level = level if backlog else max(level, 0)
    picks = [[each for each in records if each["kind"] == "pick" and each["date"] == day(n)] for n in range(DAYS)]
    return level, [sum(each["quantity"] for each in own if each["sku"] == sku) if own else None for own in picks], short


@examples(40)
@given(st.lists(happenings, min_size=1, max_size=25), st.booleans(), st.integers(0, 2**32))
def test_records_that_are_repeated_reordered_or_late_give_the_same_site(http, drawn, backlog, seed):
    records, rng = list(itertools.starmap(as_record, drawn)), random.Random(seed)
    items = item("A", 5, demand=history([1, 2])), item("B", 0, demand=history([4, 4])), SEVERAL
    body = request(*items, shortage="backlog" if backlog else "bulk_pick")
    orderly, muddled = Stored(http, body), Stored(http, body)
    assert orderly.send(*records)["added"] == len(records)
    again, added = records + rng.choices(records, k=5), 0
    rng.shuffle(again)
    while again:
        size = rng.randint(1, 8)
        added, again = added + muddled.send(*again[:size])["added"], again[size:]
    assert added == len(records)
    assert all(orderly.request(number) == muddled.request(number) for number in (2, DAYS))
    assert (report := orderly.report(trial=False)) == muddled.report(trial=False)
    for given_item in items[:2]:
        sku, found = given_item["sku"], orderly.items(DAYS)[given_item["sku"]]
        level, picked, short = by_hand(records, sku, given_item["on_hand"], backlog)
        assert (found["on_hand"], found["demand"]["quantities"][2:]) == (level, picked)
        assert backlog or sum(each["units_short"]["actual"] for each in report["worst"] if each["sku"] == sku) == short


def test_pickers_use_whichever_face_has_stock_and_a_restock_fills_the_emptiest(http):
    site = Stored(http, request(SEVERAL))

    def levels(number):
        return [face["on_hand"] for face in site.items(number)["C"]["faces"]]

    site.send(pick("C", 0, 3), pick("C", 1, 3, location="P1"), record("restock", "C", 2, 12), pick("C", 2, 25))
    assert [levels(number) for number in (1, 2, 3)] == [[1, 9], [10, 9], [0, 0]]
    assert site.report(trial=False)["units_short"]["actual"] == 6


def test_blocked_stock_is_never_picked(http):
    site = Stored(http, request(item(on_hand=10, blocked=4)))
    site.send(pick("A", 0, 9))
    assert (site.items(1)["A"]["on_hand"], site.report(trial=False)["units_short"]["actual"]) == (4, 3)


def test_a_day_without_any_pick_is_unknown_unless_the_site_never_picks_then(http):
    site = Stored(http, request(item("A", demand=history([])), item("B", demand=history([])), closed_dates=[day(16)]))
    site.send(*(pick("A", number, 5) for number in range(19) if number % 7 < 5 and number not in (9, 16)))
    week = [5, 5, 5, 5, 5, 0, 0]
    assert site.history("A", 21) == [*week, 5, 5, None, *week[3:], 5, 5, 0, *week[3:]]
    assert site.history("B", 21) == [0] * 9 + [None] + [0] * 11
    assert site.ask("GET")["date"] == day(21)
    assert site.history("A", 70)[-7:] == [None] * 5 + [0, 0]


def test_picks_that_a_history_has_already_count_once(http):
    site = Stored(http, request(item("A", 30, demand=history([7, 9])), item("B", 30, demand=history([None, None]))))
    site.send(pick("A", -1, 4), pick("A", -1, 5), pick("A", -2, 8), pick("B", -2, 1), pick("A", -4, 2))
    assert [(each["on_hand"], each["demand"]["quantities"]) for each in site.items(0).values()] == [
        (30, [2, None, 8, 9]),
        (30, [0, None, 1, None]),
    ]


def test_a_wave_past_midnight_belongs_to_the_day_before(http):
    site = Stored(
        http,
        request(
            item(on_hand=30, demand=history([5])),
            waves=[{"start": "14:00", "end": "22:00"}, {"start": "22:00", "end": "03:00"}],
        ),
    )
    site.send(pick("A", 0, 2, time="23:00"), pick("A", 1, 3, time="01:00"), pick("A", 1, 4, time="15:00"))
    assert site.history("A", 2) == [5, 5, 4]
    assert [site.items(1, time=time)["A"]["on_hand"] for time in ("00:30", "02:00", "14:00", "16:00")] == [
        28,
        25,
        25,
        21,
    ]


def test_each_bad_record_is_named_and_none_of_the_call_is_kept(either):
    site = Stored(either, request(item(location="P9"), SEVERAL))
    site.send(kept := pick("A", 0, 1))
    before, twice = site.request(1), pick("A", 0, 1)
    bad = [
        ("sku", pick("Z", 0, 1)),
        ("quantity", pick("A", 0, -1)),
        ("quantity", pick("A", 0, 1.5)),
        ("quantity", pick("A", 0, "3")),
        ("kind", record("move", "A", 0, 1)),
        ("date", pick("A", 0, 1) | {"date": "03/02/2026"}),
        ("date", pick("A", 0, 1) | {"date": "2126-03-02"}),
        ("time", pick("A", 0, 1, time="25:00")),
        ("location", pick("A", 0, 1, location="elsewhere")),
        ("location", record("count", "C", 0, 1)),
        ("task", record("restock", "A", 0, 1, task="none")),
        ("task", pick("A", 0, 1, task="none")),
        ("id", kept | {"quantity": 2}),
        ("id", twice | {"quantity": 2}),
        ("id", pick("A", 0, 1) | {"id": "a\x00"}),
        ("colour", pick("A", 0, 1, colour="red")),
    ]
    errors = site.refusal("POST", "/records", {"records": [twice, *(each for _, each in bad), 7]})
    assert list(errors) == [*(f"records[{place}].{name}" for place, (name, _) in enumerate(bad, 1)), "records[17]"]
    assert all(repr(each["id"]) in message for (_, each), message in zip(bad, errors.values(), strict=False))
    assert site.request(1) == before and site.ask("GET", "/records", date=day(0))["total"] == 1


@pytest.mark.parametrize("body", [[], {}, {"records": None}, {"records": {}}, {"records": [], "more": 1}])
def test_a_body_that_is_no_list_of_records_is_a_422(http, body):
    assert Stored(http, request(item())).refusal("POST", "/records", body)


def test_any_text_is_kept_as_it_came_and_a_record_can_be_taken_back(either):
    sku, id = "a\x00'; --é", "line/7 %é\\N"
    site = Stored(either, request(item(sku, 9, demand=history([3]))))
    before = site.request(1)
    site.send(
        sent := pick(sku, 0, 4, time="09:30:00", location=None, task=None) | {"id": id}, pick(sku, 0, 4) | {"id": 12}
    )
    assert site.ask("GET", "/records", date=day(0), sku=sku)["records"][0] == sent
    site.ask("DELETE", "/records/line%2F7%20%25%C3%A9%5CN")
    assert site.items(1)[sku]["on_hand"] == 5
    site.ask("DELETE", "/records/12")
    assert site.request(1) == before and site.call("DELETE", "/records/12").status_code == 404
