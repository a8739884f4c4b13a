"""`--set name=value`: another value for a `let`, to try a what-if."""

from collections.abc import Mapping
from typing import NamedTuple

from railmaint_dsl.diagnostics import Code, Log, Reported, Source
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.program import Program
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import unknown
from railmaint_dsl.language.values import describe
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.parser import parse
from railmaint_dsl.units import Quantity

OPTION = "--set"
"""Stands for the file in their places."""


class Override(NamedTuple):
    new: tree.Let
    old: tree.Let


def apply_overrides(program: Program, given: Mapping[str, str], log: Log) -> list[Override]:
    text = "".join(
        " ".join(f"let {name} = {given[name]}".splitlines()) + "\n" for name in sorted(given)
    )
    lets = [key[0] for key, node in program.nodes.items() if isinstance(node, tree.Let)]
    applied = []
    for new in parse(Source(OPTION, OPTION, text), log) if given else ():
        if not isinstance(new, tree.Let):
            continue
        if isinstance(old := program.nodes.get((new.name.text,)), tree.Let):
            program.nodes[new.name.text,] = new
            applied.append(Override(new, old))
        elif not program.incomplete and new.name.text not in program.broken:
            hint = "only a `let` can be set: give the value a name with one, and use that name"
            message = f"the spec has no `let {new.name.text}`"
            unknown(log, Code.UNKNOWN_NAME, new.name, lets, message, hint)
    return applied


def check_overrides(overrides: list[Override], run: Evaluation) -> None:
    """A lost unit would otherwise pass wherever the value is only multiplied."""
    for new, old in overrides:
        try:
            values = [plain(run.evaluate_now(each.value)) for each in (new, old)]
        except Reported:
            continue
        if len({value.unit.dimension for value in values if isinstance(value, Quantity)}) > 1:
            message = (
                f"`{new.name.text}` is {describe(values[1])}, but this is {describe(values[0])}"
            )
            hint = f'give it a unit, all in quotes: {OPTION} "{new.name.text}={values[1]}"'
            run.log.report(Code.WRONG_UNIT, new.value.span, message, hint)
            run.program.broken.add(new.name.text)
