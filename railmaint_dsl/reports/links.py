"""Joins each figure to its source line and its method, and each named place to the data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from railmaint_dsl.reports.elements import (
    Element,
    Fact,
    Facts,
    Figure,
    Heading,
    Line,
    Link,
    Listing,
    Results,
    Table,
    Tiles,
)
from railmaint_dsl.reports.phrases import anchor_of
from railmaint_dsl.reports.sections.methods import METHODS
from railmaint_dsl.reports.translation import say

_MOST_LINES = 3000
"""Of a longer spec, only the lines that something links to are listed."""


def method_anchor(key: str) -> str:
    return f"method-{key}"


def with_inherited_origins(elements: Iterable[Element]) -> Iterator[Element]:
    """A heading without a source or methods has those of the one that it stands under."""
    above: list[Heading] = []
    for element in elements:
        if isinstance(element, Heading):
            above = [each for each in above if each.level < element.level]
            if above:
                source, methods = above[-1].source, above[-1].methods
                element = element._replace(
                    source=element.source or source, methods=element.methods or methods
                )
            above.append(element)
        yield element


def methods_used(elements: Iterable[Element]) -> list[str]:
    used: set[str] = set()
    for element in elements:
        if isinstance(element, Heading):
            used.update(element.methods)
        elif isinstance(element, Facts):
            used.update(method for fact in element.facts for method in fact.methods)
    return [key for key in METHODS if key in used]


class Linker:
    def __init__(
        self, results: Results, elements: Sequence[Element], numbers: Mapping[str, str]
    ) -> None:
        """`numbers` has the number of each method's section."""
        self._numbers, self._anchors = (
            numbers,
            {e.anchor for e in elements if isinstance(e, Heading)},
        )
        specs = [each for each in results["inputs"] if each["text"] is not None]
        self._specs = {e["path"]: (at, e["text"].count("\n") + 1) for at, e in enumerate(specs)}
        self._files = {each["path"]: "files" for each in results["inputs"]}
        self._files |= {name: anchor_of(name) for name in self._specs}
        tables = [*((m["file"], m) for m in results["matrices"]), *results["tables"].items()]
        self._files |= {t["file"]: anchor_of(name, t["source"]) for name, t in reversed(tables)}
        self._cited: set[str] = set()

    def linked(self, elements: Iterable[Element]) -> list[Element]:
        heading, done = Heading(0, ""), list[Element]()
        for element in elements:
            heading = element if isinstance(element, Heading) else heading
            done.append(self._linked(element, heading))
        return done

    def listed(self, elements: Iterable[Element]) -> list[Element]:
        """Gives the listings their lines, once all that cites them has been linked."""
        is_whole = sum(count for _, count in self._specs.values()) <= _MOST_LINES

        def lines(listing: Listing) -> Iterator[Line]:
            for number, text in enumerate(listing.text.rstrip("\n").split("\n"), 1):
                anchor = self._line_anchor(listing.file, number)
                if is_whole or anchor in self._cited:
                    yield Line(number, text.expandtabs(2), anchor * (anchor in self._cited))

        return [
            each._replace(text="", lines=list(lines(each))) if isinstance(each, Listing) else each
            for each in elements
        ]

    def _linked(self, element: Element, heading: Heading) -> Element:
        if isinstance(element, Facts):
            return Facts([self._fact(fact, heading) for fact in element.facts])
        if isinstance(element, Table):
            places = [at for at, column in enumerate(element.columns) if column.style == "source"]
            if links := {at: [self._target(row[at]) for row in element.rows] for at in places}:
                return element._replace(links=links)
        if isinstance(element, Heading) and element.source:
            return element._replace(origin=self._origin(heading.source, heading.methods, True))
        if isinstance(element, Table | Figure | Tiles) and heading.methods:
            return element._replace(origin=self._origin(heading.source, heading.methods))
        return element

    def _fact(self, fact: Fact, heading: Heading) -> Fact:
        origin = self._origin(fact.source or heading.source, fact.methods or heading.methods)
        return fact._replace(origin=origin, about=fact.about * (fact.about in self._anchors))

    def _origin(self, source: str, methods: Sequence[str], in_full: bool = False) -> list[Link]:
        links = [Link(source, self._target(source), say("Source"))] if source else []
        for key in methods:
            title, mark = (
                say("Method: {name}", name=say(METHODS[key].title)),
                f"§{self._numbers[key]}",
            )
            links.append(Link(f"{title}, {mark}" if in_full else mark, method_anchor(key), title))
        return links

    def _line_anchor(self, file: str, line: int) -> str:
        return f"L{self._specs[file][0]}-{line}"

    def _target(self, place: str) -> str:
        """A spec's line is in its listing. A table's row leads to how the table was read."""
        file, _, line = place.rpartition(":")
        if file in self._specs and line.isdecimal() and 0 < int(line) <= self._specs[file][1]:
            self._cited.add(anchor := self._line_anchor(file, int(line)))
            return anchor
        anchor = self._files.get(file) or self._files.get(place, "")
        return anchor * (anchor in self._anchors)
