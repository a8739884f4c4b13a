"""Lives estimated from records. This module itself needs no numpy."""

from typing import Literal, NamedTuple

from railmaint_dsl.solvers import SolverError


class Family(NamedTuple):
    """`parts` are the words for lives, such as `weibull`. `shape` is a known one."""

    parts: tuple[str, ...]
    join: Literal["mixture", "competing"] | None = None
    shape: float | None = None

    def __str__(self) -> str:
        return f"{self.join}({', '.join(self.parts)})" if self.join else self.parts[0]


class NoEstimate(SolverError):
    """These records do not determine this family. `covariate` is the one at fault, if any."""

    def __init__(self, reason: str, advice: str, covariate: int | None = None) -> None:
        super().__init__(reason)
        self.advice, self.covariate = advice, covariate
