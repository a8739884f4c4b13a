"""`rms diff`, `rms explain` and `rms verify`."""

import json
import os
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from railmaint_dsl import api
from railmaint_dsl.cli import terminal
from railmaint_dsl.cli.compiling import status_of
from railmaint_dsl.cli.options import (
    BAD_COMMAND,
    SPEC_IS_WRONG,
    AsJson,
    Root,
    Sets,
    Spec,
    overrides_in,
    refusing,
)
from railmaint_dsl.compiler import Compilation
from railmaint_dsl.diagnostics import Reported
from railmaint_dsl.sources import Sources

_MARKS = {True: "ok", False: "FAILS", None: "note"}


class Wording(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    JSON = "json"


def _fail(compilation: Compilation, then: str = "") -> typer.Exit:
    errors = tuple(each for each in compilation.log.diagnostics if each.severity == "error")
    terminal.show_diagnostics(outcome := api.Outcome(errors))
    terminal.show_verdict(outcome, "", then)
    return typer.Exit(status_of(errors))


def _solved(sources: Sources, name: str, overrides: dict[str, str]) -> dict[str, Any]:
    compilation = Compilation(sources, overrides)
    with terminal.progress() as report:
        results = compilation.solve(report)
    if results is None:
        raise _fail(compilation, f" in {name}, so nothing was compared")
    return results


def diff(
    first: Annotated[
        Path,
        typer.Argument(
            exists=True, metavar="OLD", help="A spec, a results.json or an output folder."
        ),
    ],
    second: Annotated[
        Path | None,
        typer.Argument(
            exists=True,
            metavar="[NEW]",
            help="Likewise. Without it, one spec is compared with git.",
        ),
    ] = None,
    revision: Annotated[
        str | None,
        typer.Option(
            "--rev", metavar="REV", help="The git revision of the old side; HEAD by default."
        ),
    ] = None,
    wording: Annotated[
        Wording, typer.Option("--format", help="Markdown is for a pull request.")
    ] = Wording.TEXT,
    sets: Sets = None,
    root: Root = None,
) -> None:
    """Say what a change does to the fleet. With --set, the new side is that what-if."""
    from railmaint_dsl.reports.changes.comparison import WORDINGS, compare
    from railmaint_dsl.results import nothing
    from railmaint_dsl.review.revisions import Revision
    from railmaint_dsl.review.stored import CannotReview, not_results, read_results

    def is_stored(path: Path) -> bool:
        return path.is_dir() or path.suffix.lower() == ".json"

    def results_of(path: Path, overrides: dict[str, str]) -> dict[str, Any]:
        return (
            read_results(path)
            if is_stored(path)
            else _solved(Sources(path, root), str(path), overrides)
        )

    overrides, last = overrides_in(sets), second or first
    revision = revision or (None if second or overrides else "HEAD")
    if (revision and is_stored(first)) or (overrides and is_stored(last)):
        raise typer.BadParameter("give two things to compare, or a spec for --rev or --set")
    new_name = " ".join([str(last), *(f"with {name}={value}" for name, value in overrides.items())])
    with refusing(CannotReview):
        earlier = Revision(first, root, revision) if revision else None
        old_name = earlier.title if earlier else str(first)
        new = results_of(last, overrides)
        if earlier is None:
            old = results_of(first, {})
        else:
            old = _solved(earlier, old_name, {}) if earlier.has_spec else nothing()
        try:
            changes = compare(old, new)
        except (LookupError, TypeError, ValueError, AttributeError):
            if not (stored := [str(path) for path in (first, last) if is_stored(path)]):
                raise
            raise not_results(" or ".join(stored)) from None
    terminal.write(
        WORDINGS[wording](changes, old_name, new_name), is_for_a_file=wording != Wording.TEXT
    )


def explain(
    spec: Spec,
    path: Annotated[
        str, typer.Argument(help="As in results.json or in a spec: wagons.vehicles.A1.due.exam")
    ],
    depth: Annotated[int, typer.Option(min=0, metavar="N", help="How many levels to show.")] = 60,
    as_json: AsJson = False,
    sets: Sets = None,
    root: Root = None,
) -> None:
    """Show how one value came about, down to source lines and table rows."""
    from railmaint_dsl.review.explanation.tracer import ARGUMENT, Tracer

    compilation, step = Compilation(Sources(spec, root), overrides_in(sets)), None
    compilation.check()
    if not compilation.log.blocks_outputs:
        with terminal.progress() as report, suppress(Reported):
            step = Tracer(compilation.evaluation(True, report, only=[]), depth).explain(path)
    if step is None or compilation.log.blocks_outputs:
        failure, places = _fail(compilation), {each.path for each in compilation.log.diagnostics}
        raise typer.Exit(BAD_COMMAND) if ARGUMENT in places else failure
    if as_json:
        print(json.dumps(step.as_data(), indent=2))
    else:
        terminal.write(
            "".join(f"{lead}{terminal.printable(text)}\n" for lead, text in step.lines())
        )


def verify(
    folder: Annotated[
        Path, typer.Argument(exists=True, file_okay=False, metavar="DIR", help="The outputs.")
    ],
    spec: Annotated[
        Path | None,
        typer.Option(
            exists=True, dir_okay=False, metavar="FILE", help="Needed only if rms does not find it."
        ),
    ] = None,
    recompile: Annotated[
        bool, typer.Option(help="Solve the spec again, or only compare hashes.")
    ] = True,
    root: Root = None,
) -> None:
    """Say whether outputs still match their inputs, and whether a recompile gives the same."""
    from railmaint_dsl.review.stored import CannotReview
    from railmaint_dsl.review.verification import Verification

    with refusing(CannotReview, OSError), terminal.progress() as report:
        verification = Verification(folder, spec, root)
        findings = list(verification.findings(recompile, report))
    terminal.show_diagnostics(api.Outcome(tuple(verification.diagnostics)))
    for holds, text in findings:
        print(terminal.printable(f"{_MARKS[holds]:<5}  {text}"))
    holds = all(each.holds is not False for each in findings)
    verdict = (
        f"{folder} {'matches' if holds else 'does not match'} {os.path.relpath(verification.spec)}"
    )
    print(terminal.printable(verdict))
    raise typer.Exit(0 if holds else SPEC_IS_WRONG)
