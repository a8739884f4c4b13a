"""Diagnostics for other programs: JSON, GitHub's annotations, SARIF and GitLab's code quality."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from railmaint_dsl.diagnostics.codes import Code
from railmaint_dsl.diagnostics.record import Diagnostic, main_span, marks_of
from railmaint_dsl.diagnostics.render import printable
from railmaint_dsl.diagnostics.spans import Span
from railmaint_dsl.version import __version__


def _place(span: Span, top: Path) -> dict[str, Any]:
    """The path is from `top`. The end is the column after the last, on the line of the start."""
    source, line = span.source, span.line
    try:
        path = Path(os.path.relpath(os.path.realpath(source.shown), top)).as_posix()
    except ValueError:
        path = source.shown
    end = min(span.end, source.line_span(line).end)
    column, last = (
        source.column_shown(span),
        source.column_shown(span._replace(start=max(end - 1, span.start))),
    )
    return {"path": path, "line": line, "column": column, "end_column": last + 1}


def _full_text(found: Diagnostic) -> str:
    labels = [mark.label for mark in marks_of(found) if mark.label]
    return "\n".join(map(printable, [found.message, *labels, f"Hint: {found.hint}"]))


def _fingerprints(diagnostics: Sequence[Diagnostic], top: Path) -> list[str]:
    """Without the line, so that a finding is the same one after lines are added above it."""
    seen, prints = Counter[str](), []
    for found in diagnostics:
        span = main_span(found)
        key = "\0".join(
            [found.code, _place(span, top)["path"], span.source.line(span.line).strip()]
        )
        seen[key] += 1
        prints.append(
            hashlib.sha256(f"{key}\0{seen[key]}".encode(errors="replace")).hexdigest()[:32]
        )
    return prints


def _dumped(data: object) -> str:
    return json.dumps(data, indent=2) + "\n"


def as_json(diagnostics: Sequence[Diagnostic], top: Path) -> str:
    return _dumped(
        [
            {key: getattr(found, key) for key in ("severity", "code", "name", "message", "hint")}
            | _place(main_span(found), top)
            | {"related": [_place(m.span, top) | {"label": m.label} for m in marks_of(found)[1:]]}
            for found in diagnostics
        ]
    )


def as_github(diagnostics: Sequence[Diagnostic], top: Path) -> str:
    def escaped(text: object, marks: str) -> str:
        return "".join(f"%{ord(letter):02X}" if letter in marks else letter for letter in str(text))

    lines = []
    # GitHub shows only the first few, so errors lead.
    for found in sorted(diagnostics, key=lambda found: found.severity):
        place = _place(main_span(found), top)
        fields = {"file": printable(place["path"]), "line": place["line"], "col": place["column"]}
        fields |= {"endColumn": place["end_column"], "title": f"rms {found.code} {found.name}"}
        listed = ",".join(f"{key}={escaped(value, '%:,')}" for key, value in fields.items())
        message = escaped(_full_text(found), "%\n")
        lines.append(f"::{found.severity} {listed}::{message}\n")
    return "".join(lines)


def as_sarif(diagnostics: Sequence[Diagnostic], top: Path) -> str:
    def location(span: Span) -> dict[str, Any]:
        place = _place(span, top)
        region = {
            "startLine": place["line"],
            "startColumn": place["column"],
            "endColumn": place["end_column"],
        }
        file = {"uri": quote(place["path"], errors="replace"), "uriBaseId": "%SRCROOT%"}
        return {"physicalLocation": {"artifactLocation": file, "region": region}}

    codes = sorted({found.code for found in diagnostics})
    rules = [
        {"id": code, "name": Code(code).word, "shortDescription": {"text": Code(code).explanation}}
        for code in codes
    ]
    results = [
        {
            "ruleId": found.code,
            "ruleIndex": codes.index(found.code),
            "level": found.severity,
            "message": {"text": _full_text(found).replace("[", "\\[").replace("]", "\\]")},
            "locations": [location(main_span(found))],
            "relatedLocations": [
                {"id": at} | location(m.span) for at, m in enumerate(marks_of(found)[1:])
            ],
            "partialFingerprints": {"rms/v1": fingerprint},
        }
        for found, fingerprint in zip(diagnostics, _fingerprints(diagnostics, top), strict=True)
    ]
    tool = {"driver": {"name": "rms", "version": __version__, "rules": rules}}
    run = {"tool": tool, "columnKind": "unicodeCodePoints", "results": results}
    return _dumped(
        {
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [run],
        }
    )


def as_gitlab(diagnostics: Sequence[Diagnostic], top: Path) -> str:
    return _dumped(
        [
            {
                "description": printable(found.message),
                "check_name": f"{found.code} {found.name}",
                "fingerprint": fingerprint,
                "severity": "critical" if found.severity == "error" else "minor",
                "location": {"path": place["path"], "lines": {"begin": place["line"]}},
            }
            for found, fingerprint in zip(diagnostics, _fingerprints(diagnostics, top), strict=True)
            for place in [_place(main_span(found), top)]
        ]
    )


EXPORTS: dict[str, Callable[[Sequence[Diagnostic], Path], str]] = {
    "json": as_json,
    "github": as_github,
    "sarif": as_sarif,
    "gitlab": as_gitlab,
}
