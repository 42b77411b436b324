// Each field that a user can fill in, under the API's name: its label, and the attributes or the choices of its input.

const text = (label, placeholder, more) => ({ label, placeholder, ...more });
const count = (label, placeholder, min = 0) => ({ label, placeholder, type: "number", min });
const figure = (label, placeholder, more) => ({ ...count(label, placeholder), step: "any", ...more });
const choice = (label, choices, unset = "Detect") => ({ label, choices: { "": unset, ...choices } });
/** Pairs or values with commas between. An answer to a refusal is added to them. */
const list = (label, placeholder) => ({ label, placeholder, isList: true });

/** How files are read. A site remembers these. */
export const READING = {
  date_order: choice("Dates", { dmy: "Day first", mdy: "Month first", ymd: "Year first" }),
  decimal: choice("Decimal mark", { point: "Point", comma: "Comma" }),
  blanks: choice("Empty demand cells", { zero: "Nothing picked", unknown: "Unknown" }),
  period: choice("A demand figure covers", {
    day: "A day",
    week: "A week",
    month: "A month",
    since_last: "The time since the last",
  }),
  later_days: choice("Later lines", { orders: "Are orders", ignore: "Leave out" }),
  picks: choice("Sign of a pick", { positive: "Positive", negative: "Negative" }),
  overlap: choice("Days in two files", { add: "Add up", once: "Count once" }),
  subtotals: choice("Rows that sum their sku", { skip: "Are totals", keep: "Are data" }),
  missing_stock: choice("Faces without a stock figure", { zero: "Empty", unknown: "Leave out" }, "Leave out"),
  fill_levels: choice("Fill levels are in", { units: "Units", percent: "Percent", share: "Shares of 1" }),
  unknown_event_skus: choice("Coming events of unknown skus", { skip: "Leave out" }, "Refuse"),
  capacity_days: figure("Capacity in {days} of demand", "Where none is given", { min: 0.1 }),
  bulk_line_above: count("Lines go to bulk above", "Units", 1),
  bulk_trip_cost: figure("Cost of a trip to bulk"),
  time_zone: text("Time zone", "As written", { suggestions: Intl.supportedValuesOf("timeZone") }),
  faces_sheet: text("Faces sheet", "Detect"),
  demand_sheet: text("Demand sheet", "Detect"),
  events_sheet: text("Events sheet", "Detect"),
  encoding: list("Encoding", "UTF-8"),
  units: list("Units of measure", "CASE=pack, PAL=480"),
  exclude: list("Rows to leave out", "status=cancelled, warehouse!=Main"),
  blocked: list("Rows of blocked stock", "status=hold, status=expired"),
  fill_down: list("Columns to fill down", "date, status"),
  columns: list("Other headers", "sku=Art, on hand=Count"),
};

/** A site's settings, as far as an import takes them too. */
export const OF_A_SITE = {
  date: { label: "Day to plan", type: "date" },
  time: { label: "Time in that day", type: "time" },
  staff: count("Staff"),
  restocks_per_worker: count("Restocks per worker", "", 1),
  minutes_per_worker: figure("Or minutes per worker", "", { min: 1 }),
  staff_cost: figure("Cost of a staff {day}", "0"),
  flex_cost: figure("Cost of a flex {day}"),
  max_flex: count("Most flex workers", "0"),
  flex_on_duty: count("Flex workers on duty now", "0"),
  committed: figure("Restocks or minutes committed now", "0"),
  late_chance: figure("Chance of a late restock", "0 to 1", { max: 1 }),
  restock_cost: figure("Cost of a restock", "6"),
  bulk_pick_cost: figure("Cost of a unit short", "2"),
  emergency_cost: figure("Cost of an emergency restock"),
  holding_cost: figure("Holding cost of a unit", "0"),
  restock_minutes: figure("Minutes of a restock", "6"),
  minutes_per_pack: figure("Minutes per pack", "0"),
  min_packs: count("Fewest packs in a restock", "1", 1),
  lead_time: count("Lead time in {days}", "0"),
  max_interval: count("Most {days} between restocks", "Any", 1),
  travel_start: text("Start of each trip", "0, 0 or 51.44, 5.47"),
  metres_per_minute: figure("Metres per minute", "60 on foot"),
  cost_per_minute: figure("Cost of a minute of travel", "1"),
  load: figure("Load of a cart or truck", "Any"),
  metric: choice("Trips go", { aisles: "Along aisles" }, "In straight lines"),
  cross_aisles: text("Cross aisles at y", "Anywhere"),
  count_sd: figure("Error of a count, in units", "0"),
  holds: choice("The site holds", { waste: "Waste" }, "Goods"),
  counted: choice("Levels are seen", { at_restock: "Only at a restock" }, "Before each plan"),
  orders_known: choice("Orders known first", { true: "Yes" }, "No"),
  plan_by: choice("Plan", { day: "Every day", week: "Once a week" }),
  holidays: text("Public holidays", "NL, US, DE-BW…"),
  closed_dates: list("Closed days", "2026-12-25, 2026-12-26"),
  open_dates: list("Extra working days", "2026-12-27"),
  waves: text("Waves", "06:00-12:00, 12:00-18:00"),
};

export const FIELDS = {
  ...READING,
  ...OF_A_SITE,
  shortage: choice(
    "In a shortage, the rest",
    { backlog: "Waits, and costs again each {day}", emergency_restock: "Gets an emergency restock" },
    "Comes from bulk",
  ),
  id: text("Name", "", { required: true }),
  zones: text("Zones", "All others"),
  name: text("Event", "", { required: true, maxLength: 200 }),
  start: { label: "First day", type: "date" },
  end: { label: "Last day", type: "date" },
  skus: text("Skus", "All", { title: "With commas between, and in quotation marks if one has a comma" }),
  factor: figure("Factor", "Learn it", { max: 100 }),
  demand_share: figure("Share of the demand", "By length"),
  labour_share: figure("Share of the labour", "By length"),
  days: { ...count("{Days} to cover", "", 1), max: 366, required: true },
  weeks: { ...count("Weeks to replay", "", 1), max: 52, required: true },
  max_changes: count("Most changes", "Any"),
  change_cost: figure("Cost of a change", "0"),
  payback_days: count("{Days} to pay back", "28", 1),
  space: figure("Space of the site", "As today"),
  volume: figure("Volume", "", { required: true }),
  count: { ...count("Count"), required: true },
};

/** Values with commas between, of which one that has a comma itself stands in quotation marks. */
export const listAsText = (values) =>
  (values ?? [])
    .map((value) => (/[,"]/.test(value) || value !== value.trim() ? JSON.stringify(value) : value))
    .join(", ");

export function listIn(text) {
  const parts = text?.match(/"(?:[^"\\]|\\["\\])*"|[^,\s][^,]*/g) ?? [];
  return parts.map((part) => (/^".*"$/.test(part) ? part.slice(1, -1).replace(/\\(.)/g, "$1") : part.trim()));
}

/** What was typed, as the API takes it. An empty field is null. */
export function valueOf(name, typed) {
  if ((typed ?? "") === "") return null;
  return FIELDS[name].type === "number" ? Number(typed) : typed;
}

export const valuesOf = (typed, names = Object.keys(typed)) =>
  Object.fromEntries(names.map((name) => [name, valueOf(name, typed[name])]));

export const withoutNulls = (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value != null));
