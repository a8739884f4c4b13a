"""What every named block has."""

import math
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl.language.model import BlockBase, In, Result
from railmaint_dsl.language.readers.words import Text
from railmaint_dsl.language.values import show

Money = Annotated[float, In("money")]
Share = Annotated[float, In("%")]
Age = Annotated[float, In("unit")]
MaybeMoney = Annotated[float | None, In("money")]
MaybeShare = Annotated[float | None, In("%")]
MaybeAge = Annotated[float | None, In("unit")]


def finite(value: float) -> float | None:
    """What does not exist is null in the results."""
    return value if math.isfinite(value) else None


def tidy(number: float, noise: float = 0.0) -> float:
    """Without the last digits, which are rounding's and would differ between machines."""
    return float(f"{number:.12g}") + 0.0 if abs(number) > noise else 0.0


class FieldResult(Result):
    """A field or a `let` as it was written, its value if that is a plain one, and its place."""

    written: str
    value: str | None
    source: str


class BlockResult(Result):
    label: str | None
    note: str | None
    source: str
    fields: dict[str, FieldResult]


class Block(BlockBase):
    label: Annotated[str | None, Text("Hopper wagons")] = Field(
        None, description="The name that reports print."
    )
    note: Annotated[str | None, Text("Prices of March 2025")] = Field(
        None, description="The engineer's reason, which reports print."
    )

    def field_value(self, field: str) -> object:
        return getattr(self, field)

    def heading(self) -> dict[str, Any]:
        """The part of its results that every block has."""
        fields = {
            name: FieldResult(
                written=span.text, value=show(self.field_value(name)), source=span.place
            )
            for name, span in self.origin.fields.items()
            if name not in ("label", "note")
        }
        source = self.origin.span.place
        return {"label": self.label, "note": self.note, "source": source, "fields": fields}
