"""Why a face is or is not restocked, in a shift leader's words."""

import functools
import math
import re
from collections.abc import Callable

import numpy as np

from pickface.deciders.rules import periods_covered
from pickface.questions.decide.risk import Obstacle
from pickface.reader.items import Items
from pickface.runtime.arrays import Floats, Ints
from pickface.site.faces import UNLIMITED
from pickface.site.projection import at_risk
from pickface.site.situation import Situation

SURE, WORTH_TELLING = 0.995, 0.005
NOTHING = 1 / 3_650  # Units a day.
AHEAD = "; cheaper to do today than later"
ON_THE_WAY = "; it could wait, but is on the way"
INTERVAL_IS_UP = "; it may not go longer without a restock"
CAN_WAIT = "; a restock can wait"
OTHERS_FIRST = "; other faces need the crew more"
TOO_SMALL_TOO = ", and even a full face would likely run short"
OPEN_TASKS = {"hurry": "; its open task is needed today", "cancel": "; its open task does not fit"}
OBSTACLES: dict[int, str] = {
    Obstacle.MAY_BE_LATE: "; the restock may come after the picks",
    Obstacle.FACE_CLOSED: "; the face is closed",
    Obstacle.BLOCKED: "; blocked stock takes up the room, so clear it",
    Obstacle.ROOM_ON_ORDER: "; what is on order takes up the room",
    Obstacle.FULL: "; the face holds all that it can",
    Obstacle.AT_ITS_MAXIMUM: "; the face holds all that its max level allows",
    Obstacle.NO_ROOM_FOR_A_PACK: "; another whole pack does not fit",
    Obstacle.NO_MORE_TODAY: "; no more may be brought today",
    Obstacle.NOT_IN_BULK: "; there is not another pack of it in bulk",
    Obstacle.TOO_FEW_PACKS: "; fewer packs fit than a restock must bring",
    Obstacle.BEYOND_A_TRIP: "; a trip cannot bring another pack within a load and a worker's time",
    Obstacle.DEAR_TO_HOLD: "; more would cost more to hold than it saves",
    Obstacle.MORE_TAKES_TOO_LONG: "; the crew has no time for more packs",
    Obstacle.SITE_CLOSED: "; the site is closed today",
    Obstacle.NO_CREW: "; there is no crew today",
    Obstacle.TOO_LONG: "; its restock takes longer than the crew's whole day",
    Obstacle.NOT_DUE: "; the rule does not call for a restock",
    Obstacle.DOES_NOT_PAY: "; a restock today costs more than it saves",
    Obstacle.FLEX_DOES_NOT_PAY: "; the crew has no time left for it, and hiring for it would not pay",
    Obstacle.CREW_BUSY: "; the crew has no time left for it",
    Obstacle.NOT_IN_TIME: "; no restock can land today",
}


def standings(items: Items, now: Situation, rows: Ints, risk: Floats) -> list[str]:
    """How these faces stand before any restock. `risk` is by face."""
    stock, means = now.stock.take(rows), [mean[rows] for mean in now.expected(now.timeline.week)]
    usual = now.usual_demand[rows]

    def lasting(units: Ints) -> Floats:
        within = periods_covered(np.where(units == 0, 0.5, units), means)
        return within + np.maximum(units - sum(means), 0) / np.maximum(usual, 1e-12)

    periods = lasting(stock.level)
    if stock.pipeline:  # What is on order counts if it begins to land in time.
        periods = np.where(
            periods >= stock.pipeline.first_landing(UNLIMITED + 0 * rows), lasting(stock.position), periods
        )
    taken, coming, later = (
        np.broadcast_to(each, len(rows)) for each in (stock.allocated, stock.incoming, stock.on_order)
    )
    plain = (
        (coming + later == 0)
        & (items.promised[rows] == 0)
        & (items.blocked[rows] == 0)
        & (items.places.counts[rows] == 1)
    )
    in_a_day, year = now.timeline.periods_in(1), 365 / now.timeline.stride
    days, daily = (now.timeline.first_wave + periods) / in_a_day, items.in_units(rows, usual) * in_a_day
    days[days >= year] = np.inf
    on_face = rows, stock.level, stock.level + taken - coming, coming, later, plain & (items.warehouse.holds == "stock")
    columns = *on_face, risk[rows], at_risk(risk[rows]), means[0], periods, days, daily
    possible_levels, found = _likely(items, now, rows), []
    for row, level, serving, incoming, on_order, is_plain, *figures in zip(
        *(each.tolist() for each in columns), strict=True
    ):
        units = functools.partial(items.in_words, row)
        if level < 0 and row not in possible_levels:
            owed = f"Already {units(-level)} {'over' if items.warehouse.holds == 'waste' else 'short'}"
            found.append(owed + (f", with {units(incoming)} on the way counted" if incoming else ""))
        else:
            there = possible_levels.get(row) or (
                f"{units(serving)} left" if is_plain else _stock(items, row, serving, incoming, on_order)
            )
            words = _standing(units, level + on_order, there, now.orders_known, *figures)
            found.append(words[0].upper() + words[1:])
    return found


def _likely(items: Items, now: Situation, rows: Ints) -> dict[int, str]:
    """By row, the stock in words where it is unsure. Four times in five it lies within the range, in steps of 5%."""
    if not now.stock.uncertainty:
        return {}
    rows, waste = rows[now.stock.uncertainty.unsure[rows]], items.warehouse.holds == "waste"
    possible_levels, capacity = (
        now.stock.uncertainty.possible_levels.take(rows),
        np.maximum(now.faces.capacity[rows], 1),
    )
    low, high = (20 * possible_levels.quantile(share) / capacity for share in (0.1, 0.9))
    columns = rows, low, high, np.rint(possible_levels.mean_of(possible_levels.level))
    return {
        row: _probably(waste, low, high, level, items.in_words(row, abs(level)))
        for row, low, high, level in zip(*(each.tolist() for each in columns), strict=True)
    }


def _probably(waste: bool, low: float, high: float, level: float, units: str) -> str:
    """`low` and `high` are in twentieths of the room for stock."""
    spare, lacking = ("room for about {}", "about {} over") if waste else ("about {} left", "about {} short")
    amount = (spare if level >= 0 else lacking).format(units)
    if high < 0:
        return f"it is probably {'overflowing' if waste else 'empty'} ({amount})"
    beyond = " or overflowing" * (waste and low < 0)
    low, high = (20 - high, 20 - low) if waste else (low, high)
    least = min(max(math.floor(low), 0), 19)
    return f"it is probably {5 * least}% to {5 * min(max(math.ceil(high), least + 1), 20)}% full{beyond} ({amount})"


def _standing(
    units: Callable[[float], str],
    level: int,
    stock: str,
    orders_known: bool,
    risk: float,
    risky: bool,
    needed: float,
    periods: float,
    days: float,
    daily: float,
) -> str:
    if risky and orders_known:
        return f"{chance_in_words(risk)}: {stock}, {units(needed)} ordered"
    if risky:
        return f"{chance_in_words(risk)}: {stock}" + (f", about {units(needed)} needed" if risk >= 0.5 else "")
    if daily < NOTHING:
        return f"{stock}, and no demand is expected"
    if level == 0 and daily < 0.5:
        return f"{stock}, and it sells about one unit in {float(f'{1 / daily:.2g}'):,.0f} days"
    if periods < 1:  # The mean is that of rare large orders.
        return f"{stock}, with a {risk:.1%} chance of running short today through a large order"
    when = "tomorrow" if days < 2 else f"in about {days:.0f} days" if days < math.inf else "after a year or more"
    when = "in a later wave" if days < 1 else when
    return f"{stock}, expected to run out {when}" + (f" ({risk:.0%} risk today)" if risk >= WORTH_TELLING else "")


def of_a_wave(reason: str) -> str:
    """A reason that speaks of today, for a plan that is a wave's."""
    return re.sub(r"(?<!closed) today", " in this wave", reason).replace("crew's whole day", "crew has in this wave")


def lands_in(days: int) -> str:
    return f"; it lands in {days} days" if days > 1 else "; it lands tomorrow" * days


def spread_over(faces: int) -> str:
    return f"; one restock for {faces} faces" if faces > 1 else ""


def chance_in_words(risk: float) -> str:
    return "Will run short today" if risk >= SURE else f"{risk:.0%} chance of running short today"


def _stock(items: Items, row: int, serving: int, incoming: int, on_order: int) -> str:
    """`serving` is what is on hand and not blocked."""
    units = functools.partial(items.in_words, row)
    parts = {
        "on the way": incoming,
        "on order": on_order,
        "allocated": items.promised[row],
        "blocked": items.blocked[row],
    }
    if items.warehouse.holds == "waste" and not any(parts.values()):
        return f"room for {units(serving)}"
    where = f" in {faces} faces" if (faces := items.places.counts[row]) > 1 else ""
    if not any(parts.values()):
        return f"{units(serving)} left{where}"
    others = " and ".join(f"{units(count)} {name}" for name, count in parts.items() if count)
    return f"{units(items.on_hand_in_all[row] if items.blocked[row] else serving)} on hand{where} with {others}"


def after_restock(items: Items, row: int, level: int, allocated: int, blocked: int, risk: float, short: float) -> str:
    others = " or ".join(name for name, units in (("allocated", allocated), ("blocked", blocked)) if units)
    restocked = f"Restocked to {items.in_words(row, level)}" + (f" beside what is {others}" if others else "")
    if risk >= SURE:
        return f"{restocked}, and will still run about {items.in_words(row, short)} short today"
    return f"{restocked}, and its chance of running short today is still {risk:.0%}"
