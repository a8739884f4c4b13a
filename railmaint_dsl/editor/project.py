"""A file in an editor, as a part of the spec that it belongs to."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from railmaint_dsl.blocks import VOCABULARY
from railmaint_dsl.compiler import Compilation
from railmaint_dsl.diagnostics import Diagnostic, Log, Mark, Source, Span
from railmaint_dsl.diagnostics.record import marks_of
from railmaint_dsl.language.entries import specs_with_parts
from railmaint_dsl.language.program import Program
from railmaint_dsl.sources import Sources, default_root, specs_under


class Shown(NamedTuple):
    diagnostic: Diagnostic
    at: Span
    message: str
    related: list[Mark]


def spec_of(file: Path) -> Path:
    """A file of prices has no project, so it is checked through a spec that imports it."""
    parts = specs_with_parts({file, *specs_under(default_root(file))})
    return next((spec for spec, reached in parts.items() if file in reached), file)


def program_of(spec: Path, unsaved: Mapping[Path, bytes]) -> Program:
    return Program(Sources(spec, None, unsaved), VOCABULARY, Log())


def path_of(source: Source) -> Path:
    return Path(source.shown)


def findings(spec: Path, unsaved: Mapping[Path, bytes]) -> dict[Path, list[Shown]]:
    """By file. A fault in a table is shown at the block that reads it."""
    compilation = Compilation(sources := Sources(spec, None, unsaved))
    compilation.check()
    found: dict[Path, list[Shown]] = {path_of(source): [] for source in compilation.program.files}
    for each in compilation.log.diagnostics:
        (at, _), *related = marks = marks_of(each)
        labels = [mark.label for mark in marks if mark.label]
        message = "\n".join([each.message, *labels, f"Hint: {each.hint}"])
        owner = compilation.log.owner_of(each)
        if not sources.is_spec(at.source) and owner and sources.is_spec(owner.source):
            at, related, message = owner, list(marks), f"{at.source.name}: {message}"
        found.setdefault(path_of(at.source), []).append(Shown(each, at, message, related))
    return found
