"""The parts of the reports. Each is a function from the results to elements."""
