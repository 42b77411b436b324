"""Every kind of notice that the engine gives. A finding names no field, so that a planner can read it as it is."""

from pickface.runtime.notices import NoticeKind

DEMAND, ON_HAND, CAPACITY = (f"warehouse.items.{name}" for name in ("demand", "on_hand", "capacity"))
FILL_TO, EVENTS = "warehouse.items.fill_to", "warehouse.events"


class Note(NoticeKind):
    # What was assumed.
    ASSUMED_COSTS = (
        "Assumed a cost of {costs} (minutes) where none was given",
        "warehouse.defaults",
        "Set {fields} in warehouse.defaults",
    )
    ASSUMED_MINUTES = (
        "Assumed {minutes:g} minutes for a restock where no time was given",
        "warehouse.defaults.restock_minutes",
        "Set restock_minutes in warehouse.defaults",
    )
    WIDE_NORMAL = (
        "Normal demand is so spread that counting negative draws as zero has shifted its mean up",
        DEMAND,
        "To keep the mean, give a negative_binomial",
    )
    MIXED_SHARES = (
        "Only some waves have a share of the {kind}. The others' weights are their lengths in hours",
        "warehouse.waves.{kind}_share",
        "Give each its {kind}_share",
    )

    # What a planner should look at in the histories.
    LARGE_ORDER = (
        "An order far beyond the item's usual demand is taken as a one-off, and left out of its forecast",
        DEMAND,
        "If it will come again, list it as an event or a customer",
    )
    LEVEL_SHIFT = "Demand has moved to another level, which the forecast now follows", DEMAND
    STOCK_OUT = (
        "These faces are empty and have sold nothing lately, which is taken as a stock-out",
        DEMAND,
        "If an item is discontinued, give it a capacity of 0",
    )
    STOCK_OUT_OR_DISCONTINUED = (
        "These faces are empty and have stopped selling. They may be discontinued, so their forecast fades",
        "warehouse.items.bulk_stock",
        "Were they out of stock? Then give their bulk_stock once there is some, or null for those days",
    )
    SUDDEN_SILENCE = (
        "These items have stopped selling although their face shows stock, so their forecast fades. Check that the "
        "stock is there",
        ON_HAND,
    )
    NEW_ITEM = "The history has no known day, so the forecast comes from the other items", DEMAND
    NO_HISTORY = (
        "No history has a known day, so there is no basis for a forecast, and these are not expected to sell",
        DEMAND,
        "Give a distribution",
    )

    # The calendar.
    WEEKDAYS_OFF = (
        "Nothing is picked on {weekdays}, so nobody is planned to restock then",
        "{crew}.staff_by_weekday",
        "If the crew does work then, set staff_by_weekday or open_dates",
    )
    HOLIDAY_OFF = (
        "The history shows that the site closes on holidays, so nobody is planned to restock on these",
        "warehouse.open_dates",
        "If the crew does work then, set open_dates",
    )
    ORDERS_WAIT = "The site is closed today, so the open orders wait for {date}", "warehouse.items.open_orders"
    NO_HOLIDAYS_KNOWN = (
        "No holidays are known for {country} in the coming year",
        "warehouse.holidays.country",
        "Give them as events",
    )
    COUNTRY_OR_STATE = (
        "The holidays are those of the country {name} ({code}), and not of the state {parent}-{code}",
        "warehouse.holidays.country",
        "If the state is meant, give the country {parent} and the subdivision {code}",
    )
    HOLIDAYS_UNSEEN = (
        "No history has a holiday, so no change in mean demand is expected of these",
        "warehouse.holidays",
    )
    EVENTS_UNSEEN = (
        "No history has an event of these names, so no change in mean demand is expected of them",
        EVENTS,
        "Give a factor, or list the past ones",
    )
    EVENTS_WITHOUT_PICKS = "Nothing is ever picked on the weekdays of these events, so they multiply nothing", EVENTS
    FACTOR_OR_PERCENT = (
        "These events multiply demand by {least} or more, where a rise of 50% is a factor of 1.5",
        "warehouse.events.factor",
    )

    # Crews.
    MINUTES_NOT_COUNTED = (
        "Their crew counts restocks, so the minutes of these items use up no labour",
        "{crew}.minutes_per_worker",
        "If they should, set minutes_per_worker",
    )
    LONG_RESTOCK = (
        "Filling these faces from empty takes longer than their crew's {shift}",
        "warehouse.items.pack_size",
        "Only auto then brings fewer packs. Check their pack_size, or lower their fill_to",
    )
    LONG_PACK = (
        "Even one pack takes longer than their crew's {shift}, so these faces are never restocked",
        "warehouse.items.minutes_per_pack",
    )
    LONG_BACKLOG = (
        "With what they owe, filling these faces takes longer than any shift",
        ON_HAND,
        "Only auto then brings fewer packs",
    )
    EMPTY_ZONES = "A crew has these zones, but no face is in them", "warehouse.crews.zones"
    IDLE_CREWS = "These crews have no face to restock, and are still paid", "warehouse.crews"
    LABOUR_ROUNDED = (
        "Each wave's labour is rounded down, which leaves {left:g} of the staff's {day:g} {unit} a day",
        "warehouse.waves.labour_share",
        "Give labour shares that divide them",
    )
    CREW_OVERCOMMITTED = "More is committed than the crew can do {when}, so it gets no new task", "{crew}.committed"
    FLEX_FOR_COMMITTED = "More is committed than the staff can do, so flex workers are hired for it", "{crew}.committed"
    FREE_STAFF = "A permanent worker costs nothing, so more staff never costs more", "{crew}.staff_cost"

    # Travel, and the longest intervals.
    NO_TRAVEL = (
        "The faces say where they are, but nothing says where trips start and how fast they go, so there are no routes",
        "warehouse.travel",
        "To get routes, set warehouse.travel",
    )
    ASSUMED_TRAVEL_COST = (
        "Assumed a cost of {cost:g} for a minute of travel",
        "warehouse.travel.cost_per_minute",
        "Set cost_per_minute in warehouse.travel",
    )
    TRAVEL_NOT_COUNTED = (
        "A crew counts restocks, so its travel has a cost but uses up no labour",
        "{crew}.minutes_per_worker",
        "If it should, set minutes_per_worker",
    )
    SOURCES_AT_THE_START = (
        "Some of these items' stock in bulk has no coordinates, and is taken to lie where trips start",
        "warehouse.items.sources.position",
    )
    OUT_OF_REACH = (
        "No trip can bring these faces even their smallest restock within a load and a worker's time, so they are "
        "never restocked",
        "warehouse.travel",
    )
    FAR_AWAY = (
        "A trip to these faces would take over 24 hours. Check their coordinates, and the speed",
        "warehouse.travel",
    )
    MORE_THAN_A_TRIP = (
        "These faces hold more than one trip can bring within a load and a worker's time, and a plan sends only one",
        "warehouse.travel.load",
    )
    NO_LAST_RESTOCK = (
        "Nothing says when these faces were last restocked, so their longest interval counts from today",
        "warehouse.items.last_restocked",
        "Give their last_restocked",
    )

    SMALL_FOR_THE_LEAD_TIME = (
        "These faces hold less than they sell from a task until the end of its landing day. What is on order takes up "
        "room too, so they will often run short",
        CAPACITY,
    )

    # The stock, and the period in hand.
    OVER_CAPACITY = "On hand is above capacity, so there is no restock", ON_HAND
    ONE_FACE_OVER_CAPACITY = (
        "One of their faces holds more than its capacity, so that one gets nothing",
        "warehouse.items.faces.on_hand",
    )
    NEGATIVE_STOCK = "On hand is negative, so the face counts as empty", ON_HAND
    BLOCKED_OVER_STOCK = (
        "More is blocked than is on hand, so all of it takes up room and no stock serves",
        "warehouse.items.blocked",
    )
    SHORT_UNTIL_A_DELIVERY = "These faces are expected to run out before any stock can land", "warehouse.items.on_order"
    DELIVERY_OVERDUE = (
        "Stock that is on order should have arrived, and is counted as on the face",
        "warehouse.items.on_order",
        "If it comes later, give that date. If it is in on_hand already, leave it out",
    )
    WAVES_OVER = (
        "Today's waves are over, so this plan is for tomorrow's first, and the flex workers on duty are not counted",
        "time",
        "Leave flex_on_duty out",
    )
    WAVE_NEARLY_OVER = (
        "Only {left:.0%} of this wave and of its labour is left",
        "time",
        "To plan the next one, give its start as the time",
    )
    NO_ORDERS = (
        "Orders are known and no item has any, so nothing is expected to be picked before the next plan",
        "warehouse.items.open_orders",
        "If there are some, give them as open_orders",
    )
    CUSTOMERS_OVERDUE = (
        "These customers are later than they ever are, so they come today",
        "warehouse.customers.days_since_last",
    )
    NO_COUNT_AGE = (
        "No item says how old its count is, so every level is taken to have been seen this morning",
        "warehouse.items.count_age",
        "If it is older, give its count_age",
    )
    UNSEEN_FILLS_UP = (
        "Without counts a restock fills up whatever the holding cost",
        FILL_TO,
        "To stop short, lower these faces' fill_to",
    )
    UNSEEN_ORDERS = (
        "Where levels are seen only at a restock, orders bear only on the period in hand",
        "warehouse.counted",
        "If they are booked, use daily",
    )

    # Deciders.
    NO_BOUND = "There is no bound, since some levels are not known. A simulation gives one for a site that knows them"
    STAND_IN = "{cause}, so this plan is {source}", "decider"
    SOLVER_FAILED = "{error}, so this is the best that was found without it"
    FILLS_UP = (
        "{kind} fills a face up or not at all, whereas auto fills as far as pays. These have a holding cost",
        "warehouse.items.holding_cost",
    )
    OUT_OF_TIME = "Time ran out before any plan looked ahead, so this one is today's cheapest", "time_limit"
    TREE_OUT_OF_TIME = "Time ran out before the tree was built, so this plan did not use it", "time_limit"
    ROBUST_OUT_OF_TIME = (
        "Time ran out before the worst cases were known, so this plan is today's cheapest",
        "time_limit",
    )
    ROBUST_BOUNDED = (
        "Some faces' sets are too large to search exactly, so the objective is an upper bound on the worst case"
    )
    ROBUST_IN_ADVANCE = (
        "robust fixes its restocks in advance, so it uses the open orders, and does not count on knowing later ones",
        "warehouse.orders_known",
    )
    FLOOR_UNPROVEN = (
        "all_knowing ran out of time before it had proven its plan the best, so it may not be a floor",
        "time_limit",
    )
    FLOOR_FILLS_UP = (
        "all_knowing only fills up, and some faces take longer than a day to fill, so it may not be a floor"
    )
    RULE_WITHOUT_ORDERS = (
        "The rule that restocks for the orders is told none after the first, and can only top off",
        "warehouse.orders_known",
        "To tell wave_demand the orders, set orders_known",
    )
    POLICY_LACKS_ITEMS = "The policy lacks these items, so they are filled up when that pays today", "values"
    POLICY_HAS_OTHER_ITEMS = "The policy has values for items that the warehouse lacks", "values"
    POLICY_OVER_CAPACITY = (
        "The policy no longer fits these items: its max is above their capacity, which is used instead",
        "values.fill_to",
    )
    POLICY_UNDER_A_PACK = "The policy no longer fits these items: not one pack fits under its max", "values.fill_to"

    # Simulations and replays.
    TOO_DATED_FOR_A_BOUND = (
        "The calendar makes too many days differ for a lower bound at this size",
        "days",
        "Simulate fewer days to get one",
    )
    NO_BOUND_WITH_TRAVEL = "There is no lower bound, since travel ties the faces' costs together", "lower_bound"
    TOO_UNSURE_FOR_A_BOUND = (
        "There is no lower bound, since the minutes of a restock depend on a level that is not known"
    )
    REPLAY_ORDERS_LEFT_OUT = (
        "More is on order than the replay's first {period} picked, so those orders were left out",
        "warehouse.items.open_orders",
    )
    REPLAY_LATER_ORDERS_LEFT_OUT = (
        "More is ordered for a later day than the replay picked then, so those orders were left out",
        "warehouse.items.future_orders",
    )
    REPLAY_DAYS_LEFT_OUT = (
        "Nothing is known of {unknown:,} of the {days:,} days, so they are left out: nobody picks, restocks or is paid",
        "replay",
    )
    REPLAY_DAYS_DRAWN = (
        "Where only these items' demand is unknown, it was drawn from their own other days of the replay",
        "replay",
    )
    REPLAY_ITEMS_LEFT_OUT = (
        "Nothing is known of these items on any day of the replay, so none of them is picked",
        "replay",
    )
    REPLAY_WAVES_DRAWN = (
        "The history has no waves, so each day's units were drawn into the waves by their shares",
        "replay",
        "To replay them as they came, give those days by wave as replay",
    )

    # Min/max levels, and the size of a crew.
    STAYS_BLOCKED = (
        "Blocked stock is taken to stay, and to leave these faces less room",
        "warehouse.items.blocked",
        "If it will be cleared, leave it out",
    )
    COARSE_LEVELS = "These faces are too large to try every level, so theirs come from a coarser grid", CAPACITY
    LEVELS_ON_THE_POSITION = (
        "These items have a lead time, so their levels are for the stock on hand and on order together",
        "warehouse.items.lead_time",
    )
    NO_PACK_FITS = "Not one pack fits, so these faces are never restocked", "warehouse.items.pack_size"
    LEFT_EMPTY = (
        "These faces sell, but are never restocked, since picking from bulk costs less or the crew is too small"
    )
    DAYS_TAKEN_AS_INDEPENDENT = (
        "Days depend on each other here, while the {what} and their costs take them as independent"
    )
    LEVELS_FOR_THE_CALENDAR = (
        "These levels are for the coming {weeks} weeks as a whole, with their holidays, events and daily factors. "
        "Set them again after that",
        EVENTS,
        "/decide restocks ahead of each peak",
    )
    LEVELS_OUT_OF_TIME = (
        "Time ran out before these faces' worst cases were known, so their levels are the heuristic's",
        "time_limit",
    )
    LEVELS_UNPROVEN = "Time ran out before these levels were proven the best on the tree", "time_limit"
    LEVELS_NOT_FOUND = (
        "Time ran out before any levels were found on the tree, so these are the heuristic's",
        "time_limit",
    )
    EVENTS_LEFT_OUT = (
        "This is for the long run, so of these coming events only one that lasts for months counts",
        EVENTS,
        "To compare plans over their days, use /simulations",
    )
    CREWS_OUT_OF_TIME = "Time ran out before every size of crew was tried", "time_limit"
    CREW_UNPROVEN = "Time ran out for a staff of {staff}, whose cost may be {gap:.2%} too high", "time_limit"
    CREW_FOR_THESE_DAYS = (
        "A tree sizes the crew for just these days, from today's stock",
        "method",
        "For a lasting crew, use the method auto",
    )

    # The sizes of faces.
    NO_VOLUMES = (
        "No item has a volume, so every unit is taken to need the same space, 1",
        "warehouse.items.unit_volume",
    )
    MEDIAN_VOLUME = "These items have no volume, and get the median of the others", "warehouse.items.unit_volume"
    LARGEST_FACE_RESIZED = "Of these items' faces only the largest is resized", "warehouse.items.faces"
    FILLED_TO_CAPACITY = "These faces are taken to be filled to their new capacity", FILL_TO, "Drop their fill_to"
    ENDLESS_BACKLOG = (
        "These items sell and cannot be restocked today. Their backlog has no end, yet each unit is charged once",
        CAPACITY,
    )
    STOPPED_SELLING = (
        "These items have stopped selling, and still have a face",
        "warehouse.items.max_capacity",
        "If they will not return, set max_capacity to 0",
    )
    OUTSIDE_LIMITS = (
        "These faces are outside their item's least or greatest capacity, so they change even at a loss",
        CAPACITY,
    )
    NO_BIN_LEFT = (
        "These faces are of a bin's size, but more are than that bin's count, so they are taken to be in none",
        "bins.count",
    )
    OVER_SPACE = "The faces take more than the space today. The first changes bring them within it", "space"
    BINS_OVER_SPACE = (
        "The bins together are larger than today's faces, whose space is the limit",
        "space",
        "If there is more, set space",
    )
    ASSUMED_PAYBACK = (
        "The changes have to earn their cost back within {days} days",
        "payback_days",
        "To allow longer, set payback_days",
    )
    SIZES_WITHOUT_ORDERS = (
        "The sizes and their costs are for restocks that do not see the orders. Knowing them costs less",
        "warehouse.orders_known",
    )
