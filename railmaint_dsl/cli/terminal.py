"""What the command prints. Diagnostics and progress go to standard error, the rest to output."""

import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from typing import Any

from railmaint_dsl.api import Outcome
from railmaint_dsl.diagnostics.record import terminal_text
from railmaint_dsl.diagnostics.render import paint
from railmaint_dsl.diagnostics.render import printable as printable
from railmaint_dsl.diagnostics.wording import counted

_MOST_DIAGNOSTICS = 100
_QUIET_SECONDS = 5


def tolerate_any_text() -> None:
    """A console that cannot show a letter gets its code, not a crash."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _is_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def _colour() -> bool:
    return _is_terminal() and not os.environ.get("NO_COLOR")


def write(text: str, is_for_a_file: bool = False) -> None:
    """What is redirected to a file or a program is UTF-8, whatever the console's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper) and (is_for_a_file or not sys.stdout.isatty()):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    print(text, end="")


def output_aside(is_taken: bool) -> AbstractContextManager[object]:
    """While standard output is taken by a report for a program, people read standard error."""
    return redirect_stdout(sys.stderr) if is_taken else nullcontext()


def show_error(message: str) -> None:
    print(f"{paint('error', 'error', _colour())}: {printable(message)}", file=sys.stderr)


def show_diagnostics(outcome: Outcome) -> None:
    for severity in ("warning", "error"):
        found = [each for each in outcome.diagnostics if each.severity == severity]
        for diagnostic in found[:_MOST_DIAGNOSTICS]:
            print(terminal_text(diagnostic, _colour()), end="\n\n", file=sys.stderr)
        if more := len(found[_MOST_DIAGNOSTICS:]):
            print(f"... and {counted(more, f'more {severity}')}\n", file=sys.stderr)


def show_verdict(outcome: Outcome, success: str, failure: str = "") -> None:
    errors = sum(each.severity == "error" for each in outcome.diagnostics)
    warnings = len(outcome.diagnostics) - errors
    also = f", {counted(warnings, 'warning')}" * bool(warnings)
    if errors:
        print(f"{counted(errors, 'error')}{also}{failure}", file=sys.stderr)
    else:
        print(printable(success) + also)


def show_summary(outcome: Outcome) -> None:
    if outcome.results is None:
        show_verdict(outcome, "", "; nothing was written")
        return
    from railmaint_dsl.reports.phrases import notice
    from railmaint_dsl.reports.terminal import summary_lines

    what_if = [notice(outcome.results) or ""] * bool(outcome.results["overrides"])
    for line in [*summary_lines(outcome.results), *what_if]:
        print(printable(line))
    print("Wrote", *(printable(str(path)) for path in outcome.files), sep="\n  ", flush=True)
    show_verdict(outcome, "Done", "; the outputs are marked as failing")


def show_unit(results: dict[str, Any], as_json: bool) -> None:
    from railmaint_dsl.reports.terminal import unit_lines

    if as_json:
        print(json.dumps(results, indent=2))
    else:
        print(*map(printable, unit_lines(results)), sep="\n")


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A spinner in a terminal; in a log, a line now and then once the work proves long."""
    if _is_terminal():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            yield lambda step: status.update(Text(printable(step)))
        return
    started = last = time.monotonic()

    def log(step: str) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= _QUIET_SECONDS:
            last = now
            print(f"[{now - started:.0f} s] {printable(step)}", file=sys.stderr, flush=True)

    yield log
