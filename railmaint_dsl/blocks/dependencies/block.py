"""The block itself: its arrows, and the ranking of what they cost."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.dependencies.matrix import arrows_in, not_a_component
from railmaint_dsl.blocks.dependencies.results import DependenciesResult
from railmaint_dsl.blocks.table import files
from railmaint_dsl.diagnostics import Code, Reported, gather
from railmaint_dsl.language.binding import Arrows, Link
from railmaint_dsl.language.readers.numbers import PROBABILITY, Whole
from railmaint_dsl.language.readers.words import Choice, Text
from railmaint_dsl.language.scope import Scope

_AS_FOR_A_TABLE = "Of the `matrix`, as for a table."


class Dependencies(Block):
    """Which failures damage which other components. All such blocks act together."""

    word = "dependencies"
    result_type = DependenciesResult

    arrows: Annotated[list[Link], Arrows(PROBABILITY, "relay -> coil, fuse with 50%")] = Field(
        [], description="Each is certain, unless it has a probability."
    )
    matrix: Annotated[str | None, Text("dependencies.csv")] = Field(
        None, description="A file of probabilities, with components' names along its top and side."
    )
    causes: Annotated[str | None, Choice(["columns", "rows"])] = Field(
        None, description="Where the `matrix` has the components that fail first."
    )
    sheet: Annotated[str | int | None, files.SHEET] = Field(None, description=_AS_FOR_A_TABLE)
    encoding: Annotated[str | None, files.ENCODING] = Field(None, description=_AS_FOR_A_TABLE)
    header_row: Annotated[range | None, files.HEADER_ROWS] = Field(
        None, description=_AS_FOR_A_TABLE
    )
    waves: Annotated[int | None, Whole(1, 1000, "1")] = Field(
        None,
        description="How many arrows in a row can fire. Give 1 if each is a total probability.",
    )

    def check(self, scope: Scope) -> None:
        if self.matrix is not None and self.causes is None:
            message = "a matrix can be read two ways, and `causes` does not say which"
            hint = "add `causes = columns` if each column is a failure that damages rows, or `rows`"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.at("matrix"), message, hint)
        how = self.origin.fields.keys() & {"causes", "sheet", "encoding", "header_row"}
        if self.matrix is None and (how or not self.arrows):
            because = "it says how to read one" if self.arrows else "it has no arrows"
            raise self.missing("matrix", because, scope)
        self.contents(scope)

    def contents(self, scope: Scope) -> tuple[frozenset[str], list[Link]]:
        """The components that it names, and its arrows."""
        return self.once(self._read, scope)

    def _read(self, scope: Scope) -> tuple[frozenset[str], list[Link]]:
        known = dict.fromkeys(scope.names_of("component"))

        def checked(link: Link) -> Link:
            if strangers := [end for end in link[:2] if end.text not in known]:
                for end in strangers:
                    not_a_component(end, known, scope)
                raise Reported
            if link.origin.text == link.target.text:
                message, hint = "a component cannot damage itself", "remove this arrow"
                raise scope.log.report(Code.CONFLICT, link.target.span, message, hint)
            return link._replace(weight=1.0) if link.weight is None else link

        links = gather(checked, self.arrows)
        names = [end.text for link in links for end in link[:2]]
        if self.matrix is not None:
            matrix = files.read_matrix(self, "matrix", list(known), scope)
            named, more = arrows_in(matrix, self.causes == "columns", known, scope)
            names, links = names + named, links + more
        return frozenset(names), links

    def solve(self, scope: Scope) -> DependenciesResult:
        from railmaint_dsl.blocks.dependencies.ranking import ranked

        return ranked(self, scope)
