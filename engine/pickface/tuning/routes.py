"""Trips. `benchmarks.routes` shows a change."""

# A later visit is taken to cost this part of a face's share of a trip. Less makes a village fall due sooner, and more
# lets it overflow while it waits.
LATER_SHARE = 0.75
# A neighbour that needs r times as many visits as a face, with r below 1, is on r to this power of the face's trips.
COMPANY = 3
# The pairs of faces that the shares are estimated from, and the fewest neighbours that each is compared with.
PAIRS, FEWEST_NEIGHBOURS = 4_000_000, 200

# PyVRP's iterations: for a plan that is handed out, for one of a simulation's, and for one of those that size a crew.
PLAN_ITERATIONS, SIMULATED_ITERATIONS, STAFFING_ITERATIONS = 1_500, 120, 18
# The part of them that goes to the faces that are due, before any are taken along.
FIRST_STAGE = 1 / 6
# With more stops than this, there are fewer iterations in proportion. A fetch counts as so many, since it is slower.
STOPS_IN_FULL, FETCH_WEIGHT = 1_000, 5
# The most stops that are routed together, which bounds the memory. A larger plan is cut into sectors.
SECTOR_STOPS = 1_500
NEIGHBOURS = 20

# Trips are first formed for the tasks that would take this much of the time left. Up to the second are looked at.
LIKELY_WORK, CONSIDERED_WORK = 1.1, 2.5
# The faces that may be taken along, for each that is due, and the fewest of either kind that are looked at.
ALONG_FOR_EACH_DUE, FEWEST_CONSIDERED = 3, 300

# For max_interval: the days ahead that are checked, and with travel, the part of their labour that is relied on.
INTERVAL_DAYS, RELIED_ON = 60, 0.7
