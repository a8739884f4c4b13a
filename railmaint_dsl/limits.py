"""How much a spec may ask of rms. Each limit is far above real use; see docs/safety.md."""

MEGABYTE = 1_000_000
SPEC_BYTES = 10 * MEGABYTE
"""Of a spec and its imports together."""
FILE_BYTES = 500 * MEGABYTE
"""Of all data files together, and of one workbook when it is unpacked."""
IMPORTS = 1000
ROWS = 5_000_000
COLUMNS = 16_384
CELLS = 30_000_000
"""Of a sheet, from its first cell to its last; and of the columns that are read from a file."""
TEXT_LETTERS = 10_000
"""Of one text in a spec."""
UNIT_POWER = 12
COUNTED_VEHICLES = 100_000
"""Of one fleet that is given by its `count`."""
VEHICLES = 1_500_000
"""Of all fleets together."""
VISITS = 500_000
"""Of one schedule."""
