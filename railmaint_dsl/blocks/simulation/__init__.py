"""`simulation`: a plan or a policy, tried against random failures and repair times."""
