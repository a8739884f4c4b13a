"""How much a spec may ask of rms. Each limit is far above real use; see docs/safety.md."""

MEGABYTE = 1_000_000
SPEC_BYTES = 10 * MEGABYTE
"""Of a spec and its imports together."""
FILE_BYTES = 500 * MEGABYTE
"""Of all data files together, and of one workbook when it is unpacked."""
STYLE_BYTES = 2 * MEGABYTE
"""Of the logo, and of each template."""
IMPORTS = 1000
ROWS = 5_000_000
COLUMNS = 16_384
CELLS = 30_000_000
"""Of a sheet, from its first cell to its last; and of the columns that are read from a file."""
TEXT_LETTERS = 10_000
"""Of one text in a spec."""
LIST_ITEMS = 200_000
UNIT_POWER = 12
COUNTED_VEHICLES = 100_000
"""Of all the fleets that are given by their `count`."""
VEHICLES = 1_500_000
"""Of all the fleets that come from registers."""
VISITS = 500_000
"""Of one schedule."""
WINDOW_BY_HORIZON = 6_000_000
"""In days times days. A schedule's memory grows with it."""
