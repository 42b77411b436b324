"""Min/max levels and the size of a crew. `benchmarks.policies` and `staffing` show a change."""

# The most cells of a face and of one of its packs: exact for a few faces, and quick for many.
FINE_CELLS, COARSE_CELLS, MANY_FACES = (2_048, 100), (512, 32), 300
# The cells of all faces, which bound the memory.
ALL_CELLS = 12_000_000
# Prices of a restock's labour, as multiples of a typical restock's cost plus a period's shortage. Each is a search.
PRICE_STEPS = (0, 0.04, 0.1, 0.2, 0.3, 0.45, 0.65, 0.9, 1.3, 1.8, 2.6, 4, 6, 10, 20)
# Levels are tried where they ask for about this share of the labour, with flex workers or without. Each is a trial.
WORKLOADS = (0.85, 0.92, 0.96, 0.99, 1.02, 1.06, 1.15, 1.3)
# Each face keeps its own optimum unless the trial shows at least this share saved, which noise does not.
CLEAR_GAIN = 0.005
# With known orders, the reserves that are tried, in days of demand. Each is a trial.
RESERVE_DAYS = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)
# A trial first settles, and then lasts for this many faces times weeks, within a range. Longer is less noisy.
SETTLING_WEEKS, FACE_WEEKS, FEWEST_WEEKS, MOST_WEEKS = 3, 15_000, 12, 100

# With a lead time, levels are run over this many faces times days, within a range. More are less noisy, and slower.
FACE_DAYS, FEWEST_DAYS, MOST_DAYS = 10_000_000, 364, 14_000

# On a tree: pairs of levels times nodes, over all faces. Past it, the levels tried are spaced out.
PAIR_BUDGET = 30_000_000
# The levels that the method `robust` tries at a face. More leave less effort for each worst case.
MOST_REORDER_LEVELS, MOST_FILL_LEVELS = 40, 16

# A size of crew's runs, and all their periods, alone and times the faces. More tell close sizes apart.
FEWEST_RUNS, MOST_RUNS, MOST_PERIODS, MOST_FACE_PERIODS = 4, 40, 1_200, 400_000
# A run takes about so many times as long with a lead time, where prices are set each day, and with travel.
DAILY_PRICES_EFFORT, ROUTING_EFFORT = 5, 5
# Each run first settles for these days, and then these count. Both are whole weeks.
SETTLING_DAYS, COUNTED_DAYS = 14, 28
# On a tree, each size gets this share of the time left. More proves the first sizes, and starves the later ones.
SHARE_OF_TIME_LEFT = 0.2

# The coming weeks whose holidays and events the levels allow for. Fewer follow a peak more closely, and age sooner.
CALENDAR_WEEKS = 4
