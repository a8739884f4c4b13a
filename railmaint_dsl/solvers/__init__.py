"""Pure numerics on arrays and plain values. Nothing here knows of specs, files or reports."""


class SolverError(Exception):
    """No answer that can be vouched for. The text says why, in a user's words."""
