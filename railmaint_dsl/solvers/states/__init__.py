"""A continuous-time Markov chain of where vehicles are. Rates are per day."""
