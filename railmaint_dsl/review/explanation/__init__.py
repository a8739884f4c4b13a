"""`rms explain`: how one value came about, as a tree down to source lines and table rows."""

from collections.abc import Iterator
from typing import Any, NamedTuple


class Step(NamedTuple):
    name: str
    value: str | None = None
    source: str | None = None
    how: str | None = None
    """As it is written, or the rule that gives it."""
    causes: tuple["Step", ...] = ()

    def as_data(self) -> dict[str, Any]:
        return self._asdict() | {"causes": [cause.as_data() for cause in self.causes]}

    def lines(self, first: str = "", rest: str = "") -> Iterator[tuple[str, str]]:
        """Each line's branches, and its text."""
        value, source = (
            f" = {self.value}" * bool(self.value),
            f"  [{self.source}]" * bool(self.source),
        )
        yield first, f"{self.name}{value}{source}"
        if self.how:
            yield rest + ("│  " if self.causes else "   "), self.how
        for cause in self.causes:
            is_last = cause is self.causes[-1]
            yield from cause.lines(
                rest + ("└─ " if is_last else "├─ "), rest + ("   " if is_last else "│  ")
            )
