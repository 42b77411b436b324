"""A site's days, lived through beside the service and added up by hand. It shares no code with the report."""

from collections import Counter

from tests.stored import record

RESTOCK, SHORT = 6, 2


def by_the_rule(items, levels, mins, slots):
    """As a WMS runs min/max: the emptiest faces that are at or below their min get the whole packs that fit."""
    room = {
        each["sku"]: (each["capacity"] - levels[each["sku"]]) // each.get("pack_size", 1) * each.get("pack_size", 1)
        for each in items
    }
    due = [each for each in items if levels[each["sku"]] <= mins[each["sku"]] and room[each["sku"]] > 0]
    return {
        each["sku"]: room[each["sku"]]
        for each in sorted(due, key=lambda each: levels[each["sku"]] / each["capacity"])[:slots]
    }


def live(levels, restocks, picks):
    """Changes the levels, and gives the units short by sku. `picks` are pairs of a sku and its units."""
    levels.update({sku: levels[sku] + units for sku, units in restocks.items()})
    short = Counter()
    for sku, units in picks:
        short[sku] += max(units - levels[sku], 0)
        levels[sku] = max(levels[sku] - units, 0)
    return short


def run_site(site, items, mins, slots, days, follows=True):
    """`days` gives each date's picks. The crew does all but each plan's last task, or else works by its min/max.

    Gives a row for each day with picks, as the report should have it, and the units short by sku.
    """
    levels, own_levels = ({each["sku"]: each["on_hand"] for each in items} for _ in range(2))
    rows, short_by_sku = [], Counter()
    for date, picks in ((date, picks) for date, picks in days.items() if picks):
        row, records = {"date": date, "planned": 0, "done": 0, "expected": None}, []
        if follows:
            plan = site.ask("POST", "/decide", {"date": date})
            tasks = plan["restocks"][:-1]
            restocks = {task["sku"]: task["quantity"] for task in tasks}
            records += [record("restock", task["sku"], 0, task["quantity"], task=task["id"]) for task in tasks]
            row |= {"planned": len(plan["restocks"]), "done": len(tasks), "expected": plan["expected_cost"]["total"]}
        else:
            restocks = by_the_rule(items, levels, mins, slots)
            records += [record("restock", sku, 0, units) for sku, units in restocks.items()]
        site.send(
            *(each | {"date": date} for each in records + [record("pick", sku, 0, units) for sku, units in picks])
        )
        short, own_restocks = live(levels, restocks, picks), by_the_rule(items, own_levels, mins, slots)
        own_rule = RESTOCK * len(own_restocks) + SHORT * live(own_levels, own_restocks, picks).total()
        rows.append(
            row
            | {"short": short.total(), "actual": RESTOCK * len(restocks) + SHORT * short.total(), "own_rule": own_rule}
        )
        short_by_sku += short
    return rows, short_by_sku


def as_rows(report):
    return [
        {"date": each["date"], "short": each["units_short"]["actual"]}
        | {name: each["tasks"][name] for name in ("planned", "done")}
        | {name: each["cost"][name] for name in ("expected", "actual", "own_rule")}
        for each in report["days"]
    ]


def policy_of(mins):
    return {"kind": "policy", "values": [{"sku": sku, "reorder_below": least + 1} for sku, least in mins.items()]}
