"""The lookahead. `benchmarks.grocery`, `slow_movers` and `waste` show a change in plans, and `speed` in time."""

# How far it looks. A longer horizon leans less on the end value, and takes proportionally longer.
SMALL_SITE, LONG_HORIZON_DAYS, SHORT_HORIZON_DAYS = 300, 28, 14
# With waves those days are divided by their number to this power, down to a least. Less is slower in proportion.
SHORTER_WITH_WAVES, FEWEST_DAYS = 0.25, 7
# And at least so many lead times, of the faces that hold less than twice what they sell in theirs.
LEAD_TIMES_AHEAD = 4
# Prices that stand for a week need a horizon that reaches well past it.
WEEKLY_HORIZON_DAYS = 18
# A restock has to earn its cost back from what sells in this long after the horizon. More fills more dead faces.
PAYBACK_DAYS = 180
# The horizon is shortened where this many passes would overrun the time limit by more than the spare seconds.
LEAST_PASSES, MULTIPLICATIONS_IN_A_SECOND, SPARE_SECONDS = 4, 3e9, 1.0

# The multiplications in one period of a pass. More gives wide faces a finer grid, which a bound gains most from.
PLAN_EFFORT, SEARCH_EFFORT, BOUND_EFFORT, RUN_BOUND_EFFORT = 1.2e6, 1e6, 2e7, 1e8
# A face's grid, whatever the effort; and the cells of all faces and states, which bound the memory.
FEWEST_CELLS, MOST_CELLS, ALL_CELLS = 128, 2_048, 16_000_000
# Demand is listed until less than this chance remains: finely for up to so many states, and more quickly past that.
FINE_TAIL, COARSE_TAIL, MANY_STATES = 1e-10, 1e-5, 200
# With emergencies, demand is listed up to so many fills of the face. A bound leaves out what lies beyond.
LISTED_EMERGENCIES = 4
# Past that many states, known orders are tried in groups of about this chance. Larger groups are quicker, and rougher.
DEMAND_GROUP = 0.1
# A pass is cut into pieces for the cores, which crews share. Smaller ones share out more evenly, and cost more calls.
EFFORT_IN_A_PIECE, MOST_PIECES = 4_000_000, 8
# Whatever their number, no piece has more cells than fit a processor's cache, nor more effort than can be waited for.
CELLS_IN_A_PIECE, MOST_EFFORT_IN_A_PIECE = 130_000, 100_000_000
# So many times as long a cell takes with known orders.
KNOWN_ORDERS_EFFORT = 4

# With a lead time, the weight of the doubt that a restock's leftover puts on later ones. More orders less. It falls
# with this power of the days between restocks. `benchmarks.lead_times` shows a change.
LEFTOVER_WEIGHT, LEFTOVER_FADING = 1.3, 4
# With a lead time, a grid reaches at most so many fills above the face, for the demand until a restock lands.
MOST_FILLS_AHEAD = 16
# With a holding cost too, it reaches to the stock that lasts while the staff restock every face so many times.
ROUNDS_TO_LAST = 4

# The states of one face and of all, and the customers that a face follows. More are exact more often, and slower.
MOST_STATES, STATE_BUDGET, MOST_TRACKED = 96, 40_000, 4
# Past this many faces with a dependence, the last period's demand bears only on this one, and takes no states.
MOST_BANDED_FACES = 20_000
# A customer sets labour's price if this share of all restocks meets their orders. Every face then gets their states.
LEADING_SHARE = 0.1

# The faces on which prices are sought, twice as many at a large site, and those on which the workload is counted.
SAMPLED_FACES, LARGE_SITE, COUNTED_FACES = 250, 4_000, 1_500
# The faces on which the error of that first sample is measured.
CHECKED_FACES = 3_000
# Crews share the samples by their faces, but each gets at least this many. More slows a site of many crews.
FEWEST_SAMPLED = 60
# The steps for each whole number of flex workers that a day of waves may hire. Fewer compare them less fairly.
HIRING_STEPS = 5

# Up to here a site is solved jointly. Its effort, joint states times plans times periods, grows exponentially.
MOST_JOINT_FACES, MOST_JOINT_CUSTOMERS, MOST_JOINT_EFFORT = 5, 6, 20_000_000
# However few its states, a period of it takes as long as this much effort.
LEAST_JOINT_STEP = 2_000
# A small crew is solved so only in a site of up to this many faces. In a larger one the gain is lost in the total.
MOST_JOINT_SITE = 20
# A restock counts toward the workload that is wanted if it is worth this share of a day's demand going short.
WANTED_SHORTAGE = 0.2
