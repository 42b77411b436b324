"""What is learned of the calendar. `benchmarks.calendar` shows a change, which raises CALENDAR_EDITION."""

# The days of history that are read: three years, and the weeks by which Easter moves. Fewer where that would make
# more cells than this, which bounds the memory.
LEARNED_DAYS, MOST_CELLS = 1_134, 60_000_000
# An occasion counts half after so many days. Less follows a change of habit sooner, and is noisier.
HALF_LIFE_DAYS = 500
# The open days around a holiday that have effects of their own, and those after an event. Each is more work.
DAYS_BEFORE, DAYS_AFTER, DIP_DAYS = 2, 1, 7
# The closed days that a history must have before the days around them are taken for more than ordinary.
LEAST_CLOSED_DAYS = 2

# The ordinary level around a day has a half-life of this many days for each unit of squared relative noise, in a range.
DAYS_FOR_NOISE, SHORTEST_HALF_LIFE, LONGEST_HALF_LIFE = 40.0, 7.0, 45.0
# What a day in or near an occasion counts for in that level. They matter only where there is no plain day nearby.
WEIGHT_DURING, WEIGHT_NEAR = 1e-12, 0.3
# That level is at least this share of its mean, and that of what the item sells in its events. An item that sells
# only in them is then forecast so much between them, as long as one is still to come.
LEAST_LEVEL, LEAST_OF_EVENTS = 0.05, 0.005
# A day counts as at most this many typical sales. Less guards better against one order, and cuts off real peaks.
LARGEST_SALE = 6.0
# In its name's effect a run counts as at most this many times that effect, so that one item cannot set it.
LARGEST_RUN = 4.0
# Names whose days overlap are learned in different turns, of which there are at most this many. Each takes time.
TURNS = 32

# Past so many squared standard errors a difference is believed whatever the prior: that of a name, and that of one
# item or occasion among the many. Less finds weaker effects, and more that are not there.
SURE_OF_NAME, SURE_OF_ONE = 7.0, 20.0
# The same for one among the runs of a name that shows no effect, where it is most likely some other cause's.
SURE_OF_ODD = 60.0
# Runs differ only if their variance is above their noise by this multiple of it: a level that wanders looks the same.
BEYOND_WANDERING = 1.5
# How much items and occasions are taken to differ before any is seen, as a share of the logarithm of their effect.
UNEVEN = 0.15
# How many runs' worth of evidence that is, and the shares of it that go to items and to occasions.
PRIOR_RUNS, ITEMS_SHARE, OCCASIONS_SHARE = 8.0, 0.4, 0.2
# The relative variance that is added to a run's own when weighing it, so that no fast mover decides alone.
LEAST_VARIANCE = 0.05
# The variance of the effect of a name that was never seen, before other names say otherwise, and that among holidays.
UNSEEN_VARIANCE, AMONG_HOLIDAYS = 0.04, 0.003
# One item's errors within a week are taken to be at least this correlated. More believes fewer long runs.
LEAST_LINGERING = 0.02
# The correlation of the site's chance swings over an occasion's days. More believes fewer short occasions.
SHARED_SWING = 0.4
# The site's swings have heavy tails, so against a name's only occasion they count this many more times.
FREAK_SWINGS = 6.0
# The least that a day in an occasion counts for in the forecast's level.
LEAST_WEIGHT = 0.1
# A relative variance below this is left out, so that such a day shares its weekday's tables.
NEGLIGIBLE_VARIANCE = 4e-4
# The items on which a holiday's likeness to a weekday is sought.
SAMPLED_ITEMS = 400

# The weeks of history from which a season is sought, and the width in weeks that parts its swell from its peaks.
LEAST_WEEKS, SWELL_WEEKS = 54, 2.5
# The share of the site's last year that is expected to recur before any has, and its variance and an item's.
RECURRING, RECURRING_VARIANCE, ITEM_VARIANCE = 0.5, 0.1, 0.05
# What the site's season has shown to recur is multiplied by up to this. One year's noise hides part of it, and a peak
# that is missed costs more than one that stays away. `benchmarks.vn2` shows a change to this and the next three.
BOLDNESS = 1.75
# An item's own past counts in full in a week in which the site swings by this logarithm. It is set against the item's
# level over about so many weeks to each side, and the site's swing is worth so many of its sales.
FULL_SWING, LEVEL_WEEKS, SALES_OF_THE_SITE = 0.3, 20, 2.0
# An item's week, and the whole site's, is a peak past so many squared standard errors. Less keeps more of a small
# one, and more noise.
SURE_OF_PEAK, SURE_OF_SITES_PEAK = 5.0, 0.4
# A season that moves no item's demand by this share is left out.
NEGLIGIBLE_SEASON = 0.02
