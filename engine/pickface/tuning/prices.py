"""The search for prices. `benchmarks.grocery`, `slow_movers` and `waste` show a change in plans."""

# Steps in each round of a search. With few problems, steps are cheap and each period's own price matters more.
COLD_STEPS, COLD_STEPS_FOR_FEW, WARM_STEPS = (8, 8), (12, 24), (3,)
# The steps for a bound: beside a plan, and over a simulated run. More steps give a tighter one.
BOUND_STEPS, RUN_BOUND_STEPS = 5, (15, 30, 30)
# A search ends early once the work fits the slots to this share.
CLOSE_ENOUGH = 0.002
# The noise on a price, as a share of it. More smooths the dual, so that fewer steps do, and blurs the plan.
SMOOTHING = 0.03
# The noise where labour is nearly free, as a share of the stake. More would swamp what a period means to a slow face.
LEAST_SMOOTHING = 0.003
# A price also varies with the number of faces that happen to fall due: by this over the root of the slots, up to a
# most. More makes the plan restock earlier.
CONGESTION, MOST_NOISE = 0.4, 0.7
# Over the slots, the chance that a face gets none at any price. It keeps a margin even where labour is cheap.
BLOCKED = 0.02
# How much of one period's step in price the next takes too. Near 1 finds the level fast, and single peaks slowly.
TOGETHER = 0.95
# More steps remembered give a better curvature, until they are too old to hold.
REMEMBERED_STEPS = 40
# How far a step may move a price, in stakes. The first, made without any curvature, is short.
LONGEST_STEP, FIRST_STEP = 4.0, 0.1
