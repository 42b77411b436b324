"""Notices in a terminal."""

import sys
from collections.abc import Iterable

from pickface.runtime.notices import Notice
from pickface_service.cli.text import printable

# By code, the advice for somebody who has flags, and no request to edit.
IN_FLAGS = {
    "assumed_costs": "Set yours with --restock-cost, and --bulk-pick-cost or --bulk-trip-cost.",
    "assumed_minutes": "Set your tasks' time with --restock-minutes, or in a column of that name.",
    "assumed_payback": "To allow longer, set --payback-days.",
    "assumed_travel_cost": "Set yours with --cost-per-minute.",
    "bins_over_space": "If there is more, set --space.",
    "country_or_state": "If the state is meant, give --holidays with both codes.",
    "delivery_overdue": "If it comes later, correct its date. If the stock figure has it already, take its row out.",
    "events_left_out": "To compare plans over their days, use the command simulate with a request.",
    "holiday_off": "If the crew does work then, set --open-dates.",
    "large_order": "If it will come again, list it in --events.",
    "minutes_not_counted": "If they should, set --minutes-per-worker.",
    "no_history": "",
    "no_last_restock": "Give the faces file a column last_restocked.",
    "no_travel": "To get routes, set --travel-start and --metres-per-minute.",
    "replay_waves_drawn": "To replay them as they came, give demand lines with a time of day.",
    "rule_without_orders": "To tell it the orders, set --orders-known.",
    "stock_out_or_discontinued": "Were they out of stock? Then give their stock in bulk, in a column bulk_stock.",
    "travel_not_counted": "If it should, set --minutes-per-worker.",
    "weekdays_off": "If the crew does work then, set --staff-by-weekday or --open-dates.",
}
FOR_A_SITE = IN_FLAGS | {
    "no_own_rule": "Give its faces file a column min.",
    "not_in_the_export": "If they are gone for good, remove them with 'pickface site change'.",
    "picks_missing": "Import an export that has them, or list them in --closed-dates.",
    "trial_left_out": "Ask for it with --trial, or for fewer days with --start.",
}
# A connector has a file of settings in place of columns, and reads the stock in bulk by itself.
IN_SETTINGS = IN_FLAGS | {
    "assumed_minutes": "Set your tasks' time with --restock-minutes, or by sku in --settings.",
    "large_order": "If it will come again, list it among the events in --settings.",
    "stock_out_or_discontinued": "If they were out of stock, they get a task once their source has some.",
}


def advised(notices: Iterable[Notice], advice: dict[str, str]) -> list[Notice]:
    """With this advice in place of their own, where it has their code."""
    return [
        notice.model_copy(update={"message": f"{notice.finding} {advice[notice.code]}".strip()})
        if notice.code in advice
        else notice
        for notice in notices
    ]


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print(f"Warning: {printable(notice.message)}", file=sys.stderr)
