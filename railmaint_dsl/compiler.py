"""From a spec's files to its results."""

from collections.abc import Callable, Iterator
from typing import Any

from railmaint_dsl.blocks import PLURALS, VOCABULARY
from railmaint_dsl.blocks.base import FieldResult
from railmaint_dsl.blocks.project import ProjectResult
from railmaint_dsl.diagnostics import Log, Span
from railmaint_dsl.diagnostics.record import main_span
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.many import dumped
from railmaint_dsl.language.program import PROJECT, PROJECT_KEY, Program
from railmaint_dsl.language.records import Declared, plain
from railmaint_dsl.language.requirements import RequirementResult, judge_requirements
from railmaint_dsl.language.row_blocks import read_program
from railmaint_dsl.language.values import show
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax import tree
from railmaint_dsl.version import FORMAT_VERSION, __version__

Results = dict[str, Any]


def check_spec(sources: Sources, log: Log) -> Program:
    """Everything short of the solvers."""
    program = read_program(sources, VOCABULARY, log)
    judge_requirements(Evaluation(program, sources, log, solving=False, progress=lambda _: None))
    return program


def solve_spec(sources: Sources, log: Log, progress: Callable[[str], None]) -> Results | None:
    """The results, or None if there is an error. A spec that fails the check is not solved."""
    progress("checking")
    program = check_spec(sources, log)
    if log.blocks_outputs:
        return None
    run = Evaluation(program, sources, log, solving=True, progress=progress)
    requirements = judge_requirements(run)
    if log.blocks_outputs:
        return None
    if None in run.values.values() or len(requirements) < len(program.requires):
        raise RuntimeError("a value was abandoned without a diagnostic")
    return _results(run, requirements)


def _results(run: Evaluation, requirements: list[RequirementResult]) -> Results:
    from railmaint_dsl.blocks.table.files import matrices_read

    blocks: Results = {plural: {} for plural in PLURALS.values()}
    project, values = ProjectResult().model_dump(mode="json"), {}
    for key, node in run.program.nodes.items():
        value = run.values.get(key)
        if isinstance(node, tree.Let) and value is not None:
            span = node.value.span
            let = FieldResult(written=span.text, value=show(plain(value)), source=span.place)
            values[node.name.text] = let.model_dump(mode="json")
        elif isinstance(node, tree.BlockNode) and isinstance(value, Declared):
            result = dumped(value.result)
            if key == (PROJECT_KEY,):
                project = result
            else:
                blocks[PLURALS[value.block.word]][key[0]] = result
    return {
        "format_version": FORMAT_VERSION,
        "rms_version": __version__,
        "spec": run.sources.spec.name,
        "inputs": [{"path": name, "sha256": sha} for name, sha in run.sources.hashes().items()],
        "matrices": [each.model_dump(mode="json") for each in matrices_read(run.sources)],
        "project": project,
        "assumptions": list(_assumptions(run)),
        "warnings": [
            {"code": found.code, "message": found.message, "source": main_span(found).place}
            for found in run.log.diagnostics
            if found.severity == "warning"
        ],
        "requirements": [requirement.model_dump(mode="json") for requirement in requirements],
        "values": values,
        **blocks,
    }


def _assumptions(run: Evaluation) -> Iterator[dict[str, str]]:
    """Each `assumed(...)`, under the name of the field or `let` that holds it."""
    assumed = run.evaluator.assumptions
    holders: list[tuple[str, tree.Expr]] = [
        (".".join(key).replace(PROJECT_KEY, PROJECT), node.value)
        for key, node in run.program.nodes.items()
        if not isinstance(node, tree.BlockNode)
    ]
    holders += [("require", require.condition) for require in run.program.requires]
    for name, expression in holders if assumed else ():
        for span in sorted(_call_spans(expression), key=lambda span: span.start):
            if span in assumed:
                value, reason = assumed[span]
                yield {"name": name, "value": value, "reason": reason, "source": span.place}


def _call_spans(expression: tree.Expr) -> Iterator[Span]:
    pending = [expression]
    while pending:
        node = pending.pop()
        pending += tree.children(node)
        if isinstance(node, tree.Call):
            yield node.span
