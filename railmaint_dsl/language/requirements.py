"""`require`: a condition over values and results. A failure shows each operand and its origin."""

from collections.abc import Iterator
from itertools import islice

from pydantic import Field

from railmaint_dsl.diagnostics import Code, Mark, Reported
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.language.collections import as_column
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.model import Result
from railmaint_dsl.language.operands import operand
from railmaint_dsl.language.operators import COMPARISONS
from railmaint_dsl.language.records import Record, plain
from railmaint_dsl.language.values import Column, Located, Value, describe, show
from railmaint_dsl.syntax import tree

_JOINTS = COMPARISONS | {"and", "or", "not"}
_MOST_MARKS, _MOST_SHOWN, _MOST_CASES = 8, 5, 50


class Case(Result):
    of: str = Field(description="The `all`, `any` or `count` that it counts in.")
    item: str = Field(description="Which row, vehicle or visit.")
    values: dict[str, str] = Field(description="Its operands.")
    source: str


class RequirementResult(Result):
    condition: str
    message: str | None
    holds: bool
    operands: dict[str, str] = Field(description="The value of each side, and of each name in it.")
    origins: dict[str, str] = Field(description="Where each name is declared or worked out.")
    cases: list[Case] = Field(description="The first items of collections that make it fail.")
    source: str


def judge_requirements(run: Evaluation) -> list[RequirementResult]:
    judged = []
    for require in run.program.requires:
        try:
            judged.append(_Judgement(require, run).result())
        except Reported:
            continue
    return judged


def _written(node: tree.Expr) -> str:
    return " ".join(node.span.text.split())


class _Judgement:
    def __init__(self, require: tree.Require, run: Evaluation) -> None:
        self.require, self.run = require, run
        self.operands: dict[str, str] = {}
        self.origins: dict[str, str] = {}
        self.cases: list[Case] = []
        self.marks: list[Mark] = []

    def result(self) -> RequirementResult:
        (condition, message), log = self.require, self.run.log
        holds = self.run.evaluate_now(condition)
        if not isinstance(holds, bool):
            hint = "compare two single values: `require bearing.policy.risk <= 10%`"
            if isinstance(holds, Column) and holds.kind == "flag":
                hint = "put `all(...)` or `any(...)` round it"
            cause = f"`require` takes a condition, but this is {describe(plain(holds))}"
            raise log.report(Code.WRONG_TYPE, condition.span, cause, hint)
        for side, is_wanted in _sides(condition):
            self._note(side)
            if not holds and isinstance(side, tree.Call):
                self._note_cases(side, is_wanted)
            for name in () if tree.dotted_path(side) else tree.paths_in(side):
                self._note(name)
        if not holds:
            cause = f"requirement fails: {message or shortened(condition.span.text)}"
            hint = "change the inputs so that it holds, or the requirement if it is wrong"
            marks = self.marks[: _MOST_MARKS + _MOST_SHOWN]
            log.report(Code.REQUIREMENT_FAILS, condition.span, cause, hint, *marks)
        return RequirementResult(
            condition=_written(condition),
            message=message,
            holds=holds,
            operands=self.operands,
            origins=self.origins,
            cases=self.cases,
            source=condition.span.place,
        )

    def _note(self, node: tree.Expr) -> None:
        program, written, origin = self.run.program, _written(node), ""
        if (path := tree.dotted_path(node)) and not (key := program.resolve(path)):
            # A bare word, such as a unit.
            return
        if path and key:
            self.origins[written] = program.span_of(key).place
            block = program.nodes[key]
            owner = (
                f"{block.kind.text} `{path[0].text}` at "
                if isinstance(block, tree.BlockNode)
                else ""
            )
            origin = f", from {owner}{self.origins[written]}"
        if written not in self.operands and (shown := show(plain(self.run.evaluate_now(node)))):
            self.operands[written] = shown
            self.marks.append(Mark(node.span, shown + origin))

    def _column(self, node: tree.Expr) -> Value:
        found = as_column(Located(node.span, self.run.evaluate_now(node)), self.run)
        return operand(found, self.run).value if isinstance(found.value, Record) else found.value

    def _note_cases(self, call: tree.Call, is_wanted: bool) -> None:
        """The items that break an `all`, that make an unwanted `any`, or that are counted."""
        name = call.function.text
        if name not in ("all", "any", "count") or (name == "all" and not is_wanted):
            return
        inner = call.arguments[0].value
        if not isinstance(column := self._column(inner), Column):
            return
        cells = column.cells
        held = [row for row, cell in enumerate(cells) if cell is not False and cell is not None]
        shows_failures = name == "all" or (name == "any" and is_wanted and not held)
        rows = sorted(set(range(len(cells))) - set(held)) if shows_failures else held
        if name == "any" and is_wanted and held:
            return
        if name != "count":
            summary = f"{len(rows):,} of {len(cells):,} {'fail' if shows_failures else 'hold'}"
            self.operands[_written(call)] = summary
            self.marks = [
                m._replace(label=summary) if m.span == call.span else m for m in self.marks
            ]
        sides = [(_written(side), self._column(side)) for side, _ in _sides(inner)]
        columns = [(t, c) for t, c in sides if isinstance(c, Column) and c.table == column.table]
        for number, row in enumerate(islice(rows, _MOST_CASES)):
            (span, item), values = column.locate(row), {t: c.shown(row) for t, c in columns}
            self.cases.append(
                Case(of=_written(call), item=item, values=values, source=column.place(row))
            )
            if number < _MOST_SHOWN:
                said = [value for value in values.values() if value != item]
                self.marks.append(Mark(span, ": ".join(filter(None, [item, ", ".join(said)]))))


def _sides(condition: tree.Expr) -> Iterator[tuple[tree.Expr, bool]]:
    """The sides of each comparison but those written out, and whether no `not` stands over each."""
    pending = [(condition, True)]
    while pending:
        node, is_wanted = pending.pop()
        is_joint = isinstance(node, tree.Binary | tree.Unary) and node.operator in _JOINTS
        if is_joint or isinstance(node, tree.Group):
            is_wanted ^= isinstance(node, tree.Unary)
            pending += [(child, is_wanted) for child in reversed(tree.children(node))]
        elif not isinstance(node, tree.Number | tree.Constant):
            yield node, is_wanted
