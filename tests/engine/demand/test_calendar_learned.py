"""What is learned of holidays, events and the season, on demand in which they were planted."""

import datetime

import holidays
import numpy as np
import pytest

import pickface
from pickface.reader.world import read_world
from pickface.schema.parsing import validate
from pickface_service.examples.sites import GROCERY_WEEK
from tests.requests import MONDAY, history, item, request

TODAY = datetime.date.fromisoformat(MONDAY)
GERMANY = {"country": "DE", "subdivision": "BW"}
FEASTS = holidays.country_holidays("DE", "BW", years=range(2022, 2028), language="en_US")


def date(day):
    return TODAY + datetime.timedelta(int(day))


def event(name, first, last=None, rows=None, **more):
    skus = None if rows is None else [str(row) for row in rows]
    return {
        "name": name,
        "start": str(date(first)),
        "end": last if last is None else str(date(last)),
        "skus": skus,
        **more,
    }


class Planted:
    """Mean demand by item and day. Negative days, which are the past, index it from its end."""

    def __init__(self, items=40, days=364, level=20, week=GROCERY_WEEK, seed=0):
        self.rng, self.days, self.events = np.random.default_rng(seed), days, []
        self.range = np.append(np.arange(70), np.arange(-days, 0))
        self.mean = level * self.rng.lognormal(0, 0.4, (items, 1)) * np.array(week)[self.range % 7]

    def plant(self, name, first, last, rows, factor):
        self.events.append(event(name, first, last, rows))
        self.mean[np.ix_(range(len(self.mean)) if rows is None else rows, range(first, last + 1))] *= factor

    def on_holidays(self, offset, factor, named=None):
        for day in self.range:
            name = FEASTS.get(date(day - offset))
            if name and named in (None, name) and (not offset or date(day) not in FEASTS):
                self.mean[:, day] *= factor

    def sold(self):
        return np.random.default_rng(1).poisson(np.random.default_rng(2).gamma(self.mean, 1))

    def body(self, **calendar):
        items = [item(str(row), demand=history(past)) for row, past in enumerate(self.sold()[:, -self.days :])]
        return request(*items, **{"events": self.events} | calendar)

    def forecast(self, days=14, **calendar):
        asked = validate(pickface.ForecastRequest, self.body(**calendar) | {"days": days})
        self.result = pickface.forecast(asked)
        self.effects = {effect.name: effect for effect in self.result.effects}
        return np.array([[day.mean for day in each.days] for each in self.result.items])

    def ratio(self, means, days, rows=slice(None)):
        return means[rows][:, days].sum() / self.mean[rows][:, days].sum()


def promotions(site, factor, dip=1.0, share=4, name="sale", every=28):
    """Of a week each. The last one starts on day 3."""
    for first in range(3, 14 - site.days, -every):
        rows = site.rng.choice(len(site.mean), max(len(site.mean) // share, 1), replace=False)
        site.plant(name, first, first + 6, rows, factor)
        site.mean[np.ix_(rows, range(first + 7, first + 14))] *= dip
    return [int(sku) for sku in next(each for each in site.events if each["name"] == name)["skus"]]


@pytest.mark.parametrize(
    ("items", "level", "factor"), [(40, 20, 1.3), (40, 20, 0.5), (40, 20, 12), (400, 0.3, 2.5), (1, 30, 2)]
)
def test_a_promotion_is_recovered_and_leaves_the_other_days_alone(items, level, factor):
    site = Planted(items, level=level)
    rows, means = promotions(site, factor), site.forecast()
    assert site.effects["sale"].factor == pytest.approx(factor, rel=0.07)
    assert (site.effects["sale"].seen, site.effects["sale"].kind) == (12, "event")
    assert site.ratio(means, range(3, 10), rows) == pytest.approx(1, abs=0.1)
    assert site.ratio(means, [0, 1, 2, 10, 11, 12, 13]) == pytest.approx(1, abs=0.07)


def test_the_dip_after_a_promotion_is_recovered():
    site = Planted()
    rows, means = promotions(site, 2, dip=0.7), site.forecast(21)
    assert site.effects["sale"].after == pytest.approx(0.7, abs=0.04)
    assert site.ratio(means, range(10, 17), rows) == pytest.approx(1, abs=0.07)
    assert site.result.items[rows[0]].days[10].occasions == ["after sale"]


def test_names_that_overlap_are_told_apart():
    site = Planted(80)
    promotions(site, 2, share=2, name="leaflet"), promotions(site, 1.4, share=2, name="shelf", every=21)
    promotions(site, 1, share=2, name="nothing", every=14), site.forecast()
    found = {name: effect.factor for name, effect in site.effects.items()}
    assert found == pytest.approx({"leaflet": 2, "shelf": 1.4, "nothing": 1}, rel=0.05)


def test_items_that_answer_differently_get_their_own_effects():
    site, answers = Planted(), np.where(np.arange(40) < 10, 3.0, 1.0)[:, None]
    for first in range(3, -350, -42):
        site.plant("heat", first, first + 4, None, answers)
    means = site.forecast()
    assert [site.ratio(means, range(3, 8), rows) for rows in (slice(10), slice(10, 40))] == pytest.approx(
        [1, 1], abs=0.07
    )


@pytest.mark.parametrize("stated", [{}, {"factor": 5}, {"factor": 2}], ids=["learned", "stated", "stated wrongly"])
def test_an_event_that_ended_yesterday_does_not_move_the_level(stated):
    site = Planted(days=120)
    site.plant("sale", -10, -1, None, 5)
    site.events[0] |= stated
    assert site.ratio(site.forecast(), range(14)) == pytest.approx(1, abs=0.05)
    assert site.ratio(site.forecast(events=[]), range(14)) > 2


def test_an_event_that_is_going_on_follows_its_own_days():
    site = Planted()
    for first, factor in zip(range(-300, -20, 40), [1.5, 3, 2, 1.3, 2.5, 1.8, 2], strict=True):
        site.plant("sale", first, first + 6, range(20), factor)
    site.plant("sale", -3, 3, range(20), 4)
    means = site.forecast()
    assert [site.ratio(means, days, slice(20)) for days in (range(4), range(4, 14))] == pytest.approx([1, 1], abs=0.08)


def test_an_item_that_is_new_to_an_event_or_has_no_history_gets_what_the_others_show():
    site = Planted()
    for first in range(-300, -20, 40):
        site.plant("sale", first, first + 6, range(20), 2)
    site.plant("sale", 2, 5, [30, 31], 2)
    body = site.body()
    body["warehouse"]["items"][31]["demand"] = {"kind": "poisson", "mean": 10}
    items = pickface.forecast(validate(pickface.ForecastRequest, body)).items
    assert [items[row].days[3].calendar_factor for row in (29, 30, 31)] == pytest.approx([1, 2, 2], rel=0.05)
    assert items[31].days[3].mean == pytest.approx(20, rel=0.05)


def test_little_evidence_is_drawn_toward_no_effect_and_doubt_widens_the_forecast():
    slow = Planted(1, level=0.5)
    slow.plant("sale", -30, -29, None, 2), slow.plant("sale", 1, 1, None, 2), slow.forecast()
    assert slow.effects["sale"].factor == 1

    site = Planted(level=200, week=[1] * 7)
    site.plant("new", 1, 1, None, 1)
    means, days = site.forecast(), site.result.items[0].days
    assert means[0, 1] == pytest.approx(means[0, 2]) and "Give a factor" in " ".join(site.result.warnings)
    widths = [day.quantiles["0.9"] - day.quantiles["0.1"] for day in days[1:3]]
    assert widths[0] > 1.5 * widths[1]


def test_two_names_for_the_same_days_are_learned_once_however_many_others_there_are():
    for others in (15, 31):
        site = Planted()
        rows = promotions(site, 2, name="a")
        site.events += [each | {"name": "z"} for each in site.events]
        site.events += [event(f"m{number}", 40 + number) for number in range(others)]
        assert site.ratio(site.forecast(), range(3, 10), rows) == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("ordinary", [0, 0.2])
def test_an_item_that_hardly_sells_outside_its_promotions_is_forecast_for_the_next_and_sways_no_other(ordinary):
    site = Planted(10, week=[1] * 7)
    site.mean[0] = ordinary
    for first in range(3, -340, -42):
        site.plant("sale", first, first + 6, None, 2)
        site.mean[0, range(first, first + 7)] = 30
    means = site.forecast()
    assert means[0, 5] == pytest.approx(30, rel=0.35) and means[0, 0] < 0.5
    assert site.ratio(means, range(3, 10), slice(1, 10)) == pytest.approx(1, abs=0.07)


def test_an_item_that_was_launched_in_a_promotion_goes_on_selling():
    site = Planted(20, week=[1] * 7)
    site.plant("sale", -10, 3, None, 2)
    site.mean[0, 70:-10] = 0
    assert site.ratio(site.forecast(), range(4, 14), [0]) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("stated", [0, 1e-9, 0.1, 5])
def test_a_wrong_factor_of_an_event_that_is_going_on_does_not_move_the_level(stated):
    site = Planted(3, days=100)
    site.events.append(event("sale", -20, 2, factor=stated))
    means = site.forecast()
    assert [site.ratio(means, days) for days in (range(3), range(3, 14))] == pytest.approx(
        [stated, 1], rel=0.1, abs=0.01
    )


def test_an_event_that_is_listed_with_and_without_a_factor_counts_once():
    site = Planted()
    rows = promotions(site, 3, share=1)
    site.events += [each | {"factor": 3, "skus": each["skus"][:30], "end": each["start"]} for each in site.events[1:]]
    site.events += [each | {"factor": 3} for each in site.events[1:7]]
    assert site.ratio(site.forecast(), range(3, 10), rows) == pytest.approx(1, abs=0.07)


def test_an_event_of_half_a_year_is_set_against_the_days_before_it():
    site = Planted()
    site.plant("summer", -180, 3, None, 2)
    assert site.ratio(site.forecast(), range(4, 14)) == pytest.approx(1, abs=0.06)


def test_the_order_of_many_items_does_not_matter():
    site = Planted(450, days=130, level=3)
    site.on_holidays(0, 0.85)
    body = site.body(holidays=GERMANY) | {"days": 36, "skus": ["0", "1", "449"], "quantiles": []}
    one = pickface.forecast(validate(pickface.ForecastRequest, body))
    site.rng.shuffle(body["warehouse"]["items"])
    other = pickface.forecast(validate(pickface.ForecastRequest, body))
    assert [each.days[35].mean for each in one.items] == pytest.approx([each.days[35].mean for each in other.items])


def test_a_single_item_shows_that_the_site_closes():
    site = Planted(1)
    site.on_holidays(0, 0), site.forecast(holidays=GERMANY)
    assert site.effects["Good Friday"].closed_chance == 1


def test_holidays_and_the_days_around_them_are_recovered():
    site = Planted(days=800)
    site.on_holidays(-1, 1.5), site.on_holidays(0, 0.6), site.on_holidays(1, 1.2)
    site.on_holidays(0, 0, "Good Friday"), site.on_holidays(-1, 1.4, "Good Friday")
    means, friday = site.forecast(70, holidays=GERMANY), (datetime.date(2026, 4, 3) - TODAY).days
    labour_day, good_friday = site.effects["Labor Day"], site.effects["Good Friday"]
    assert [labour_day.before, labour_day.factor, labour_day.after] == pytest.approx([1.5, 0.6, 1.2], rel=0.07)
    assert (labour_day.closed_chance, good_friday.closed_chance, good_friday.seen) == (0, 1, 2)
    assert not means[:, friday].any() and site.ratio(means, [friday - 1]) == pytest.approx(1, abs=0.08)
    assert site.ratio(means, range(14)) == pytest.approx(1, abs=0.03)
    assert site.result.items[0].days[friday - 1].occasions == ["before Good Friday"]


def test_a_holiday_can_be_each_items_sunday():
    site = Planted(days=500, level=60)
    site.mean[:20, site.range % 7 == 6] *= 0.1
    for day in (day for day in site.range if date(day) in FEASTS):
        site.mean[:, day] = site.mean[:, 6]
    means, labour_day = site.forecast(70, holidays=GERMANY), (datetime.date(2026, 5, 1) - TODAY).days
    assert means[:, labour_day] == pytest.approx(means[:, 6], rel=0.1) and means[:20, 6].max() < means[20:, 6].min()


def test_the_eve_of_a_monday_holiday_is_the_last_day_on_which_the_site_picks():
    site, closed = Planted(week=[1, 1, 1, 1, 1, 0, 0]), range(7, -360, -56)
    for monday in closed:
        site.mean[:, monday] = 0
        site.mean[:, monday - 3] *= 1.6
    means = site.forecast(closed_dates=[str(date(day)) for day in closed])
    assert site.effects["a closed day"].before == pytest.approx(1.6, rel=0.05)
    assert [site.ratio(means, [day]) for day in (4, 11)] == pytest.approx([1, 1], abs=0.05)


@pytest.mark.parametrize(("own", "days"), [(False, 800), (True, 1_100)], ids=["the site's", "each item's own"])
def test_a_season_that_recurs_is_followed(own, days):
    site = Planted(days=days)
    phase = site.rng.uniform(0, 2 * np.pi, (40, 1)) * own
    site.mean *= np.exp(0.6 * np.sin(2 * np.pi * site.range / 365.25 + phase))

    def error(means):
        return np.abs(means[:, 28:56].sum(axis=1) / site.mean[:, 28:56].sum(axis=1) - 1).mean()

    seasonal, site.days = error(site.forecast(56)), 364
    assert seasonal < 0.1 and seasonal < error(site.forecast(56)) / 2


@pytest.mark.parametrize("first", [-28, 7], ids=["ended yesterday", "starts next week"])
def test_a_peak_of_four_weeks_that_came_three_times_is_expected_again_and_ends(first):
    site = Planted(20, days=1_134)
    site.mean *= np.where((site.range - first) % 365 < 28, 2, 1)
    means = site.forecast(49)
    for day in range(0, 49, 7):  # Each year's weeks fall a day later, which blurs those at its edges.
        at_an_edge = day - first in (-7, 0, 21, 28)
        assert site.ratio(means, range(day, day + 7)) == pytest.approx(1, abs=0.3 if at_an_edge else 0.1)


@pytest.mark.slow
@pytest.mark.parametrize("days", [420, 550, 740])
@pytest.mark.parametrize("change", ["none", "step", "growth"])
def test_a_change_of_level_is_not_taken_for_a_season(change, days):
    site = Planted(days=days)
    site.mean *= {"none": 1, "step": np.where(site.range < -345, 0.2, 1), "growth": np.exp(site.range / 500)}[change]
    site.forecast(56)
    factors = [day.calendar_factor for each in site.result.items for day in each.days]
    assert factors == pytest.approx([1] * len(factors), abs=0.2 if change == "step" else 0.05)  # The step is fivefold.


def quantiles_in_a_replay(body, sold):
    """By day, share and item."""
    replay = {str(row): each.tolist() for row, each in enumerate(sold)}
    _, world = read_world(
        validate(pickface.SimulationRequest, body | {"replay": replay, "deciders": [{"kind": "auto"}]})
    )
    demands = (true.now.period_demand for true in world.periods(0))
    return np.array(
        [[each.quantile(each.rows, np.full(len(sold), share)) for share in (0.5, 0.9, 0.98)] for each in demands]
    )


@pytest.mark.slow
@pytest.mark.parametrize("names", [3, 1_000])
def test_made_up_events_change_the_loss_by_less_than_a_hundredth(names):
    site, shares = Planted(60, days=200), np.array([[0.5], [0.9], [0.98]])
    for number, first in enumerate(range(-190, 60, 6)):
        site.plant(f"rumour {number % names}", first, first + 3, None if number % 2 else range(number % 50, 60), 1)
    sold = site.sold()[:, :56]
    errors = [sold.T[:, None] - quantiles_in_a_replay(site.body(**each), sold) for each in ({}, {"events": []})]
    marked, plain = (np.maximum(shares * each, (shares - 1) * each).mean(axis=(0, 2)) for each in errors)
    assert marked == pytest.approx(plain, rel=0.01)


def test_no_forecast_reads_a_day_that_it_predicts():
    site = Planted(12, days=420)
    promotions(site, 2)
    body, sold = site.body(holidays=GERMANY), site.sold()[:, :9]
    other = np.where(np.arange(9) >= 5, 7 * sold, sold)
    first, second = (quantiles_in_a_replay(body, each) for each in (sold, other))
    assert np.array_equal(first[:6], second[:6]) and not np.array_equal(first[6], second[6])
