"""Files to typed columns whose cells remember their file, row and column."""
