"""Plans with lead times: `python -m benchmarks.lead_times zipkin`, `others`, `grocery`, `small_faces` or `speed`.

`zipkin` and `others` plan all their cases as one site of over 300 faces, as `/decide` would each day, and add up how
much each restock costs beyond the best one. `tests/pipelines.py` finds that by value iteration.
"""

import statistics
import sys
import tempfile

import numpy as np

import pickface
from benchmarks.comparing import relative, simulate
from benchmarks.sites import MONDAY, grocery_site
from benchmarks.speed import seconds_for
from benchmarks.tuned_rule import tuned_rule
from tests.pipelines import ZIPKIN, Optimum, excess_over, face
from tests.running import Service

DAYS, CALLS = 400, 9


def _report(cases, copies):
    optima = [Optimum(*case) for case in cases]
    excess = excess_over(optima, [case[0] for case in cases], copies, DAYS)
    print(f"{len(cases)} cases: {excess.mean():.2%} above the optimum on average, and {excess.max():.2%} at most")
    return optima, excess


def zipkin():
    cases = [
        (face(days, variance=variance, short=short), *((38, 15) if variance == 5 else (62, 26 if days < 4 else 22)))
        for variance, short in ZIPKIN
        for days in (1, 2, 3, 4)
    ]
    optima, excess = _report(cases, 10)
    off = np.abs([each.cost for each in optima] - np.ravel(list(ZIPKIN.values()))).max()
    print(f"The optima are within {off:.3f} of his. In percent, with a column for each lead time:")
    print(100 * excess.reshape(-1, 4).round(4))


def others():
    """With restock costs, packs, slow items, and faces that are too small for the best restock."""
    kinds = [
        *(({"restock": cost}, 60, 36) for cost in (3, 10)),
        ({"short": 4, "restock": 2}, 50, 30),
        ({"holding": 0.2, "restock": 20}, 90, 56),
        ({"short": 5, "pack": 4}, 50, 28),
        ({"short": 2}, 45, 20),
        ({"capacity": 14}, 14, 14),
        *(({"mean": mean, "variance": 2 * mean, "short": 1, "holding": 0.2}, 26, 14) for mean in (0.5, 1.5)),
        ({"mean": 1, "variance": 2, "short": 20, "holding": 0.2, "restock": 3}, 30, 18),
        *(({"short": 2, "holding": 0, "restock": 6, "capacity": size}, size, size) for size in (10, 20)),
        ({"short": 2, "holding": 0, "restock": 25, "capacity": 30}, 30, 30),
        ({"short": 2, "holding": 0, "restock": 6, "capacity": 50, "pack": 6}, 50, 48),
        ({"short": 2, "holding": 0.05, "restock": 15, "capacity": 24}, 24, 24),
    ]
    _report([(face(days, **{"variance": 10} | kind), *sizes) for kind, *sizes in kinds for days in (1, 2, 3)], 7)


def _with_lead_time(site, days):
    return site | {"defaults": site["defaults"] | {"lead_time": days}}


def grocery(runs=8):
    """The rules go by the stock position. `/policies`' levels differ by face, and are simulated too."""
    site = _with_lead_time(grocery_site(1_000, 0.13), 2)
    site["labour"]["staff_cost"] = 0
    body = {"date": MONDAY, "warehouse": site, "days": 182, "runs": int(runs)}
    levels = pickface.set_policy(pickface.PolicyRequest(date=MONDAY, warehouse=site)).model_dump()["values"]
    _, totals = simulate(**body, deciders=[{"kind": "auto"}, {"kind": "policy", "values": levels}])
    rule, theirs = tuned_rule(**body)
    print(f"Against the tuned rule ({rule}) {relative(totals[:, 0], theirs)}")
    print(f"Against /policies' levels {relative(*totals.T)}")


def small_faces():
    """The grocery's faces hold 3 to 12 days, and labour is ample."""
    for days in (2, 5, 10, 30):
        site = _with_lead_time(grocery_site(100, 1), days)
        site["labour"]["staff_cost"] = 0
        levels = pickface.set_policy(pickface.PolicyRequest(date=MONDAY, warehouse=site)).model_dump()["values"]
        deciders = [{"kind": "auto"}, {"kind": "policy", "values": levels}]
        _, totals = simulate(date=MONDAY, warehouse=site, days=364, runs=4, deciders=deciders)
        print(f"A lead time of {days}: against /policies' levels {relative(*totals.T)}", flush=True)


def speed():
    """The calls alternate, so that all meet the same noise."""
    plain = grocery_site(10_000)
    held = plain | {"defaults": plain["defaults"] | {"holding_cost": 0.05}}
    with tempfile.TemporaryDirectory() as scratch, Service(scratch) as service:
        for name, site in {"filling up": plain, "with a holding cost": held}.items():
            bodies = [{"date": MONDAY, "warehouse": _with_lead_time(site, days)} for days in (0, 3)]
            times = [[seconds_for(service, body, 1)[0] for body in bodies] for _ in range(1 + CALLS)][1:]
            none, three = map(statistics.median, zip(*times, strict=True))
            print(f"10,000 faces, {name}: {three:.2f} s against {none:.2f} s, {three / none:.2f} times as long")


if __name__ == "__main__":
    {"zipkin": zipkin, "others": others, "grocery": grocery, "small_faces": small_faces, "speed": speed}[sys.argv[1]](
        *sys.argv[2:]
    )
