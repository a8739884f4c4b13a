"""The types that a field can have. Each reads what a spec gives, or says why it cannot."""
