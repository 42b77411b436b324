"""The forecast from a history. `benchmarks.forecast` and `replay` show a change, which raises FORECAST_EDITION."""

# The speeds at which a level is followed, in days. A short one catches a shift, and a long one ignores noise.
HALF_LIVES = (1.5, 4.0, 10.0, 28.0, 120.0)
# Their prior. A plan looks days ahead, where a slow level does better than it does for tomorrow.
SPEED_PRIOR = (0.1, 0.15, 0.25, 0.25, 0.25)
# Errors are neither normal nor independent, so they count for less than their likelihood says.
TEMPERING = 0.25
# What a day keeps of earlier errors, zeros and large orders. More is steadier, and slower to see a change.
MEMORY = 0.5 ** (1 / 50)

# A sale is large beyond this many times the running size of a sale. It moves the level only as far as that, so
# less guards better against single orders, and follows a real rise more slowly.
LARGE = 3.0
# How fast that size follows the sales, and the most that one large order counts for, in multiples of the threshold.
SIZE_PACE, LARGEST_EXCESS = 0.12, 10.0
# A weekday with a factor below this may have fewer sales rather than smaller ones, so it says less about their size.
QUIET = 0.5

# How many of an item's own days the other items are worth, for its spread and for its large orders.
POOLED_DAYS_FOR_SPREAD, POOLED_DAYS_FOR_LARGE = 5, 60
# Across items, variance over mean grows with about this power of the mean (Taylor's law).
SPREAD_POWER = 0.7
# Within an item, with the rise that a holiday or an event gives it, it grows with this power.
RISE_POWER = 0.5
# Demand is taken as normal below this variance over mean, given so many days. Fewer would mistake luck for steadiness.
STEADY, LEAST_DAYS_FOR_STEADY = 0.6, 20

# The chance that an item stops selling for good on a day, and the odds that one that has not sold yet never will.
# Higher ones give up sooner on a dead item, and on a slow one.
STOPPING, NEVER_SELLING = 0.001, 0.05
# Empty days come in runs, so the days before a silence count for this share of their number.
RUNS = 0.25

# The memory of the weekly pattern. Longer is less noisy, and misses a change of habit.
HALF_LIFE_DAYS = 90
# For the pattern, a day counts as at most this many times the typical sale of the item, or of that weekday.
LARGEST_SALE = 6.0
# A day is shut if nearly nothing sold although at least this many items usually do. A weekday needs this many in all.
SURE_SALES, NEARLY_NOTHING = 6, 0.02
