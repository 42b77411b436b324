"""The sizes of faces. `benchmarks.capacities` shows a change."""

from typing import NamedTuple


class Effort(NamedTuple):
    cells: int  # The most sizes on one of a face's grids,
    pack_cells: int  # and in one of its packs. An evaluation takes about the cube of this.
    patience: int  # How many worse levels in a row end a search.
    gap: float  # The share of the saving that may stay unproven.


# By the most faces that get it. More is exact for larger faces, and slower.
EFFORTS = {
    12: Effort(1_024, 32, 8, 1e-8),
    400: Effort(256, 12, 2, 1e-4),
    20_000: Effort(96, 8, 1, 1e-3),
    10**9: Effort(32, 6, 1, 2e-3),
}
# A face's main grid reaches this many times its square-root size. Each further grid is so many times as coarse.
REACH, COARSER = 4, 4
# How often the grids are extended, the labour is priced anew, and the last choice is made again. Few are ever needed.
MOST_EXTENSIONS, MOST_TABLES, MOST_ROUNDS = 6, 16, 12
# The faces are priced in so many groups. More need fewer steps, and make each slower.
GROUPS, MOST_STEPS = 100, 200
# The sizes among which the solver makes the last choice, and its nodes. More close the gap further.
SHORT_LIST, NODES = 1_200, 400

# With a history, the share of the days ahead that are taken to be like the past year's and not like the forecast. More
# allows for seasons and large orders, and follows a lasting change less. An item with so many days gets half of it.
PAST_SHARE, HALF_KNOWN_DAYS = 0.5, 14
# An item has fallen silent after this many days without a sale, if it would have sold on so many of them.
SILENT_DAYS, MISSED_SALES = 28, 8
# The most by which an item's level is moved toward the others'.
MOST_PULL = 2.0
