"""A report as plain text and structure. The HTML and PDF templates both render it.

No element holds markup, apart from a figure's SVG, so users' text cannot become any.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

Results = dict[str, Any]
Tone = Literal["plain", "quiet", "alert"]


class Heading(NamedTuple):
    level: int
    text: str
    anchor: str = ""


class Paragraph(NamedTuple):
    text: str
    tone: Tone = "plain"


class Tile(NamedTuple):
    figure: str
    caption: str
    tone: Tone = "plain"


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Facts(NamedTuple):
    pairs: Sequence[tuple[str, str]]


class Column(NamedTuple):
    title: str
    style: Literal["word", "number", "prose", "code"] = "word"
    """Words and numbers stay on one line; prose and code wrap and take the spare width."""


class Table(NamedTuple):
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    flagged: Sequence[int] = ()
    """Rows that need attention. Their text says why, so colour is never the only signal."""
    may_abridge: bool = False
    """Whether a PDF may leave the last of very many rows to the HTML."""


class Figure(NamedTuple):
    svg: str
    caption: str


Element = Heading | Paragraph | Tiles | Facts | Table | Figure
Section = Iterator[Element]


class Document(NamedTuple):
    title: str
    subtitle: str
    footer: str
    elements: Sequence[Element]
