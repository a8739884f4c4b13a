"""Transport problems: least cost or shortest longest trip, with moving and random volumes."""
