"""What is learnt from a table: forecasts, segments and indices."""
