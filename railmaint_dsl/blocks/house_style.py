"""Reads the project's logo and templates, which then count among the inputs."""

from pathlib import PurePosixPath

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.readers.words import Text
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Value
from railmaint_dsl.sources import File

TEMPLATES = ("report.css", "report.html.j2", "report.typ.j2")


def _loaded(written: str, at: Span, scope: Scope) -> File:
    file = scope.sources.load(written, at, scope.log)
    if len(file.data) > limits.STYLE_BYTES:
        message = f"{file.name} is over {limits.STYLE_BYTES // limits.MEGABYTE} MB, the limit"
        raise scope.log.report(
            Code.TOO_LARGE, at, message, "every report holds it, so make it smaller"
        )
    return file


class Logo(Text):
    """Gives the file's path from the spec, as `Template` does."""

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        file = _loaded(super().convert(value, at, scope, field), at, scope)
        is_drawing = b"<svg" in file.data[:4000] and file.data.rstrip().endswith(b"</svg>")
        if not is_drawing and not file.data.startswith((b"\x89PNG", b"\xff\xd8\xff")):
            message = f"{file.name} is not a PNG, JPEG or SVG picture"
            raise scope.log.report(
                Code.CANNOT_TYPESET, at, message, "save the logo as one of those"
            )
        return file.name


class Template(Text):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        file = _loaded(super().convert(value, at, scope, field), at, scope)
        if role_of(file.name) not in TEMPLATES:
            message = f"rms has no template called {role_of(file.name)}"
            hint = f"name the file {listed(TEMPLATES, 'or')}"
            raise scope.log.report(Code.CANNOT_TYPESET, at, message, hint)
        file.decoded("utf-8", "save the file as UTF-8", scope.log)
        return file.name


def role_of(path: str) -> str:
    return PurePosixPath(path).name
