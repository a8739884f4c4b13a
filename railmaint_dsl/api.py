"""What other programs may call. The package's root re-exports it."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railmaint_dsl.compiler import Compilation, Progress, quietly
from railmaint_dsl.diagnostics import Code, Diagnostic, Log, Source, Span
from railmaint_dsl.language.program import PROJECT_KEY
from railmaint_dsl.outputs import OutputError
from railmaint_dsl.reports.formats import DEFAULT_FORMATS, known_formats, render
from railmaint_dsl.reports.typeset import CannotTypeset
from railmaint_dsl.sources import Sources, has_links, is_gits_own

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Outcome:
    """What a check or a compilation found and made."""

    diagnostics: tuple[Diagnostic, ...]
    results: dict[str, Any] | None = None
    """As in results.json. None after a check, or after any error but a failed `require`."""
    files: tuple[Path, ...] = ()

    @property
    def ok(self) -> bool:
        return all(found.severity != "error" for found in self.diagnostics)


def check(
    spec: PathLike,
    *,
    root: PathLike | None = None,
    overrides: Mapping[str, str] | None = None,
    strict: bool = False,
) -> Outcome:
    """Read a spec and its tables, and stop before the solvers."""
    compilation = Compilation(Sources(Path(spec), Path(root) if root else None), overrides, strict)
    compilation.check()
    return Outcome(tuple(compilation.log.diagnostics))


def compile(
    spec: PathLike,
    *,
    out: PathLike | None = None,
    formats: Iterable[str] = DEFAULT_FORMATS,
    root: PathLike | None = None,
    progress: Callable[[str], None] | None = None,
    overrides: Mapping[str, str] | None = None,
    strict: bool = False,
) -> Outcome:
    """Solve a spec, and write its outputs if `out` names a folder.

    What is wrong with a spec comes back as diagnostics. An unknown format raises ValueError,
    and outputs that cannot be written raise OSError.
    """
    chosen, sources = known_formats(formats), Sources(Path(spec), Path(root) if root else None)
    compilation = Compilation(sources, overrides, strict)
    return build(compilation, None if out is None else Path(out), chosen, progress or quietly)


def build(
    compilation: Compilation, out: Path | None, formats: list[str], progress: Progress
) -> Outcome:
    from railmaint_dsl.outputs.folder import write_all

    results, sources, files = compilation.solve(progress), compilation.sources, list[Path]()
    if results is not None and out is not None:
        _check_stays_inside(out, sources.root)
        try:
            edition = render(results, formats, sources.contents(), progress)
        except CannotTypeset as fault:
            _report_unprintable(fault, compilation)
            return Outcome(tuple(compilation.log.diagnostics))
        files, kept, outdated = write_all(out, edition, sources.paths)
        _warn_of_others_files(kept, outdated, compilation.log)
    return Outcome(tuple(compilation.log.diagnostics), results, tuple(files))


def _report_unprintable(fault: CannotTypeset, compilation: Compilation) -> None:
    if fault.path:
        at = compilation.sources.line_of(fault.path, fault.line)
    else:
        at = compilation.program.span_of((PROJECT_KEY, "pdf_a"))
    compilation.log.report(Code.CANNOT_TYPESET, at, str(fault), fault.hint)


def _check_stays_inside(out: Path, root: Path) -> None:
    """A link that came with the spec must not send the outputs elsewhere."""
    for folder in (out.absolute(), *out.absolute().parents):
        home, target = (Path(os.path.realpath(each)) for each in (folder.parent, folder))
        if folder.is_symlink() and home.is_relative_to(root):
            is_inside = target.is_relative_to(root) and not is_gits_own(target, root)
            if not is_inside or has_links(target):
                message = f"{folder} is a link out of the project; name its target with --out"
                raise OutputError(message)


def _warn_of_others_files(kept: Mapping[Path, Path], outdated: list[Path], log: Log) -> None:
    def warn(path: Path, message: str, hint: str) -> None:
        log.report(Code.NOT_OURS, Span(Source(path.name, str(path), ""), 0, 0), message, hint)

    for path, other in kept.items():
        message = f"the {path.name} that was here is not as rms wrote it, and is now {other.name}"
        warn(other, message, "keep your own copies outside the output folder")
    for path in outdated:
        message = f"{path.name} is of an earlier compile, but was edited, so it is not removed"
        warn(path, message, "move it away, so that no one takes it for the current plan")
