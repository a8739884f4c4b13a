"""`state_log`: each vehicle's state over time."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.rows import AnyColumn, CellFaults, Cells, OfKind, Rows, one_table
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.language.readers.numbers import ELAPSED, Amount
from railmaint_dsl.language.readers.structures import Entry, Keyed, OneOrMore, PerRow
from railmaint_dsl.language.readers.words import Choice, Day, Text, Word
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.syntax.tree import Name

TIMES = OfKind(["date", "number"], "a column of dates, or of time since any start", "log.when")
_SINCE = Amount(ELAPSED.takes, "8 h", ELAPSED.dimensions, "any")


def check_times(times: Cells, field: str, scope: Scope) -> None:
    if times.value.kind == "number":
        PerRow(_SINCE, "number").convert(times.value, times.span, scope, field)


def check_is_state(name: Name, states: Collection[str], scope: Scope) -> None:
    if name.text not in states:
        message = f"no arrow has the state `{name.text}`"
        raise unknown(scope.log, Code.UNKNOWN_NAME, name, states, message)


class StateLog(Rows):
    """A row for each change of a vehicle's state, or for each look at it, in any order."""

    word = "state_log"

    id: Annotated[Cells, AnyColumn("text", "log.vehicle")] = Field(description="The vehicle.")
    time: Annotated[Cells, TIMES] = Field(description="When. A date's time of day counts.")
    state: Annotated[Cells, AnyColumn("text", "log.state")] = Field(description="Its state then.")
    kind: Annotated[Literal["snapshots", "changes"], Choice(["snapshots", "changes"])] = Field(
        description="With `snapshots`, anything may have happened between two rows. With "
        "`changes`, each state lasts until the vehicle's next row."
    )
    hour: Annotated[
        Cells | None, OfKind(["text", "number"], "a column of `08:30` or of hours", "log.hour")
    ] = Field(None, description="The time of day, if it has a column of its own.")
    until: Annotated[date | None, Day()] = Field(
        None,
        description="The last day that a log of changes covers; by default, up to its last row.",
    )
    codes: Annotated[
        dict[str, Entry[Name]],
        Keyed(
            Word("a state's name", "repair"), "a map from texts to states", '{ "ПР-1": planned }'
        ),
    ] = Field(
        {}, description="What the log's own codes mean, where they are not the states' names."
    )
    ignore: Annotated[tuple[str, ...], OneOrMore(Text("sold"))] = Field(
        (), description="Codes for time that is not counted, such as after a sale."
    )

    def check(self, scope: Scope) -> None:
        one_table([self.id, self.time, self.state, *filter(None, [self.hour])], scope)
        check_times(self.time, "time", scope)
        if self.hour:
            check_times(self.hour, "hour", scope)
        if self.until and (self.kind != "changes" or self.time.value.kind != "date"):
            message = "`until` is for a log of changes that has dates"
            raise scope.log.report(Code.CONFLICT, self.origin.at("until"), message, "remove it")
        faults = CellFaults(self, scope)
        for field in ("id", "time", "state", "hour"):
            faults.need(field, "fill in the cell, or remove the row")
        faults.report()

    def meanings(self, states: Sequence[str], scope: Scope) -> dict[str, int]:
        """The number of the state that each text in the log stands for, or -1 if it is ignored."""
        known = {name: number for number, name in enumerate(states)}
        for entry in self.codes.values():
            check_is_state(entry.value, known, scope)
        known |= {code: known[entry.value.text] for code, entry in self.codes.items()}
        known |= dict.fromkeys(self.ignore, -1)
        cells = self.state.value.cells
        texts = list(dict.fromkeys(cells))

        def meaning(text: str) -> int:
            return known[
                text
                if text in known
                else self.resolve("state", text, cells.index(text), known, scope)
            ]

        # A column of ids in its place would otherwise give an error for each.
        gather(meaning, [text for text in texts if text not in known][:10])
        return {text: meaning(text) for text in texts}
