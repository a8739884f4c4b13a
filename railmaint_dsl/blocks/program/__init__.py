"""`program`: the general linear or whole-number program."""
