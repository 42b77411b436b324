"""Levels that are not known. `benchmarks.uncertainty` shows a change."""

# The steps in which the demand since a count is followed: in all, and the range for one face. More are slower.
ALL_CELLS, FEWEST_CELLS, MOST_CELLS = 2_000_000, 256, 2_048
# A step may be this share of a period's sd, which adds little to its variance, if that leaves a face so many.
STEP_OF_AN_SD, ENOUGH_CELLS = 1 / 6, 64
# A period's demand is listed until less than this chance remains: finely for up to so many faces.
FINE_TAIL, COARSE_TAIL, MANY_FACES = 1e-10, 1e-6, 300
# The levels that a face may have: in all, and the range for one face. With more, neighbours are taken as one.
ALL_LEVELS, FEWEST_LEVELS, MOST_LEVELS = 140_000, 14, 256
# A less likely demand is taken as the nearest that is more likely: where a face has that most of levels, and else.
FINE_UNLIKELY, COARSE_UNLIKELY = 1e-7, 1e-4
# The ages at which a face's long-run cost is worked out for a plan, and how often over they span its stock's life.
PLAN_AGES, LIVES = 64, 1.6
# The same for min/max levels: in all, and for one face.
ALL_AGES, MOST_AGES = 4_000_000, 4_096
# A plan without counts follows each period's restock to the horizon: its most periods, and faces times their square.
MOST_PERIODS, MOST_PAIRS = 512, 40_000_000
