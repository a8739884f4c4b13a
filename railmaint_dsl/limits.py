"""How much a spec may make rms read. Each limit is far above real use; see docs/safety.md."""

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
