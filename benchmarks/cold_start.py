"""With nothing compiled, the first plan and the first sign of life: `python -m benchmarks.cold_start [COMMIT]`."""

import json
import subprocess
import sys
import tempfile
import time

from benchmarks.speed import RELEASED, installed
from tests.running import PICKFACE, Service, clean_environment, run_command


def first_plan(command, request):
    with tempfile.TemporaryDirectory() as kernels:
        started, environment = time.perf_counter(), clean_environment(NUMBA_CACHE_DIR=kernels)
        subprocess.run(
            [*command, "decide", "-"], input=request, env=environment, capture_output=True, text=True, check=True
        )
        return time.perf_counter() - started


def main(commit=RELEASED):
    request = run_command("example", "small-warehouse").stdout
    with tempfile.TemporaryDirectory() as scratch:
        now, then = (first_plan(each, request) for each in (PICKFACE, installed(commit, f"{scratch}/environment")))
        print(f"The first plan on the command line: {now:.1f} s against {then:.1f} s, {then / now:.1f} times as fast")
        started = time.perf_counter()
        with Service(f"{scratch}/service", ready=False, NUMBA_CACHE_DIR=f"{scratch}/kernels") as service:
            alive = time.perf_counter() - started
            service.result("/decide", json.loads(request))
            planned = time.perf_counter() - started
        print(f"The service is live after {alive:.1f} s, and has made that plan after {planned:.1f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
