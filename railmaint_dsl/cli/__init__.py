"""The `rms` command."""

import gc
import os
import sys
import traceback
from pathlib import Path
from typing import Annotated

import typer

from railmaint_dsl import api
from railmaint_dsl.cli import terminal
from railmaint_dsl.outputs import OutputError
from railmaint_dsl.reports.formats import DEFAULT_FORMATS, FORMATS, known_formats
from railmaint_dsl.version import __version__

SPEC_IS_WRONG, BAD_COMMAND, BUG = 1, 2, 3

app = typer.Typer(
    help="Compile railway maintenance specs into depot schedules and audit reports.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Spec = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="The .rms file.")]
Root = Annotated[
    Path | None,
    typer.Option(
        exists=True,
        file_okay=False,
        metavar="DIR",
        help="The spec reads files only under this folder. "
        "The default is its git work tree, or else its own folder.",
    ),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rms {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def check(spec: Spec, root: Root = None) -> None:
    """Check a spec and its tables, without solving anything."""
    outcome = api.check(spec, root=root)
    terminal.show_diagnostics(outcome)
    terminal.show_verdict(outcome, f"{spec} has no errors")
    raise typer.Exit(0 if outcome.ok else SPEC_IS_WRONG)


@app.command("compile")
def compile_(
    spec: Spec,
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Where to write.")
    ] = Path("build"),
    formats: Annotated[
        str,
        typer.Option("--format", metavar="LIST", help=f"Any of {', '.join(FORMATS)}, with commas."),
    ] = ",".join(DEFAULT_FORMATS),
    root: Root = None,
) -> None:
    """Solve a spec, and write its results, schedule and audit report."""
    try:
        chosen = known_formats(formats.split(","))
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--format") from None
    try:
        with terminal.progress() as report:
            outcome = api.compile(spec, out=out, formats=chosen, root=root, progress=report)
    except OutputError as error:
        terminal.show_error(f"{error}. Earlier outputs are untouched.")
        raise typer.Exit(BAD_COMMAND) from None
    terminal.show_diagnostics(outcome)
    terminal.show_summary(outcome)
    raise typer.Exit(0 if outcome.ok else SPEC_IS_WRONG)


@app.command()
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
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    root: Root = None,
) -> None:
    """Assess one unit from readings typed here."""
    from railmaint_dsl.spot_check import BadQuestion, Question
    from railmaint_dsl.spot_check.answer import answer

    try:
        found = answer(spec, root, Question(unit, readings or [], assessment, record))
    except (BadQuestion, OutputError) as error:
        terminal.show_error(f"{error}{'. Nothing was recorded.' * record}")
        raise typer.Exit(BAD_COMMAND) from None
    outcome = api.Outcome(found.diagnostics)
    terminal.show_diagnostics(outcome)
    if found.results is None:
        terminal.show_verdict(outcome, "", "; nothing was recorded" * record)
        raise typer.Exit(SPEC_IS_WRONG)
    terminal.show_unit(found.results, as_json)


def main() -> None:
    terminal.tolerate_any_text()
    # The libraries live until the end, so searching them for garbage only delays it.
    gc.freeze()
    # Large results are millions of objects with no cycles, which it would search again and again.
    gc.set_threshold(1_000_000)
    try:
        app(prog_name="rms")
    except Exception as error:
        if os.environ.get("RMS_DEBUG"):
            traceback.print_exc()
        terminal.show_error(
            f"rms {__version__} has met a bug of its own ({type(error).__name__}); your spec may "
            "be fine, and earlier outputs are untouched. Please report it with the spec. "
            "Set RMS_DEBUG=1 for the details."
        )
        sys.exit(BUG)
