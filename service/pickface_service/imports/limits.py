"""How large a file may be."""

HEADER_ROWS = 60  # The header is among this many first rows.
MOST_COLUMNS = 16_384
MOST_CELLS = 30_000_000
UNPACKED_BYTES = 300 * 2**20
HISTORY_VALUES = 30_000_000  # Items times days.
MOST_PROBLEMS = 50
