"""Repair cycles: which parts to renew at which age of the vehicle."""
