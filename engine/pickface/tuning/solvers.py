"""The allocator, trees and robust plans. `benchmarks.flow_form`, `hedging` and `robustness` show a change."""

# Branches that the allocator may try to improve on its first choice: for a period's plan, and at each node of a tree.
KNAPSACK_STEPS, KNAPSACK_STEPS_AT_A_NODE = 100_000, 200

# Under `priority`, half of a node's children stand for this upper share of each distribution.
PRIORITY_TAIL = 0.2

# Subgradient rounds on a tree, those without gain before the step is halved, and how often a plan is tried. More
# rounds leave fewer arcs for HiGHS.
PRICING_ROUNDS, PATIENCE, PLAN_EVERY = 400, 12, 4
# The share of a step's direction that is new. Less damps the zigzag, and turns more slowly.
FRESH_DIRECTION = 0.3
# HiGHS needs about 2 kB an arc, and makes no headway on a model this large. The priced plan and bound stand.
MOST_SOLVER_ARCS = 1_000_000

# Progressive hedging's rounds, and how often it pays for a plan and a bound.
HEDGING_ROUNDS, CHECK_EVERY = 300, 5
# Its penalty, as a share of a restock's cost, and its growth in a round. A higher one agrees sooner, on a worse plan.
FIRST_PENALTY, PENALTY_GROWTH = 0.2, 1.01

# Additions for the worst cases of all faces together. More keeps more of them exact.
ROBUST_EFFORT = 4e9
# Steps in a whole period's deviation. The exact number is used if it is affordable, and else up to the usual.
ROUGH_STEPS, USUAL_STEPS, MOST_STEPS = 4, 64, 5_000
# A worst case's grid whatever the effort, and the entries of its tables, which bound the memory.
FEWEST_CELLS, MOST_ENTRIES = 24, 1_000_000
