"""Names, expressions and evaluation order. The vocabulary comes from `blocks`."""
