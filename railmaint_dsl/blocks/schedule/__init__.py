"""`schedule`, with its pins, its previous plan and its results."""
