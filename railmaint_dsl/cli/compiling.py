"""`rms check`, `rms compile` and `rms assess`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from railmaint_dsl import api
from railmaint_dsl.cli import terminal
from railmaint_dsl.cli.options import (
    BAD_COMMAND,
    DIAGNOSTICS_HELP,
    SPEC_IS_WRONG,
    AsJson,
    DiagnosticsFormat,
    Root,
    Sets,
    Spec,
    Strict,
    overrides_in,
    refusing,
)
from railmaint_dsl.compiler import Compilation
from railmaint_dsl.diagnostics import Diagnostic
from railmaint_dsl.language.overrides import OPTION
from railmaint_dsl.outputs import OutputError
from railmaint_dsl.reports.formats import DEFAULT_FORMATS, FORMATS, known_formats
from railmaint_dsl.sources import Sources, specs_under, work_tree


def status_of(diagnostics: Sequence[Diagnostic]) -> int:
    places = {found.path for found in diagnostics if found.severity == "error"}
    return 0 if not places else BAD_COMMAND if places == {OPTION} else SPEC_IS_WRONG


def _report(outcome: api.Outcome, form: DiagnosticsFormat, spec: Path) -> None:
    terminal.show_diagnostics(outcome)
    if form != DiagnosticsFormat.TEXT:
        from railmaint_dsl.diagnostics.exports import EXPORTS

        # Code hosts know files by their paths in the repository.
        terminal.write(EXPORTS[form](outcome.diagnostics, work_tree(spec) or Path.cwd()))


def check(
    spec: Annotated[
        Path | None, typer.Argument(exists=True, dir_okay=False, help="The .rms file.")
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Check each spec under this folder, in place of one.")
    ] = False,
    diagnostics: Annotated[
        DiagnosticsFormat, typer.Option(help=DIAGNOSTICS_HELP)
    ] = DiagnosticsFormat.TEXT,
    strict: Strict = False,
    sets: Sets = None,
    root: Root = None,
) -> None:
    """Check a spec and its tables, without solving anything."""
    specs = [spec] if spec else []
    if every and not spec:
        from railmaint_dsl.language.entries import specs_with_parts

        specs = [Path(os.path.relpath(path)) for path in specs_with_parts(specs_under(Path()))]
    if not specs or (every and spec):
        raise typer.BadParameter("name one spec, or give --all in a folder that has some")
    found = {
        str(each): each
        for path in specs
        for each in api.check(
            path, root=root, overrides=overrides_in(sets), strict=strict
        ).diagnostics
    }
    outcome, names = api.Outcome(tuple(found.values())), ", ".join(map(str, specs))
    _report(outcome, diagnostics, specs[0])
    with terminal.output_aside(diagnostics != DiagnosticsFormat.TEXT):
        terminal.show_verdict(outcome, f"{names} {'have' if specs[1:] else 'has'} no errors")
    raise typer.Exit(status_of(outcome.diagnostics))


def compile_(
    spec: Spec,
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Where to write.")
    ] = Path("build"),
    formats: Annotated[
        str,
        typer.Option("--format", metavar="LIST", help=f"Any of {', '.join(FORMATS)}, with commas."),
    ] = ",".join(DEFAULT_FORMATS),
    diagnostics: Annotated[
        DiagnosticsFormat, typer.Option(help=DIAGNOSTICS_HELP)
    ] = DiagnosticsFormat.TEXT,
    strict: Strict = False,
    sets: Sets = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Compile again whenever an input changes, until Ctrl-C.")
    ] = False,
    root: Root = None,
) -> None:
    """Solve a spec, and write its results, schedule and audit report."""
    try:
        chosen, overrides = known_formats(formats.split(",")), overrides_in(sets)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--format") from None

    def run(sources: Sources) -> int:
        try:
            with terminal.progress() as report:
                outcome = api.build(Compilation(sources, overrides, strict), out, chosen, report)
        except OutputError as error:
            terminal.show_error(f"{error}. Earlier outputs are untouched.")
            return BAD_COMMAND
        _report(outcome, diagnostics, spec)
        with terminal.output_aside(diagnostics != DiagnosticsFormat.TEXT):
            terminal.show_summary(outcome)
        return status_of(outcome.diagnostics)

    if not watch:
        raise typer.Exit(run(Sources(spec, root)))
    from railmaint_dsl.cli.watching import keep_running

    keep_running(run, lambda: Sources(spec, root))


def assess(
    spec: Spec,
    unit: Annotated[str, typer.Argument(help="The unit's id.")],
    readings: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME=VALUE]...",
            help="`age`, `date`, `vehicle`, a covariate, or a column of the readings table. "
            "With none, the unit's latest row is assessed.",
        ),
    ] = None,
    assessment: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which one, if the spec has several.")
    ] = None,
    record: Annotated[
        bool, typer.Option("--record", help="Also add the readings to their table.")
    ] = False,
    as_json: AsJson = False,
    root: Root = None,
) -> None:
    """Assess one unit from readings typed here."""
    from railmaint_dsl.spot_check import BadQuestion, Question
    from railmaint_dsl.spot_check.answer import answer

    with refusing(BadQuestion, OutputError, then=". Nothing was recorded." * record):
        found = answer(spec, root, Question(unit, readings or [], assessment, record))
    outcome = api.Outcome(found.diagnostics)
    terminal.show_diagnostics(outcome)
    if found.results is None:
        terminal.show_verdict(outcome, "", "; nothing was recorded" * record)
        raise typer.Exit(SPEC_IS_WRONG)
    terminal.show_unit(found.results, as_json)
