"""Reports on table rows, without burying the reader when a whole column is at fault."""

from collections.abc import Callable, Sequence
from typing import Any

from railmaint_dsl.diagnostics.codes import Code
from railmaint_dsl.diagnostics.record import Log, Reported
from railmaint_dsl.diagnostics.spans import Span
from railmaint_dsl.diagnostics.wording import counted, listed

MOST_SHOWN = 10


class LazyFaults(Sequence[tuple[int, str]]):
    """Rows with their messages. Of a million, only those that are shown get one."""

    def __init__(self, rows: Sequence[int], message: Callable[[int], str]) -> None:
        self.rows, self.message = rows, message

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [(row, self.message(row)) for row in self.rows[at]]
        return self.rows[at], self.message(self.rows[at])


def report_rows(
    log: Log,
    code: Code,
    locate: Callable[[int], tuple[Span, str]],
    faults: Sequence[tuple[int, str]],
    hint: str,
) -> Reported:
    """Log each (row, message); past the first few, the last one lists the other rows."""
    rest = max(0, len(faults) - MOST_SHOWN)
    for number, (row, message) in enumerate(faults[:MOST_SHOWN], 1):
        span, where = locate(row)
        if rest and number == MOST_SHOWN:
            rows = [str(locate(other)[0].line) for other, _ in faults[MOST_SHOWN : MOST_SHOWN + 20]]
            more = listed(rows, most=20) if rest <= 20 else ", ".join(rows) + ", ..."
            message += f"; likewise {counted(rest, 'more row')} ({more})"
        log.report(code, span, f"{where}: {message}", hint)
    return Reported()
