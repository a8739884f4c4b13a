"""`states`: where the vehicles of a fleet are, as a Markov chain."""
