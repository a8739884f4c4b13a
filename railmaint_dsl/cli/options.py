"""What several commands take, and how they end."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from railmaint_dsl.cli import terminal

SPEC_IS_WRONG, BAD_COMMAND, BUG = 1, 2, 3


class DiagnosticsFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    GITHUB = "github"
    SARIF = "sarif"
    GITLAB = "gitlab"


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
Sets = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Try another value for a `let`. May be repeated."
    ),
]
Strict = Annotated[bool, typer.Option("--strict", help="Fail on any warning that is not silenced.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")]
DIAGNOSTICS_HELP = "Also print the diagnostics for a program, alone on standard output."


def overrides_in(sets: Sequence[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in sets or ():
        name, _, value = map(str.strip, text.partition("="))
        if not name.isidentifier() or not value or name in found:
            fault = f"`{name}` is set twice" if name in found else f'write "{text}" as NAME=VALUE'
            if "." in name and value:
                fault = f"only a `let` can be set: give `{name}` its value through one"
            raise typer.BadParameter(terminal.printable(fault), param_hint="--set")
        found[name] = value
    return found


@contextmanager
def refusing(*faults: type[Exception], then: str = "") -> Iterator[None]:
    """These are the command line's faults, and their text says all."""
    try:
        yield
    except faults as fault:
        terminal.show_error(f"{fault}{then}")
        raise typer.Exit(BAD_COMMAND) from None
