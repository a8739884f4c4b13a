"""The `rms` command."""

import gc
import os
import sys
import traceback
from collections.abc import Callable
from typing import Annotated

import typer

from railmaint_dsl.cli import authoring, compiling, reviewing, terminal
from railmaint_dsl.cli.options import BUG
from railmaint_dsl.version import __version__

app = typer.Typer(
    help="Compile railway maintenance specs into depot schedules and audit reports.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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


_COMMANDS: dict[str, Callable[..., None]] = {
    "init": authoring.init,
    "check": compiling.check,
    "compile": compiling.compile_,
    "assess": compiling.assess,
    "diff": reviewing.diff,
    "explain": reviewing.explain,
    "verify": reviewing.verify,
    "fmt": authoring.fmt,
    "schema": authoring.schema,
    "lsp": authoring.lsp,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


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
