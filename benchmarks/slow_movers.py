"""`auto` on slow items in large faces: `python -m benchmarks.slow_movers [FACES [DAYS [RUNS]]]`.

They are shaped like the office-supplies warehouse in Bartholdi and Hackman's teaching data.
"""

import sys

from benchmarks.grocery import judged
from benchmarks.sites import slow_site


def main(faces=1_000, days=364, runs=8):
    for labour, slots in [("tight", 0.025), ("ample", 0.06)]:
        print(f"{labour}: {judged(warehouse=slow_site(faces, slots), days=days, runs=runs)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
