"""How large a request may be. Each limit is checked before the work starts.

Where a limit multiplies days, each wave counts as one.
"""

UNITS = 1_000_000_000
LEAST_STEP = 1e-6
COST = 1e9
ITEMS = 200_000
FACES_OF_AN_ITEM = 100
SOURCES_OF_AN_ITEM = 1_000
ROUTED_ITEMS, METRES, CROSS_AISLES = 50_000, 1e8, 100
TABLE_ROWS = 3_000  # Of travel times.
WORKERS = 1_000_000
CREWS = 100
WAVES = 48
BINS, SPACES = 100, 1_000  # Kinds of bin, and zones with a space of their own.
LEAST_VOLUME, UNIT_VOLUME, VOLUME = 1e-9, 1e12, 1e21
LEAST_MINUTES, MINUTES = 0.001, 1e9
HISTORY_DAYS = 3_660
DISCRETE_VALUES = 10_000
TIME_LIMIT_SECONDS = 3_600
TREE_DEPTH = 60
# Items times the sum of the nodes' depths: a face can reach a node at about one level per day of its last restock.
TREE_SIZE = 4_000_000
# Packs multiply those levels by a factor that is known only once the tree is drawn.
TREE_LINKS = 16_000_000
CUSTOMERS = 5_000
ORDER_LINES = 200_000
EVENTS, EVENT_PROBLEMS = 200_000, 200
EVENT_LINES = 10_000_000  # The items of each event, added up.
GAP_DAYS = 1_000
DAYS = 3_660
FIRST_YEAR, LAST_YEAR = 1970, 2200
RUNS = 10_000
DECIDERS = 64
# Items times days times runs times deciders, and the same without the items.
SIMULATION_SIZE = 2_000_000_000
SIMULATED_MORNINGS = 10_000_000
UNCOUNTED_DAYS = 40_000_000  # Items times the highest count_age.
LEAD_TIME = 120
DATED_QUANTITIES = 1_000  # In an item's on_order, and in its future_orders.
HORIZON_DAYS = 366
HORIZON_SIZE = 6_000_000  # Items times days.
STAFFING_SIZE = 1_500_000  # Items times waves.
BATCH_REQUESTS = 1_000
FORECAST_SIZE = 12_000_000  # Items times days times the figures of a day.
JSON_CONTAINERS = 3_000_000
ROBUST_DAYS = 16
ROBUST_SIZE = 4_000_000  # Items times the schedules of each.
DAILY_RECORDS = 40_000  # Days times deciders.
