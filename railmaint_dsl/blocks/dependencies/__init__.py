"""`dependencies`: which failures damage which other components."""
