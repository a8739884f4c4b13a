"""A document as one self-contained HTML file, or as a PDF."""

import re
from collections.abc import Mapping
from typing import NamedTuple

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


class Asset(NamedTuple):
    path: str
    """As the results' inputs have it."""
    data: bytes

    @property
    def text(self) -> str:
        return self.data.decode("utf-8-sig")


class HouseStyle(NamedTuple):
    """A company's own look. Each template is under the name of the one that it replaces."""

    logo: Asset | None
    templates: Mapping[str, Asset]

    @property
    def logo_format(self) -> str:
        start = self.logo.data[:2] if self.logo else b""
        return {b"\x89P": "png", b"\xff\xd8": "jpeg"}.get(start, "svg+xml")


class CannotTypeset(Exception):
    """The fault of a user's file, or, with no path, of the project's `pdf_a`."""

    def __init__(self, message: str, hint: str, path: str | None = None, line: int = 1) -> None:
        super().__init__(message)
        self.hint, self.path, self.line = hint, path, line


def without_controls(text: str) -> str:
    return _CONTROLS.sub("\ufffd", text)


def kind_of(element: object) -> str:
    return type(element).__name__.lower()
