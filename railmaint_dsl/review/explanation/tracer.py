"""Follows a value back through results, fields and names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from railmaint_dsl.blocks import PLURALS
from railmaint_dsl.blocks.fleet.results import FleetResult
from railmaint_dsl.diagnostics import Code, Log, Reported, Source, Span
from railmaint_dsl.diagnostics.wording import counted, shortened
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.program import PROJECT, PROJECT_KEY
from railmaint_dsl.language.records import Declared, Record, description_of, plain
from railmaint_dsl.language.values import Absent, Column, Items, Located, Value, show
from railmaint_dsl.review.explanation import Step
from railmaint_dsl.review.explanation.causes import Input, Outcome, causes_of, settings_of
from railmaint_dsl.review.explanation.cells import cells_step, is_about, rows_of
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name

ARGUMENT = "PATH"
"""Stands for the file in the places of the path that is asked about."""
DEEPEST = 60


class Tracer:
    def __init__(self, run: Evaluation, depth: int = DEEPEST) -> None:
        self.run, self.program, self._depth_left = run, run.program, min(depth, DEEPEST)
        self._seen: set[object] = set()

    def explain(self, asked: str) -> Step:
        """`asked` is a path of results.json or of an expression. A fault is logged."""
        source = Source(ARGUMENT, ARGUMENT, asked)
        names = [
            Name(Span(source, *found.span()), unicodedata.normalize("NFC", found[1] or found[0]))
            for found in re.finditer(r'"([^"]+)"|[^."\[\]]+', asked)
        ]
        if not names:
            hint = "for example: bearing.policy.interval"
            raise self.run.log.report(
                Code.UNKNOWN_NAME, source.line_span(1), "this names nothing", hint
            )
        first, second = (name.text for name in [*names, names[0]][:2])
        kinds = [kind for kind, plural in PLURALS.items() if plural == first]
        if names[1:] and kinds and second in self.program.kinds.get(kinds[0], ()):
            return self._result(names[1:], None, is_asked=True)
        if (first,) not in self.program.nodes and names[1:]:
            requires = self.program.requires
            if first == "requirements" and second.isdecimal() and int(second) < len(requires):
                return self._expression("require", requires[int(second)].condition, None)
            names = names[1:2] if first == "values" else names
        self.run.evaluate_now(_as_expression(names))
        return self._path(names, None, is_asked=True)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """A field may be a bare word, which only its own reader understands."""
        log, self.run.log = self.run.log, Log()
        try:
            yield
        except Reported:
            pass
        finally:
            self.run.log = log

    def _value(self, expression: tree.Expr) -> Value | None:
        with self._quietly():
            return self.run.evaluate_now(expression)
        return None

    def _with_causes(self, step: Step, identity: object, causes: Iterable[Step]) -> Step:
        """`causes` is gone through only if they are to be shown."""
        if identity in self._seen:
            return Step(step.name, step.value, "as above")
        if self._depth_left == 0:
            return step
        self._seen.add(identity)
        self._depth_left -= 1
        found = tuple(causes)
        self._depth_left += 1
        return step._replace(causes=found)

    def _path(self, names: Sequence[Name], row_id: str | None, is_asked: bool = False) -> Step:
        key = self.program.resolve(list(names))
        assert key
        if isinstance(self.program.nodes[key], tree.BlockNode) and names[1:]:
            return self._result(names, row_id, is_asked)
        step = self._input(Input(key, [name.text for name in names[len(key) :][:1]]), row_id)
        if names[len(key) :] and (value := _shown(self._value(_as_expression(names)))):
            return Step(".".join(name.text for name in names), value, causes=(step,))
        return step

    def _input(self, given: Input, row_id: str | None) -> Step:
        node, name = (
            self.program.nodes[given.key],
            ".".join(given.key).replace(PROJECT_KEY, PROJECT),
        )
        if isinstance(node, tree.BlockNode):
            return self._block(name, node, row_id)
        value = node.value
        if isinstance(value, tree.MapOf) and given.entries:
            pairs = [
                p for p in value.pairs if not isinstance(p[0], Name) or p[0].text in given.entries
            ]
            value = value._replace(pairs=tuple(pairs))
        return self._expression(name, value, row_id, tuple(given.entries))

    def _expression(
        self, name: str, node: tree.Expr, row_id: str | None, part: object = ()
    ) -> Step:
        # A model such as a fit is no single value, and would be worked out again.
        calls = {n.function.text for n in tree.all_in(node) if isinstance(n, tree.Call)}
        is_model = not calls.isdisjoint(self.program.vocabulary.functions)
        value = None if is_model or isinstance(node, tree.MapOf) else self._value(node)
        written, shown = shortened(node.span.text, 200), _shown(value)
        if isinstance(value, Column) and (rows := self._rows(value, row_id)) and len(rows) == 1:
            shown = value.shown(rows[0])
        is_plain = (
            shown is None or isinstance(node, tree.Number | tree.Constant) or shown == written
        )
        step = Step(name, shown or written, node.span.place, None if is_plain else written)
        if not (leaves := list(self._leaves(node))):
            return step
        if tree.dotted_path(node):
            step = step._replace(how=None)
        causes = (self._leaf(leaf, row_id) for leaf in leaves)
        is_of_rows = (
            row_id if any(isinstance(self._value(leaf), Column) for leaf in leaves) else None
        )
        return self._with_causes(step, (name, part, is_of_rows), causes)

    def _leaves(self, node: tree.Expr) -> Iterator[tree.Expr]:
        """The names in it that the spec declares, each once, and the cells of a `for_each`."""
        paths = {tuple(n.text for n in tree.names_of(p)): p for p in tree.paths_in(node)}
        yield from (path for path in paths.values() if self.program.resolve(tree.names_of(path)))
        yield from (
            each for each in tree.all_in(node) if isinstance(each, Located) and each is not node
        )

    def _leaf(self, leaf: tree.Expr, row_id: str | None) -> Step:
        if names := tree.names_of(leaf):
            return self._path(names, row_id)
        return Step("a cell", _shown(self._value(leaf)), leaf.span.place)

    def _block(self, name: str, node: tree.BlockNode, row_id: str | None) -> Step:
        declared = self._value(Name(node.span, name)) if "." not in name else None
        step = Step(f"{node.kind.text} {name}", _shown(declared), node.span.place)
        return self._with_causes(step, (name, row_id), self._entries(name, node, row_id))

    def _entries(self, name: str, node: tree.BlockNode, row_id: str | None) -> Iterator[Step]:
        for entry in node.entries:
            if isinstance(entry, tree.Field) and entry.name.text not in ("label", "note"):
                yield self._expression(f"{name}.{entry.name.text}", entry.value, row_id)
            elif isinstance(entry, tree.BlockNode) and entry.name:
                yield self._block(f"{name}.{entry.name.text}", entry, row_id)
            elif isinstance(entry, tree.Arrow):
                causes = (
                    [self._leaf(leaf, None) for leaf in self._leaves(entry.weight)]
                    if entry.weight
                    else []
                )
                yield Step(
                    shortened(entry.span.text, 200), None, entry.span.place, None, tuple(causes)
                )
        yield from self._steps(settings_of(node.kind.text), row_id)
        declared = self.run.values.get((name,))
        cascade = (
            getattr(declared.result, "cascade", None) if isinstance(declared, Declared) else None
        )
        if cascade and cascade.probability:
            yield from self._steps([Outcome((name, "cascade", "cost"))], None)

    def _steps(self, causes: Iterable[Input | Outcome], row_id: str | None) -> Iterator[Step]:
        for cause in causes:
            if isinstance(cause, Outcome):
                at = self.program.span_of(cause.path[:1])
                yield self._result([Name(at, word) for word in cause.path], row_id)
            elif cause.key in self.program.nodes:
                yield self._input(cause, row_id)

    def _rows(self, column: Column, row_id: str | None) -> list[int] | None:
        table = self.run.values.get((column.table,))
        members = table.members.values() if isinstance(table, Declared) else ()
        columns = [each for each in members if isinstance(each, Column)]
        return rows_of(row_id, columns) or ([] if is_about(self._peers(row_id), columns) else None)

    def _peers(self, row_id: str | None) -> set[str]:
        """The other vehicles of its fleet."""
        results = (each.result for each in self.run.values.values() if isinstance(each, Declared))
        fleets = (each.vehicles for each in results if isinstance(each, FleetResult))
        return {name for fleet in fleets if row_id in fleet for name in fleet}

    def _result(self, names: Sequence[Name], row_id: str | None, is_asked: bool = False) -> Step:
        declared = self.run.evaluate_now(names[0])
        assert isinstance(declared, Declared)
        block, path = declared.block, tuple(name.text for name in names[1:])
        node, name = self.program.nodes[block.name,], ".".join([block.name, *path])
        assert isinstance(node, tree.BlockNode)
        if not path:
            return self._block(name, node, row_id)
        value: Value = declared
        for member in names[1:]:
            value = self.run.member_now(value, member)
        if isinstance(value, Column) and block.word == "table":
            return cells_step(name, value, self._rows(value, row_id))
        dependencies = self.program.kinds.get("dependencies", [])
        causes = causes_of(block, declared.result, path, dependencies)
        how = (causes and causes.how) or (
            description_of(block.result_type, path) if is_asked else None
        )
        row_id = (causes and causes.row_id) or row_id
        if causes and causes.each != [Input((block.name,))]:
            steps = self._steps(causes.each, row_id)
        else:
            steps = self._entries(block.name, node, row_id)
        return self._with_causes(Step(name, _shown(value), node.span.place, how), name, steps)


def _as_expression(names: Sequence[Name]) -> tree.Expr:
    node: tree.Expr = names[0]
    for name in names[1:]:
        node = tree.Member(node.span.to(name.span), node, name)
    return node


def _shown(value: Value | None) -> str | None:
    value = value if value is None else plain(value)
    if isinstance(value, Items):
        items = [_shown(item.value) for item in value.items]
        return shortened(", ".join(filter(None, items)), 200) if all(items) else None
    if isinstance(value, Column):
        return counted(len(value.cells), "value")
    if isinstance(value, Record):
        return None
    return "none" if isinstance(value, Absent) else value if isinstance(value, str) else show(value)
