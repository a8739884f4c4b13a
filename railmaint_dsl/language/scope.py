"""What a field reader or a block may ask of the compilation that it is part of."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Protocol, TypeVar

from railmaint_dsl.diagnostics import Code, Log, Reported, Span
from railmaint_dsl.diagnostics.wording import look_alike, suggestion
from railmaint_dsl.language.values import Located, Value
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax.tree import Expr, Name

M = TypeVar("M")
Given = Expr | Located[Any]
"""An expression as written, or a value that came through a name."""


class Scope(Protocol):
    log: Log
    sources: Sources
    progress: Callable[[str], None]

    def evaluate(self, given: Given) -> Value: ...

    def evaluate_with(self, given: Given, names: Mapping[str, Value]) -> Value:
        """The same, where these names win over the spec's."""

    def evaluate_now(self, given: Given) -> Value:
        """The same, but the block in hand is not started again if this must wait for another."""

    def declares_value(self, name: str) -> bool:
        """Whether a `let` or a `parameter` has this name."""

    def names_of(self, kind: str) -> list[str]:
        """The names of all blocks of one kind."""

    def peek(self, model: type[M], name: str) -> M:
        """A block, or those of its fields that this model has, without solving it."""

    def setting(self, field: str, needed_by: Span) -> Any:
        """A field of the project; it is an error if the project does not give it."""

    def has_setting(self, field: str) -> bool: ...


def unknown(
    log: Log, code: Code, name: Name, known: Collection[str], message: str, otherwise: str = ""
) -> Reported:
    """Report a name that is not among `known`, with the one that was probably meant."""
    if log.is_crowded:
        return log.report(code, name.span, message, "mend the earlier errors first")
    if twin := look_alike(name.text, known):
        hint = f"the two look the same; retype one so that both read `{twin[0]}`"
        return log.report(Code.LOOK_ALIKE_LETTER, name.span, twin[1], hint)
    return log.report(code, name.span, message, suggestion(name.text, known, otherwise))
