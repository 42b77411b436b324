"""Where a morning's time goes, from the request's bytes to the answer's: `python -m benchmarks.stages`."""

import collections
import gc
import statistics
import time

import pickface
from benchmarks.speed import SIZES, morning
from pickface.deciders.lookahead import decider
from pickface.questions.decide import planning
from pickface.questions.warm_up import warm_up
from pickface.schema.parsing import parse

STAGES = {
    "arrays and forecast": (planning, "read_site"),
    "tables of demand": (decider.LookaheadDecider, "outlook"),
    "prices": (decider.LookaheadDecider, "price"),
    "bound": (decider, "bound_beside"),
    "answer": (planning, "write_answer"),
}
CALLS = 5


def timed(stage, function, seconds):
    def call(*arguments, **options):
        started = time.perf_counter()
        result = function(*arguments, **options)
        seconds[stage] += time.perf_counter() - started
        return result

    return call


def main():
    warm_up()
    gc.freeze()
    seconds = collections.Counter()
    for stage, (owner, name) in STAGES.items():
        setattr(owner, name, timed(stage, getattr(owner, name), seconds))

    def answer(body):
        plan = timed("deciding", pickface.decide, seconds)(
            timed("parsing", parse, seconds)(pickface.DecideRequest, body)
        )
        seconds["plan"] = seconds.pop("deciding") - sum(seconds[stage] for stage in STAGES)
        return timed("answer", plan.model_dump_json, seconds)()

    for demand, sizes in SIZES.items():
        for faces in (sizes[0], sizes[-1]):
            body, calls = morning(faces, demand), []
            for _ in range(CALLS):
                seconds.clear()
                timed("in all", answer, seconds)(body)
                calls.append(dict(seconds))
            medians = (f"{stage} {statistics.median(each[stage] for each in calls):.2f}" for stage in calls[0])
            print(f"{faces:,} faces with {demand}, in seconds: {', '.join(medians)}")


if __name__ == "__main__":
    main()
