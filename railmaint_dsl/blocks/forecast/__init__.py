"""`forecast`: a price, a duration or a class, learnt from a table."""
