__version__ = "0.1.0"

FORMAT_VERSION = 1
"""Of results.json. It goes up only when a path changes its meaning or goes away."""
