"""The output formats. Their libraries are imported only when asked for."""

import contextlib
import importlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from railmaint_dsl.outputs import RESULTS, Edition, cannot_write, digest
from railmaint_dsl.reports.translation import in_language
from railmaint_dsl.reports.typeset import Asset, HouseStyle

FORMATS = ("json", "html", "pdf", "xlsx", "csv", "ics")
DEFAULT_FORMATS = ("json", "html", "pdf")
FILES = (RESULTS, "audit.html", "audit.pdf", *(f"schedule.{name}" for name in FORMATS[1:]))


def known_formats(formats: Iterable[str]) -> list[str]:
    asked = [formats] if isinstance(formats, str) else list(formats)
    asked = [name.strip().lower() for name in asked]
    for name in [name for name in asked if name not in FORMATS] if asked else [""]:
        raise ValueError(f'"{name}" is not a format; choose from {", ".join(FORMATS)}')
    return [name for name in FORMATS if name in asked]


def _import_matplotlib() -> None:
    """It reads the working folder's `matplotlibrc`, which a pull request can link to any file."""
    is_exposed = os.path.lexists("matplotlibrc")
    with contextlib.chdir(Path(__file__).parent) if is_exposed else contextlib.nullcontext():
        try:
            importlib.import_module("matplotlib")
        except OSError as error:
            raise cannot_write("the cache of fonts", error) from None


def _reports(
    results: dict[str, Any],
    as_json: bytes,
    pages: list[str],
    inputs: Mapping[str, bytes],
    progress: Callable[[str], None],
) -> Iterator[tuple[str, bytes]]:
    _import_matplotlib()
    from railmaint_dsl.reports.documents import DOCUMENTS

    project, fingerprint = results["project"], digest(as_json)
    style = HouseStyle(
        project["logo"] and Asset(project["logo"], inputs[project["logo"]]),
        {name: Asset(path, inputs[path]) for name, path in project["templates"].items()},
    )
    for name, build in DOCUMENTS.items():
        progress(f"drawing the {name}")
        document = build(results, fingerprint)
        for page in pages:
            progress(f"writing {name}.{page}")
            typeset = getattr(
                importlib.import_module(f"railmaint_dsl.reports.typeset.{page}"), page
            )
            yield f"{name}.{page}", typeset(document, results, style)


def render(
    results: dict[str, Any],
    formats: list[str],
    inputs: Mapping[str, bytes],
    progress: Callable[[str], None],
) -> Edition:
    """Of the inputs, by their paths, only the logo and the templates are used."""
    # Several times faster than the standard library, which indents in Python.
    as_json = to_json(results, indent=2) + b"\n"
    files = {RESULTS: as_json} if "json" in formats else {}
    if pages := [name for name in formats if name in ("html", "pdf")]:
        with in_language(results["project"]["language"]):
            files |= _reports(results, as_json, pages, inputs, progress)
    for name in (name for name in formats if name in ("xlsx", "csv", "ics")):
        from railmaint_dsl.reports.exports import EXPORTS

        progress(f"writing schedule.{name}")
        files[f"schedule.{name}"] = EXPORTS[name](results)
    return Edition(files, as_json, FILES)
