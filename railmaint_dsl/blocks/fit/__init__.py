"""`fit(...)`: a life estimated from the columns of a table."""
