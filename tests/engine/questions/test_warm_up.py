import gc
import subprocess
import sys

import pytest
from numba.core.registry import CPUDispatcher

import pickface
from pickface.questions.warm_up import warm_up
from pickface.runtime import deadline
from pickface_service.examples.sites import MONDAY, grocery_site, staff_site, waste_site


def compiled():
    return {
        (each.__name__, kinds) for each in gc.get_objects() if type(each) is CPUDispatcher for kinds in each.signatures
    }


def kernels_missed():
    """Work that would fork is done here, where what it compiles can be seen."""

    def in_this_process(_, work):
        reports = []
        work(reports.append)
        return reports[-1]

    warm_up()
    for module in list(sys.modules.values()):
        if module is not deadline and getattr(module, "__dict__", {}).get("best_by") is deadline.best_by:
            module.best_by = in_this_process
    before, recorded, waste = compiled(), grocery_site(6), waste_site(0, 1, -0.5)
    for item, quantities in zip(recorded["items"], ([], [3], [9] * 30, [0, 7, None] * 9), strict=False):
        item["demand"] = {"kind": "history", "quantities": quantities}
    recorded |= {"holidays": {"country": "KR"}, "events": [{"name": "sale", "start": "2026-02-20", "end": MONDAY}]}
    recorded["items"][4]["demand"] = {"kind": "history", "quantities": [4, 5, 6] * 300}
    tree = {"kind": "stochastic_program", "branching": [2, 2]}
    deciders = [{"kind": "auto"}, {"kind": "robust", "horizon": 2}, tree, tree | {"method": "progressive_hedging"}]
    for site in (recorded, waste | {"items": waste["items"][:4]}, staff_site()):
        site["labour"]["restocks_per_worker"] = 1
        body = {"date": MONDAY, "warehouse": site}
        pickface.simulate(pickface.SimulationRequest(**body, days=2, runs=1, deciders=deciders))
        pickface.size_crew(pickface.StaffingRequest(**body, days=1))
        pickface.size_faces(pickface.CapacityRequest(**body))
        pickface.forecast(pickface.ForecastRequest(**body))
        for options in ({"method": "exact"}, {"method": "heuristic"}, {"method": "robust", "horizon": 2}):
            pickface.set_policy(pickface.PolicyRequest(**body, **options))
    return sorted(map(str, compiled() - before))


@pytest.mark.slow
def test_no_kernel_is_left_to_be_compiled_while_someone_waits():
    script = (
        "from tests.engine.questions.test_warm_up import kernels_missed; print(*kernels_missed(), sep='\\n', end='')"
    )
    assert subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE, text=True).stdout == ""
