"""Reports on table rows, without burying the reader when a whole column is at fault."""

from collections.abc import Callable, Sequence

from railmaint_dsl.diagnostics.codes import Code
from railmaint_dsl.diagnostics.record import Log, Reported
from railmaint_dsl.diagnostics.spans import Span
from railmaint_dsl.diagnostics.wording import counted, listed

MOST_SHOWN = 10


def report_rows(
    log: Log,
    code: Code,
    locate: Callable[[int], tuple[Span, str]],
    faults: Sequence[tuple[int, str]],
    hint: str,
) -> Reported:
    """Log each (row, message); past the first few, the last one lists the other rows."""
    rest = faults[MOST_SHOWN:]
    for number, (row, message) in enumerate(faults[:MOST_SHOWN], 1):
        span, where = locate(row)
        if rest and number == MOST_SHOWN:
            rows = [str(locate(other)[0].line) for other, _ in rest[:20]]
            more = listed(rows, most=20) if len(rest) <= 20 else ", ".join(rows) + ", ..."
            message += f"; likewise {counted(len(rest), 'more row')} ({more})"
        log.report(code, span, f"{where}: {message}", hint)
    return Reported()
