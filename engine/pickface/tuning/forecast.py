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
# The shape of a large order's gamma distribution. Less has a longer tail, and more of them below the threshold.
LARGE_SHAPE = 2.0
# The level counts a large order as far as the threshold, and this share of that is taken out again. All of it would
# keep the mean of the past, but on real demand that falls short: larger orders than were ever seen keep coming.
COUNTED_TWICE = 0.6
# A weekday with a factor below this may have fewer sales rather than smaller ones, so it says less about their size.
QUIET = 0.5

# Three days in a row are a shift of level if each has this deviance, all have that, and they differ by this factor.
# Less catches a smaller shift at once, and takes more bursts for one.
SHIFTED_DAY, SHIFT_EVIDENCE, LEAST_SHIFT = 2.5, 20.0, 1.5
# For that, a day may swing by this share beyond its noise, and a level is at least this. A day whose factor is below
# the last tells nothing.
SWING, LEAST_LEVEL, LEAST_TELLING_FACTOR = 0.05, 0.05, 0.2
# Neither a shift nor a one-off is told from fewer known days than these.
DAYS_TO_JUDGE = 7
# A sale is a one-off beyond this many times the item's next largest, and these units more. An item's only sale is one
# beyond the last times the site's usual sale, or times those units.
ONE_OFF, LEAST_SALE, ONLY_SALE = 4.0, 10.0, 30.0

# Empty days are a stock-out from so many in a row, if their chance is below this. Past the last, an item has stopped.
SHORTEST_STOCK_OUT, STOCK_OUT_CHANCE, LONGEST_STOCK_OUT = 3, 0.001, 120
# It is over once the item sells this share of its usual demand again.
SELLS_AGAIN = 0.25
# A sale under a calendar's factor from this on says nothing about how often the item usually sells.
TELLING_RISE = 1.5

# What the items have in common starts from a prior that is worth this many of them. One counts for at most that lumpy.
PRIOR_ITEMS, MOST_LUMPINESS = 10, 10.0
# It is learned from these last days, as is each item's best speed. Earlier ones would weigh little, and take time.
POOLED_DAYS = 182
# For that, an item's largest sale counts as at most this many times its next largest.
POOLED_PEAK = 1.5
# How many of an item's own days the other items are worth, for its spread and for its large orders.
POOLED_DAYS_FOR_SPREAD, POOLED_DAYS_FOR_LARGE = 5, 60
# The others' spread counts for at most this many times an item's own.
UNLIKE = 8.0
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
# The items that show the site's pattern, when that of an item whose level has shifted is found again.
ITEMS_FOR_A_WEEK = 200
# The site's pattern counts half where it has this many items.
FEW_ITEMS = 5
# For the pattern, a day counts as at most this many times the typical sale of the item, or of that weekday.
LARGEST_SALE = 6.0
# A day is shut if nearly nothing sold although at least this many items usually do. A weekday needs this many in all.
SURE_SALES, NEARLY_NOTHING = 6, 0.02
# A weekday on which nothing was picked in these last weeks is closed, whatever it was before. That takes more
# missed sales to be sure of.
RECENT_WEEKS, SURE_OF_A_CHANGE = 8, 12
