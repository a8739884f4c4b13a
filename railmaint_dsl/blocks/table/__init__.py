"""`table`, its columns, and what else reads a file of cells."""
