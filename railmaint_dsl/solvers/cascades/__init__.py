"""What one failure takes with it: each arrow fires by itself, once, when its origin has failed."""
