"""`require`: a condition over values and results, with each operand shown when it fails."""

from collections.abc import Iterator

from railmaint_dsl.diagnostics import Code, Mark, Reported
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.model import Result
from railmaint_dsl.language.operators import COMPARISONS
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.values import describe, show
from railmaint_dsl.syntax import tree


class RequirementResult(Result):
    condition: str
    message: str | None
    holds: bool
    operands: dict[str, str]
    source: str


def judge_requirements(run: Evaluation) -> list[RequirementResult]:
    judged = []
    for require in run.program.requires:
        try:
            judged.append(_judge(require, run))
        except Reported:
            continue
    return judged


def _judge(require: tree.Require, run: Evaluation) -> RequirementResult:
    span = require.condition.span
    holds = run.evaluate_now(require.condition)
    if not isinstance(holds, bool):
        message = f"`require` takes a condition, but this is {describe(plain(holds))}"
        hint = "compare two single values: `require bearing.policy.risk <= 10%`"
        raise run.log.report(Code.WRONG_TYPE, span, message, hint)
    marks = [
        Mark(side.span, shown)
        for side in _operands(require.condition)
        if (shown := show(plain(run.evaluate_now(side))))
    ]
    if not holds:
        message = f"requirement fails: {require.message or shortened(span.text)}"
        hint = "change the inputs so that it holds, or the requirement if it is wrong"
        run.log.report(Code.REQUIREMENT_FAILS, span, message, hint, *marks[:8])
    return RequirementResult(
        condition=" ".join(span.text.split()),
        message=require.message,
        holds=holds,
        operands={" ".join(mark.span.text.split()): mark.label for mark in marks},
        source=span.place,
    )


def _operands(condition: tree.Expr) -> Iterator[tree.Expr]:
    """The sides of each comparison, leaving out those whose value is written out."""
    joints = COMPARISONS | {"and", "or", "not"}
    pending = [condition]
    while pending:
        node = pending.pop()
        is_joint = isinstance(node, tree.Binary | tree.Unary) and node.operator in joints
        if is_joint or isinstance(node, tree.Group):
            pending += reversed(tree.children(node))
        elif not isinstance(node, tree.Number | tree.Constant):
            yield node
