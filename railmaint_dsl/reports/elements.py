"""A report as plain text and structure. The HTML and PDF templates both render it.

No element holds markup, apart from a figure's SVG, so users' text cannot become any.
Sections leave `origin` and `links` empty, and links.py fills them in.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

Results = dict[str, Any]
Tone = Literal["plain", "quiet", "alert"]


class Link(NamedTuple):
    text: str
    anchor: str
    title: str = ""


class Heading(NamedTuple):
    """`source` and `methods` also hold for all that stands under it."""

    level: int
    text: str
    anchor: str = ""
    source: str = ""
    methods: Sequence[str] = ()
    origin: Sequence[Link] = ()


class Paragraph(NamedTuple):
    text: str
    tone: Tone = "plain"


class Tile(NamedTuple):
    figure: str
    caption: str
    tone: Tone = "plain"


class Tiles(NamedTuple):
    tiles: Sequence[Tile]
    origin: Sequence[Link] = ()


class Fact(NamedTuple):
    """With no `source` or `methods`, it has its heading's. `about` is an anchor for its name."""

    name: str
    text: str
    source: str = ""
    methods: Sequence[str] = ()
    about: str = ""
    origin: Sequence[Link] = ()


class Facts(NamedTuple):
    facts: Sequence[Fact]


class Column(NamedTuple):
    title: str
    style: Literal["word", "number", "prose", "code", "source", "tick"] = "word"
    """Prose and code wrap and take the spare width. A tick is an empty box, for paper."""


class Table(NamedTuple):
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    flagged: Sequence[int] = ()
    """Rows that need attention. Their text says why, so colour is never the only signal."""
    may_abridge: bool = False
    """Whether a PDF may leave the last of very many rows to the HTML."""
    links: Mapping[int, Sequence[str]] = {}
    """For some columns, the anchor that each row's cell leads to."""
    origin: Sequence[Link] = ()


class Figure(NamedTuple):
    svg: str
    caption: str
    is_stand_in: bool = False
    """Whether the planner's timeline takes its place where scripts run."""
    origin: Sequence[Link] = ()


class Line(NamedTuple):
    number: int
    text: str
    anchor: str


class Listing(NamedTuple):
    """A spec's text."""

    file: str
    text: str
    lines: Sequence[Line] = ()


class Contents(NamedTuple):
    title: str


class SignOff(NamedTuple):
    fingerprint: str
    roles: Sequence[str]
    blanks: Sequence[str]


class Stay(NamedTuple):
    """A visit for the planner's timeline. Days count from `as_of`; `stop` is after its last."""

    level: int
    start: int
    stop: int
    due: int | None


class Sheet(NamedTuple):
    """One depot's visits in one month. There is a stay for each row."""

    title: str
    anchor: str
    depot: str
    month: str
    lead: str
    table: Table
    stays: Sequence[Stay]


class Month(NamedTuple):
    key: str
    title: str
    name: str
    tick: str
    first_day: int
    start: int
    stop: int


class Planner(NamedTuple):
    """A schedule's sheets, and what it takes to filter them."""

    depots: Mapping[str, str]
    levels: Sequence[str]
    months: Sequence[Month]
    words: Mapping[str, str]
    overview: Table
    sheets: Sequence[Sheet]


Element = (
    Heading | Paragraph | Tiles | Facts | Table | Figure | Listing | Contents | SignOff | Planner
)
Section = Iterator[Element]


class Document(NamedTuple):
    name: str
    language: str
    title: str
    subtitle: str
    footer: str
    front: Sequence[Element]
    """What must fit on the first page."""
    elements: Sequence[Element]
