"""`rms init`, `rms fmt`, `rms schema` and `rms lsp`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from railmaint_dsl import api
from railmaint_dsl.cli import terminal
from railmaint_dsl.cli.options import BAD_COMMAND, SPEC_IS_WRONG, refusing
from railmaint_dsl.diagnostics import Log, Reported
from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.outputs import OutputError
from railmaint_dsl.sources import File, Sources, specs_under

_INPUT = Path("-")


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", file_okay=False, help="Where to start.")
    ] = Path(),
    table: Annotated[
        Path | None,
        typer.Option(
            "--from", exists=True, dir_okay=False, metavar="TABLE", help="Your own register."
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of that register.")
    ] = None,
) -> None:
    """Start a small working project, with a CI workflow. No file is overwritten."""
    from railmaint_dsl.starter import start

    log = Log()
    try:
        with refusing(OutputError):
            made, left = start(folder, table, sheet, log)
    except Reported:
        terminal.show_diagnostics(api.Outcome(tuple(log.diagnostics)))
        raise typer.Exit(SPEC_IS_WRONG) from None
    for words, paths in (("Wrote", made), ("Left as they were", left)):
        if paths:
            print(words, *(terminal.printable(str(path)) for path in paths), sep="\n  ")
    if "\nfleet " not in made[0].read_text("utf-8"):
        print("The draft has the table but no fleet yet. Its last comment says why.")
    print(terminal.printable(f"Next, read {made[0]} and run `rms compile {made[0]}`."))


def fmt(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[PATH]...",
            exists=True,
            allow_dash=True,
            help="Specs or folders, or - for standard input. The default is this folder.",
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing, and fail if a file would change.")
    ] = False,
) -> None:
    """Lay specs out in one style, keeping their comments and their meaning."""
    from railmaint_dsl.formatting import formatted_file
    from railmaint_dsl.outputs.editing import replace

    log, changed = Log(), []
    found = [
        each
        for path in paths or [Path()]
        for each in (specs_under(path) if path != _INPUT and path.is_dir() else [path])
    ]
    for path in dict.fromkeys(found):
        try:
            if path == _INPUT:
                file = File(path, "<stdin>", "<stdin>", sys.stdin.buffer.read())
            else:
                file = Sources(path).spec_file(log)
            data = formatted_file(file, log)
        except Reported:
            continue
        changed += [file.shown] * (data != file.data)
        if path == _INPUT and not check:
            sys.stdout.buffer.write(data)
        elif data != file.data and not check:
            with refusing(OutputError):
                replace(file.path, file.data, data)
    terminal.show_diagnostics(outcome := api.Outcome(tuple(log.diagnostics)))
    if check or _INPUT not in found:
        for name in changed:
            print(terminal.printable(f"{'Would reformat' if check else 'Reformatted'} {name}"))
        verdict = (
            f"{counted(len(found) - len(changed), 'file')} of {len(found):,} already formatted"
        )
        terminal.show_verdict(outcome, verdict, "; files with errors are left as they are")
    raise typer.Exit(SPEC_IS_WRONG if not outcome.ok or (check and changed) else 0)


def schema() -> None:
    """Print the JSON Schema of results.json."""
    from railmaint_dsl import results

    print(json.dumps(results.schema(), indent=2))


def lsp(
    stdio: Annotated[
        bool, typer.Option("--stdio", hidden=True, help="Some editors pass it.")
    ] = True,
) -> None:
    """Serve an editor by the Language Server Protocol, on standard input and output."""
    try:
        from railmaint_dsl.editor.server import serve
    except ModuleNotFoundError as missing:
        if (missing.name or "").partition(".")[0] not in ("pygls", "lsprotocol"):
            raise
        terminal.show_error(
            "the language server needs the `lsp` extra: in a clone, `pip install '.[lsp]'`"
        )
        raise typer.Exit(BAD_COMMAND) from None
    serve()
