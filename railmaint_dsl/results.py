"""Puts results.json together, and says what shape it has."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema

from railmaint_dsl.blocks import PLURALS, VOCABULARY
from railmaint_dsl.blocks.base import FieldResult
from railmaint_dsl.blocks.project import ProjectResult
from railmaint_dsl.blocks.table.files import MatrixResult, matrices_read
from railmaint_dsl.diagnostics import Diagnostic
from railmaint_dsl.diagnostics.record import main_span
from railmaint_dsl.language.allowances import Silenced
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.many import dumped
from railmaint_dsl.language.model import Result
from railmaint_dsl.language.overrides import Override
from railmaint_dsl.language.program import PROJECT, PROJECT_KEY
from railmaint_dsl.language.records import Declared, plain
from railmaint_dsl.language.requirements import RequirementResult
from railmaint_dsl.language.values import show
from railmaint_dsl.outputs import digest
from railmaint_dsl.syntax import tree
from railmaint_dsl.version import FORMAT_VERSION, __version__


class Input(Result):
    path: str = Field(description="From the spec's folder.")
    sha256: str
    text: str | None = Field(description="Of a spec; null for any other file.")


class OverrideResult(Result):
    name: str
    written: str = Field(description="The value that was set.")
    was: str = Field(description="The spec's own.")
    source: str


class Assumption(Result):
    name: str
    value: str
    reason: str
    source: str


class WarningResult(Result):
    code: str
    name: str
    message: str
    source: str


class SilencedResult(WarningResult):
    reason: str | None
    allowed_at: str = Field(description="The comment's file and line.")


class Head(Result):
    """All but the blocks."""

    format_version: int
    rms_version: str
    spec: str = Field(description="The name of the spec's file.")
    inputs: list[Input]
    overrides: list[OverrideResult] = Field(description="With any, the results are a what-if.")
    matrices: list[MatrixResult]
    project: ProjectResult
    assumptions: list[Assumption]
    warnings: list[WarningResult]
    silenced: list[SilencedResult]
    requirements: list[RequirementResult]
    values: dict[str, FieldResult] = Field(description="Each `let`.")


def results_of(
    run: Evaluation,
    requirements: list[RequirementResult],
    overrides: list[Override],
    silenced: list[Silenced],
) -> dict[str, Any]:
    blocks: dict[str, Any] = {plural: {} for plural in PLURALS.values()}
    project, values = ProjectResult(), {}
    for key, node in run.program.nodes.items():
        value = run.values.get(key)
        if isinstance(node, tree.Let) and value is not None:
            span = node.value.span
            values[key[0]] = FieldResult(
                written=span.text, value=show(plain(value)), source=span.place
            )
        elif isinstance(value, Declared) and isinstance(value.result, ProjectResult):
            project = value.result
        elif isinstance(node, tree.BlockNode) and isinstance(value, Declared):
            blocks[PLURALS[value.block.word]][key[0]] = dumped(value.result)
    texts = run.sources.spec_texts()
    head = Head(
        format_version=FORMAT_VERSION,
        rms_version=__version__,
        spec=run.sources.spec.name,
        inputs=[
            Input(path=name, sha256=digest(data), text=texts.get(name))
            for name, data in run.sources.contents().items()
        ],
        overrides=[
            OverrideResult(
                name=new.name.text,
                written=new.value.span.text,
                was=old.value.span.text,
                source=old.name.span.place,
            )
            for new, old in overrides
        ],
        matrices=list(matrices_read(run.sources)),
        project=project,
        assumptions=list(_assumptions(run)),
        warnings=[
            WarningResult(**_about(each))
            for each in run.log.diagnostics
            if each.severity == "warning"
        ],
        silenced=[
            SilencedResult(
                **_about(warning), reason=allowed.reason, allowed_at=allowed.comment.place
            )
            for warning, allowed in silenced
        ],
        requirements=requirements,
        values=values,
    )
    return head.model_dump(mode="json") | blocks


def _about(warning: Diagnostic) -> dict[str, str]:
    source = main_span(warning).place
    return {
        "code": warning.code,
        "name": warning.name,
        "message": warning.message,
        "source": source,
    }


def _assumptions(run: Evaluation) -> Iterator[Assumption]:
    """Each `assumed(...)`, under the name of the field or `let` that holds it."""
    assumed = run.evaluator.assumptions
    holders: list[tuple[str, tree.Expr]] = [
        (".".join(key).replace(PROJECT_KEY, PROJECT), node.value)
        for key, node in run.program.nodes.items()
        if not isinstance(node, tree.BlockNode)
    ]
    holders += [("require", require.condition) for require in run.program.requires]
    for name, expression in holders if assumed else ():
        calls = [node.span for node in tree.all_in(expression) if isinstance(node, tree.Call)]
        for span in sorted(calls, key=lambda span: span.start):
            if span in assumed:
                value, reason = assumed[span]
                yield Assumption(name=name, value=value, reason=reason, source=span.place)


def nothing() -> dict[str, Any]:
    """The results of a spec that does not exist yet."""
    fields: dict[str, Any] = {name: [] for name in Head.model_fields}
    fields |= {"format_version": FORMAT_VERSION, "rms_version": __version__, "spec": ""}
    head = Head.model_validate(fields | {"values": {}, "project": ProjectResult()})
    return head.model_dump(mode="json") | {plural: {} for plural in PLURALS.values()}


def schema(is_closed: bool = False) -> dict[str, Any]:
    """A JSON Schema. Unless it `is_closed`, it admits the keys that later releases may add."""
    shapes = {plural: VOCABULARY.blocks[word].result_type for word, plural in PLURALS.items()}
    fields: dict[str, Any] = {name: (dict[str, shape], ...) for name, shape in shapes.items()}  # type: ignore[valid-type]
    whole = create_model("results.json", __base__=Head, **fields)
    found = whole.model_json_schema(mode="serialization", schema_generator=_Untitled)
    for shape in () if is_closed else [found, *found["$defs"].values()]:
        shape.pop("additionalProperties", None)
    found["properties"]["format_version"]["const"] = FORMAT_VERSION
    return {
        "$schema": _Untitled.schema_dialect,
        **found,
        "description": "What `rms compile` writes.",
    }


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def field_is_required(self, field: Any, total: bool) -> bool:
        """What has a default is written too."""
        return True

    def normalize_name(self, name: str) -> str:
        return super().normalize_name(name.removeprefix("railmaint_dsl."))
