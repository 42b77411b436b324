"""How large a file may be."""

MOST_FILES = 120  # Of both kinds together.
HEADER_ROWS = 60  # The header is among this many first rows.
HEAD_ROWS, HEAD_BYTES = HEADER_ROWS + 50, 2_000_000  # What is looked at to tell what the columns hold.
ROW_BYTES = 2**20
MOST_COLUMNS = 16_384
TEXT_CELLS = 60_000_000  # In the columns that are read.
MOST_CELLS = 30_000_000  # In a workbook.
MARKUP_CELLS = 6_000_000  # In ods, HTML or XML, which is slower to read.
FACE_ROWS = 1_000_000
UNPACKED_BYTES = 300 * 2**20
WORKBOOK_SECONDS = 120
WORKBOOK_MEMORY = 4 * 2**30
HISTORY_VALUES = 30_000_000  # Items times days.
REPLAY_DAYS, REPLAY_VALUES = (7, 364), 2_000_000  # A replay by wave is as long as this many figures allow.
MOST_PROBLEMS = 50
LISTED_KINDS = 60  # Of one column, in a refusal.
LISTED_ROWS = 10_000  # Odd rows in one answer.
