"""The output formats. Their libraries are imported only when asked for."""

from collections.abc import Callable, Iterable
from typing import Any

from pydantic_core import to_json

FORMATS = ("json", "html", "pdf", "xlsx", "csv", "ics")
DEFAULT_FORMATS = ("json", "html", "pdf")


def known_formats(formats: Iterable[str]) -> list[str]:
    asked = [formats] if isinstance(formats, str) else list(formats)
    asked = [name.strip().lower() for name in asked]
    for name in [name for name in asked if name not in FORMATS] if asked else [""]:
        raise ValueError(f'"{name}" is not a format; choose from {", ".join(FORMATS)}')
    return [name for name in FORMATS if name in asked]


def render(
    results: dict[str, Any], formats: list[str], progress: Callable[[str], None]
) -> dict[str, bytes]:
    """Each output file's name and content."""
    files = {}
    if "json" in formats:
        # Several times faster than the standard library, which indents in Python.
        files["results.json"] = to_json(results, indent=2) + b"\n"
    if pages := [name for name in formats if name in ("html", "pdf")]:
        from railmaint_dsl.reports import documents, typeset

        for name, build in documents.DOCUMENTS.items():
            progress(f"drawing the {name}")
            document = build(results)
            for page in pages:
                progress(f"writing {name}.{page}")
                files[f"{name}.{page}"] = (typeset.html if page == "html" else typeset.pdf)(
                    document
                )
    for name in (name for name in formats if name in ("xlsx", "csv", "ics")):
        from railmaint_dsl.reports.exports import EXPORTS

        progress(f"writing schedule.{name}")
        files[f"schedule.{name}"] = EXPORTS[name](results)
    return files
