"""Linear and whole-number programs, at one value of a parameter or over a range of it."""
