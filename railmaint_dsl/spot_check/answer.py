"""Assesses the table as it would be with the typed row, and only then records it."""

import time
from pathlib import Path
from typing import Any, NamedTuple

from railmaint_dsl import outputs
from railmaint_dsl.blocks.assessment.block import Assessment
from railmaint_dsl.blocks.assessment.results import AssessmentResult
from railmaint_dsl.blocks.table.block import Table
from railmaint_dsl.compiler import Compilation
from railmaint_dsl.diagnostics import Code, Diagnostic, Log
from railmaint_dsl.diagnostics.record import main_span
from railmaint_dsl.diagnostics.wording import listed, suggestion
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.program import Program
from railmaint_dsl.language.records import Declared
from railmaint_dsl.outputs.appending import append
from railmaint_dsl.sources import Sources
from railmaint_dsl.spot_check import BadQuestion, Question
from railmaint_dsl.spot_check.row import NewRow

_TRIES, _PAUSE_SECONDS = 20, 0.1
_ABOUT_THE_LIFE = {f"W{number}" for number in range(510, 515)}


class Answer(NamedTuple):
    diagnostics: tuple[Diagnostic, ...]
    results: dict[str, Any] | None = None


def answer(spec: Path, root: Path | None, question: Question) -> Answer:
    """Starts again if someone else records a reading in the meantime."""
    for _ in range(_TRIES):
        try:
            return _answer(Sources(spec, root), question)
        except outputs.Busy:
            time.sleep(_PAUSE_SECONDS)
    return _answer(Sources(spec, root), question)


def _answer(sources: Sources, question: Question) -> Answer:
    if question.record and not question.readings:
        raise BadQuestion("there are no readings to record")
    first = Compilation(sources)
    if (log := first.log).blocks_outputs:
        return _failure(log)
    name = _chosen(first.program, question.assessment)
    run = first.evaluation(solving=False, only=[name])
    # A check gives up silently on what depends on a result.
    if not log.blocks_outputs and run.values[name,] is None:
        run = first.evaluation(solving=True, only=[name])
    if log.blocks_outputs:
        return _failure(log)
    block = _declared(run, name).block
    assert isinstance(block, Assessment)
    table = _declared(run, block.id.value.table).block
    assert isinstance(table, Table)
    row = NewRow(block, table, question, run)
    trial = Compilation(_with_row(sources, row, question))
    if question.record:
        trial.check()
    run, log = trial.evaluation(solving=True, only=[name]), trial.log
    if log.blocks_outputs:
        return _failure(log)
    if question.readings and not _has_typed_row(run, row):
        raise BadQuestion(f"{table.describe()} would leave this row out; type all that it needs")
    results = _results(run, name, row.unit)
    if question.readings and (flagged := results["flagged"]):
        raise BadQuestion(f"{listed(flagged)} is outside its `plausible` range")
    if question.record and row.block.covariates and not row.has_reading:
        raise BadQuestion("there are no readings to record")
    if question.record:
        append(row.file.path, row.file.data, row.addition())
    results["recorded"] = results["source"] if question.record else None
    results["typed"] = bool(question.readings)
    return Answer(_bearing_on(results["source"], log, question.record), results)


def _failure(log: Log) -> Answer:
    return Answer(tuple(found for found in log.diagnostics if found.severity == "error"))


def _chosen(program: Program, asked: str | None) -> str:
    names = program.kinds.get("assessment", [])
    if not names:
        raise BadQuestion("this spec has no `assessment` block")
    if asked is None and len(names) > 1:
        raise BadQuestion(f"say which assessment with --assessment: {listed(names, 'or')}")
    if asked is not None and asked not in names:
        raise BadQuestion(f"there is no assessment `{asked}`; {suggestion(asked, names)}")
    return asked or names[0]


def _declared(run: Evaluation, name: str) -> Declared:
    found = run.values[name,]
    assert isinstance(found, Declared)
    return found


def _with_row(sources: Sources, row: NewRow, question: Question) -> Sources:
    file = row.file
    if not question.readings:
        if not row.own_rows:
            hint = suggestion(row.unit, set(row.block.id.value.cells), "type its readings")
            raise BadQuestion(f"{file.name} has no row for {row.unit}; {hint}")
        return sources.as_if(file)
    later = row.superseded()
    if not question.record:
        return row.in_place_of(later, sources)
    if later:
        place = row.block.id.value.place(later[0])
        hint = ". To keep a history across renewals, the assessment needs an `age` and a `date`"
        needs_more = not (row.block.age and row.block.date)
        raise BadQuestion(
            f"{row.unit} has a reading as late as this, in {place}{hint * needs_more}"
        )
    return sources.as_if(file._replace(data=file.data + row.addition()))


def _has_typed_row(run: Evaluation, row: NewRow) -> bool:
    table = _declared(run, row.table.name).block
    assert isinstance(table, Table)
    before = [*row.grid.lines[-1:], *(n for lines in row.grid.left_out.values() for n in lines)]
    return table.contents(run).grid.lines[-1] > max(before)


def _results(run: Evaluation, name: str, unit: str) -> dict[str, Any]:
    declared = _declared(run, name)
    block, result = declared.block, declared.result
    assert isinstance(block, Assessment) and isinstance(result, AssessmentResult)
    found = result.units[unit]
    return {
        "assessment": name,
        "id": unit,
        **result.model_dump(include={"unit", "plan_below", "stop_below"}),
        **found.model_dump(mode="json"),
        "reading_units": {c.name: c.shown_unit for c, _ in block.covariates},
        "flagged": [
            r for row in result.flagged if row.source == found.source for r in row.readings
        ],
    }


def _bearing_on(source: str, log: Log, is_recorded: bool) -> tuple[Diagnostic, ...]:
    """The warnings on this unit's row, and on the life."""
    return tuple(
        found
        for found in log.diagnostics
        if found.severity == "warning"
        and (is_recorded or found.code != Code.FUTURE_DATE.value)
        and (main_span(found).place == source or found.code in _ABOUT_THE_LIFE)
    )
