"""Evaluates a program's declarations in dependency order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

from railmaint_dsl.diagnostics import Code, Log, Mark, Reported, Span
from railmaint_dsl.language.binding import bind_block
from railmaint_dsl.language.expressions import Evaluator
from railmaint_dsl.language.model import BlockBase, Model, add_field, slots
from railmaint_dsl.language.program import PROJECT, PROJECT_KEY, Key, Program
from railmaint_dsl.language.records import Declared
from railmaint_dsl.language.scope import Given, unknown
from railmaint_dsl.language.values import Value
from railmaint_dsl.solvers import SolverError
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import PLURALS, UNITS, Quantity

T = TypeVar("T")


class _Needs(Exception):
    """The declaration in hand must wait for another. This keeps long chains off the stack."""

    def __init__(self, key: Key, at: Span) -> None:
        self.key, self.at = key, at


class Evaluation:
    """One pass over a program, and the `Scope` of everything in it."""

    def __init__(
        self,
        program: Program,
        sources: Sources,
        log: Log,
        solving: bool,
        progress: Callable[[str], None],
        only: Sequence[str] | None = None,
    ) -> None:
        """With `only`, just those declarations are evaluated, and what they need."""
        self.program, self.sources, self.log, self.progress = program, sources, log, progress
        self.solving = solving
        self.evaluator = Evaluator(self, program.vocabulary.functions)
        self.values: dict[Key, Value | None] = {}
        """None for a declaration that failed."""
        self._waiting: dict[Key, Span] = {}
        """The declarations under way, each with the place where it asked for the next."""
        self._missing_settings: set[str] = set()
        self._peeked: dict[tuple[type, str], Model | None] = {}
        for key in self._likely_order() if only is None else [(name,) for name in only]:
            self._settle(key)

    def evaluate(self, given: Given) -> Value:
        return self.evaluator.evaluate(given)

    def evaluate_with(self, given: Given, names: Mapping[str, Value]) -> Value:
        self.evaluator.own_names = names
        try:
            return self.evaluate(given)
        finally:
            self.evaluator.own_names = {}

    def evaluate_now(self, given: Given) -> Value:
        """Evaluate an expression, and on the spot all that it needs."""
        return self._at_once(lambda: self.evaluate(given))

    def member_now(self, owner: Value, name: Name) -> Value:
        return self._at_once(lambda: self.evaluator.member(owner, name))

    def _at_once(self, work: Callable[[], T]) -> T:
        """Settle what this work needs here, without starting the declaration in hand again."""
        while True:
            try:
                return work()
            except _Needs as need:
                if self._waiting:
                    self._waiting[next(reversed(self._waiting))] = need.at
                self._settle(need.key)

    def peek(self, model: type[T], name: str) -> T:
        if (model, name) not in self._peeked and name not in self.program.broken:
            node, fields = self.program.nodes[name,], cast(type[Model], model)
            assert isinstance(node, tree.BlockNode)
            if model is not self.program.vocabulary.blocks[node.kind.text]:
                own = [
                    e
                    for e in node.entries
                    if isinstance(e, tree.Invalid)
                    or (isinstance(e, tree.Field) and e.name.text in slots(fields))
                ]
                node = node._replace(entries=tuple(own))
            try:
                self._peeked[model, name] = self._at_once(
                    lambda: bind_block(fields, node, name, self)
                )
            except Reported:
                self._peeked[model, name] = None
        if (found := self._peeked.get((model, name))) is None:
            raise Reported
        return cast(T, found)

    def declares_value(self, name: str) -> bool:
        is_parameter = name in self.program.kinds.get("parameter", ())
        return is_parameter or isinstance(self.program.nodes.get((name,)), tree.Let)

    def names_of(self, kind: str) -> list[str]:
        return [*self.program.kinds.get(kind, ()), *sorted(self.program.broken)]

    def has_setting(self, field: str) -> bool:
        return (PROJECT_KEY, field) in self.program.nodes

    def setting(self, field: str, needed_by: Span) -> Any:
        if self.has_setting(field):
            return self._value_of((PROJECT_KEY, field), needed_by)
        program = self.program
        if program.incomplete or PROJECT in program.broken or field in self._missing_settings:
            raise Reported
        if (PROJECT_KEY,) in program.nodes and (PROJECT_KEY,) not in self._waiting:
            # A misspelt field there is the cause, and has its own error.
            self._value_of((PROJECT_KEY,), needed_by)
        self._missing_settings.add(field)
        addition = add_field(slots(program.vocabulary.blocks[PROJECT])[field])
        message = f"this needs the project's `{field}`, which is not given"
        hint = f"{addition} inside `project {{ }}`"
        raise self.log.report(Code.MISSING_FIELD, needed_by, message, hint)

    def look_up(self, path: list[Name]) -> tuple[Value, int]:
        first, program = path[0], self.program
        if first.text in program.broken:
            raise Reported
        if key := program.resolve(path):
            return self._value_of(key, first.span.to(path[len(key) - 1].span)), len(key)
        if program.incomplete:
            raise Reported
        message = f"nothing is called `{first.text}`"
        hint = f"declare it with `let {first.text} = ...`, or put it in quotes if it is text"
        if first.text in UNITS or first.text in PLURALS:
            hint = "a unit follows its number and has no spaces in it, as in `7 h/day`"
        elif first.text in program.vocabulary.functions:
            hint = f"`{first.text}` is a function: write `{first.text}(...)`, with the brackets"
        else:
            known = () if self.log.is_crowded else [*self.evaluator.own_names, *program.names]
            raise unknown(
                self.log,
                Code.UNKNOWN_NAME,
                first,
                known,
                message,
                hint,
            )
        raise self.log.report(Code.UNKNOWN_NAME, first.span, message, hint)

    def _value_of(self, key: Key, at: Span) -> Value:
        if key in self._waiting:
            raise self._report_cycle(key, at)
        if key not in self.values:
            raise _Needs(key, at)
        if (value := self.values[key]) is None:
            raise Reported
        return value

    def _settle(self, first: Key) -> None:
        owner = self.log.owner
        if first not in self.values:
            self._waiting[first] = self.program.span_of(first)
        while first in self._waiting:
            key = next(reversed(self._waiting))
            self.log.owner = self._home_of(key)
            try:
                self.values[key] = self._compute(key)
            except Reported:
                self.values[key] = None
            except _Needs as need:
                self._waiting[key] = need.at
                self._waiting[need.key] = need.at
                continue
            del self._waiting[key]
        self.log.owner = owner

    def _home_of(self, key: Key) -> Span:
        """Its place in a spec. A block that stands for a table's row has its name in that row."""
        node = self.program.nodes[key]
        is_of_row = (
            isinstance(node, tree.BlockNode) and node.name and node.kind.span == node.name.span
        )
        fields = (
            [e for e in node.entries if isinstance(e, tree.Field)]
            if isinstance(node, tree.BlockNode) and is_of_row
            else []
        )
        return fields[0].name.span if fields else self.program.span_of(key)

    def _compute(self, key: Key) -> Value:
        node, blocks = self.program.nodes[key], self.program.vocabulary.blocks
        if isinstance(node, tree.BlockNode):
            path = node.name.text if node.name else PROJECT
            model = blocks[node.kind.text]
            is_known = (model, path) in self._peeked
            block = self.peek(model, path) if is_known else bind_block(model, node, path, self)
            return self._declared(block)
        if key[0] == PROJECT_KEY and (slot := slots(blocks[PROJECT]).get(key[1])):
            setting: Value | int = slot.reader.read(node.value, self, slot.name)
            return Quantity(float(setting)) if type(setting) is int else cast(Value, setting)
        return self.evaluate(node.value)

    def _declared(self, block: BlockBase) -> Declared:
        if self.solving:
            self.progress(block.describe())
        try:
            return Declared(block, self, self.solving)
        except SolverError as error:
            message = f"{block.describe()} has no answer: {error}"
            hint = "check its values, their units and its limits"
            raise self.log.report(Code.NOT_SOLVED, block.origin.span, message, hint) from None
        except MemoryError:
            message = f"{block.describe()} needs more memory than this machine gives"
            raise self.log.report(
                Code.TOO_LARGE, block.origin.span, message, "make it smaller"
            ) from None

    def _report_cycle(self, key: Key, at: Span) -> Reported:
        keys = list(self._waiting)
        asks = {**self._waiting, keys[-1]: at}
        ring = keys[keys.index(key) :]
        lead = min(ring, key=lambda k: (asks[k].source.name, asks[k].start))
        ring = ring[ring.index(lead) :] + ring[: ring.index(lead)]
        names = [f"`{'.'.join(k).replace(PROJECT_KEY, PROJECT)}`" for k in [*ring, lead]]
        marks = [Mark(asks[k], f"{names[i]} needs {names[i + 1]}") for i, k in enumerate(ring[:5])]
        message = f"{names[0]} depends on itself"
        if len(ring) > 1:
            message += f", through {', '.join(names[1:-1][:4])}{' and more' * (len(ring) > 5)}"
        hint = "give one of them a value that does not depend on the others"
        return self.log.report(Code.CYCLE, marks[0], message, hint, *marks[1:])

    def _likely_order(self) -> Iterator[Key]:
        """Each declaration after those that it mentions, so that few have to wait.

        A bare word may only look like a name, so this order decides nothing by itself.
        """
        seen: set[Key] = set()
        roots = (key for key in self.program.nodes if len(key) == 1)
        trail: list[tuple[Key, Iterator[Key]]] = [((), roots)]
        while trail:
            key, mentions = trail[-1]
            if following := next((k for k in mentions if k not in seen), None):
                seen.add(following)
                trail.append((following, self._mentions(following)))
            else:
                trail.pop()
                if key:
                    yield key

    def _mentions(self, key: Key) -> Iterator[Key]:
        node = self.program.nodes[key]
        pending = list(tree.expressions(node)) if isinstance(node, tree.BlockNode) else [node.value]
        while pending:
            expression = pending.pop()
            if not (path := tree.dotted_path(expression)):
                pending += tree.children(expression)
            elif found := self.program.resolve(path):
                yield found
