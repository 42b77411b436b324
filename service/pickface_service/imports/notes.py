"""Every kind of notice that an import gives. A notice's field is the option that settles it."""

from pickface.runtime.notices import NoticeKind


class Note(NoticeKind):
    # Files and their columns.
    ERROR_CELLS = "{cells:,} cells hold an error such as {error}, and count as empty"
    UNUSED_SHEETS = "These sheets have no known headers, and were not used: {sheets}"
    UNUSED_COLUMNS = "These columns were not used: {columns}"
    UNKNOWN_HEADERS = "The columns that were chosen name headers that no file has"
    DOUBTFUL_COLUMN = "{title!r} was taken as the {meaning}, but may mean {doubt}", "columns", "If so, set columns"
    GUESSED_UNIT_COLUMN = "{title!r} was taken as the unit", "columns", "If it is not, set columns"
    GUESSED_TIME_COLUMN = "{title!r} was taken as the time of day, unless the dates have one"
    NO_ROWS = "The file has a header, but no rows under it"

    # Rows.
    ODD_ROWS = "{cause}. {outcome}: {rows}"
    TOTALS_LEFT_OUT = "These rows were taken for totals, and left out"
    ASSUMED_SUBTOTAL = (
        "A row that sums its sku's rows was taken for a total",
        "subtotals",
        "If not, set subtotals to keep",
    )
    ROWS_EXCLUDED = "{excluded:,} of {rows:,} rows were excluded"
    SKUS_RESPELT = "Skus that differ from a face's only in zeros, capitals, marks or a name were taken for it"
    ASSUMED_DAY_FIRST = "Dates such as {cell} were read with the day first", "date_order", "If wrong, set date_order"
    ASSUMED_UNITS = "The faces are taken to be counted in the same units as their demand", "units", "If not, set units"

    # Faces.
    PLANNED_IN_PACKS = "Faces in these units are planned in them", "units", "To convert, set units"
    SEVERAL_LOCATIONS = "These skus have several locations, all planned as pick faces unless some are excluded"
    CAPACITY_IN_DAYS = "These faces have no capacity, and got {days:g} days of their demand", "capacity_days"
    NO_MIN = "These faces have no min, so in a replay your rule fills them when that pays on the day"
    NO_ORDERS_COLUMN = "Orders are known, but no file has them, so no pick is expected", "", "Add a column open_orders"
    BLOCKED_COLUMN = "{title!r} was read as units", "blocked", "If it marks rows, set blocked, as in {example!r}"
    KINDS_NOT_PICKABLE = "By {title!r}, this stock is blocked or gone: {kinds}"
    SHARED_BINS = "These bins hold several skus, and their room was shared out"
    TAKEN_AS_BULK = (
        "These locations have no capacity, so they are taken as bulk, and their skus get no more than they hold",
        "exclude",
        "If one is no bulk, set exclude",
    )
    X_AND_Y_IN_DEGREES = "Its x and y lie too close together for metres, and were taken as longitude and latitude"
    ASSUMED_PACKS = "Beside pieces, these units were taken as the face's pack", "units", "If they are not, set units"
    ROWS_BLOCKED = "The stock of {blocked:,} of {rows:,} rows is blocked"
    UNUSED_EXPIRY = "Its expiry is not used, since it does not say how much stock each lot is"
    STOCK_AS_OF_COUNT = (
        "Stock figures are taken to be as of the morning of their last count, and the demand from then on is taken off "
        "them",
        "columns",
        "If they already allow for it, set columns, as in {example!r}",
    )
    LEAD_TIME_COLUMN = (
        "{title!r} was taken as the time from a restock's task until its stock is on the face",
        "columns",
        "If it is a supplier's, set columns, as in {example!r}",
    )
    TRANSFERS_OVER = "By {title!r}, these transfers are not on their way, and were left out: {kinds}"
    UNUSED_RESTOCK_DATE = (
        "{title!r} is not used, as levels are seen daily",
        "counted",
        "If not, set counted to {example}",
    )
    SIDE_MISSING = "A volume takes a length, a width and a height, and the file lacks one of them"
    UNNAMED_MEASURE = "Some volumes name their measure and others do not. Those are taken to be in the same one"
    SEVERAL_MEASURES = "The files differ in their measure of volume. All volumes are in that of the first face"
    MEDIAN_VOLUME = "For the sizes of faces, items without a volume get the median one, {volume:g}"

    # Demand.
    ASSUMED_BLANKS = "{cells:,} empty cells were taken as {meaning}", "blanks", "If that is wrong, set blanks"
    RETURNS_LEFT_OUT = "{rows:,} negative quantities were taken as returns, and left out"
    ASSUMED_RETURNS = "{rows:,} negative quantities were left out as returns", "picks", "If not, set picks to negative"
    RECEIPTS_LEFT_OUT = "{rows:,} positive quantities were taken as receipts, and left out"
    KINDS_LEFT_OUT = "By {title!r}, these rows are no picks of this site, and were left out: {kinds}"
    CANCELLED_TAKEN_OFF = (
        "The units in {title!r} were taken off the quantity. If it is net already, set columns to ignore it"
    )
    PICKS_REVERSED = "Reversals that were taken off their picks: {rows:,}"
    REVERSALS_LEFT_OUT = "Reversals that have no pick in the file, and were left out: {rows:,}"
    LINES_TO_BULK = "{lines:,} lines with {units:,.0f} units went straight to bulk"
    DAILY_TOTALS = "No sku has two rows on a day. If these are daily totals, they overstate the order lines"
    SKUS_WITHOUT_FACE = "These skus have no face, and were left out"
    NEW_ITEMS = "These faces have no sales, so they are planned as new items"
    DEAD_ITEMS = "These faces have no sales in {days:,} days, so none is expected. Mark a new one with the quantity ?"
    FILES_OVERLAP = "{days}, and were added up", "overlap", "If they hold the same lines, set overlap to {example}"
    PERIODS_SPREAD = (
        "Each {period}'s total was spread evenly over its days, so shortages are likelier than planned",
        "plan_by",
        "If the site is planned once a week, set plan_by to week",
    )
    PLANNED_BY_THE_WEEK = (
        "The plan is by the week, so lead times, holding costs and the crew's work are taken as a week's",
        "plan_by",
        "If they are a day's, set plan_by to {example}",
    )
    ASSUMED_COLLECTED = "A row is taken as all since its sku's last", "period", "If it is a day's, set period to day"
    TOO_FEW_COLLECTIONS = "These skus have fewer than two rows, and are taken to fill like the median one"

    # Days and waves.
    LATER_DAYS_LEFT_OUT = (
        "Days from {day} on were left out",
        "later_days",
        "If those after it are orders, set later_days to {example}",
    )
    LATER_DAYS_ORDERED = (
        "Lines from {day} on were taken as orders for their days",
        "later_days",
        "If they are no orders, set later_days to {example}",
    )
    EARLIER_DAYS_LEFT_OUT = "Days before {day} were left out"
    LAST_DAYS_UNKNOWN = "It ends on {day}, so the {days:,} days after that are unknown"
    DAYS_NOT_COVERED = "No file covers {first} to {last}, so those days are unknown"
    UNFINISHED_DAY = "Its last day, {example}, looks unfinished", "date", "If it is today, set date, as in '{example}'"
    PLANNED_DAY_CLOSED = "The day after the demand, {day}, is closed", "date", "To plan another, set date"
    ASSUMED_UTC = "Its times are in UTC, and count on their UTC day", "time_zone", "For another place, set time_zone"
    ASSUMED_LOCAL_TIME = "Its dates carry no offset, so they are taken as the site's own"
    LINES_WITHOUT_TIME = "{lines:,} of its lines have no time of day, and are spread over the waves as the others are"
    LINES_OUTSIDE_WAVES = "{lines:,} of its lines lie outside the waves. Each counts in the next wave, or else the last"
    FILE_WITHOUT_TIMES = "Its lines have no time of day, so they are spread over the waves as the other files' are"
    NO_TIMES = "Its lines have no time of day such as 14:05, so each wave's share of the demand is its length"
    WAVES_WITHOUT_PICKS = "Nothing was picked in these waves, so they are for restocking only: {waves}"

    # Events.
    NO_EVENTS = "The file lists no event"
    EVENT_COLUMN_MISSING = "No column was found for the events' {column}, so {taken}"
    EVENT_SKUS_WITHOUT_FACE = "These skus have no face that is planned, and were left out"
    EVENTS_FOR_ALL = "{rows:,} of its rows have no sku, so they are for all faces"
