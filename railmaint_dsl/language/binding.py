"""Fills a model from a block's entries or a call's arguments, reporting every faulty one."""

from typing import Any, Generic, NamedTuple, TypeVar

from railmaint_dsl.diagnostics import Code, Log, Mark, Reported, Span
from railmaint_dsl.diagnostics.wording import nearest
from railmaint_dsl.language.model import Model, Origin, Reader, Slot, add_field, slots
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name

M = TypeVar("M", bound=Model)


class Nested(Reader[Any]):
    """Marks the field that collects nested blocks of one kind, by name."""

    def __init__(self, model: type[Model]) -> None:
        self.model = model
        self.takes = f"nested `{model.word}` blocks"


class Spare(Reader[Any]):
    """Marks the field that collects what no other field claims.

    In a block these are fields of any other name; in a call, the unnamed values after theirs.
    """

    def __init__(self, each: Reader[Any]) -> None:
        self.each = each
        self.takes = each.takes
        self.example = each.example


class Link(NamedTuple):
    origin: Name
    target: Name
    weight: Any


class Arrows(Reader[Any]):
    """Marks the field that collects a block's arrows, one `Link` for each target."""

    def __init__(self, weight: Reader[Any], example: str) -> None:
        self.weight, self.example = weight, example
        self.takes = f"arrows, `with` {weight.takes}"


def report_duplicate(log: Log, what: str, again: Span, first: Span) -> Reported:
    hint = "remove one of them, or give it another name"
    return log.report(Code.DUPLICATE, again, f"{what} twice", hint, Mark(first, "first here"))


def bind_block(model: type[M], node: tree.BlockNode, path: str, scope: Scope) -> M:
    title = f"{model.word} `{path}`" if node.name else f"`{model.word}`"
    binder = _Binder(model, title, scope)
    for entry in node.entries:
        try:
            if isinstance(entry, tree.Field):
                binder.named(entry.name, entry.value, spare_allowed=True)
            elif isinstance(entry, tree.BlockNode):
                binder.nested(entry, path)
            elif isinstance(entry, tree.Arrow):
                binder.arrow(entry)
            else:
                binder.excused.update(binder.fields)
                binder.failed = True
        except Reported:
            binder.failed = True
    return binder.finish(path, node.span)


def bind_call(model: type[M], node: tree.Call, scope: Scope) -> M:
    binder = _Binder(model, f"`{model.word}`", scope)
    after_named = False
    for position, (name, value) in enumerate(node.arguments):
        try:
            if name:
                after_named = True
                binder.named(name, value, spare_allowed=False)
            else:
                binder.unnamed(None if after_named else position, value)
        except Reported:
            binder.failed = True
    return binder.finish(model.word, node.span)


class _Binder(Generic[M]):
    def __init__(self, model: type[M], title: str, scope: Scope) -> None:
        self.model, self.title, self.scope, self.log = model, title, scope, scope.log
        every = slots(model).values()
        self.fields = {
            s.name: s for s in every if not isinstance(s.reader, Nested | Spare | Arrows)
        }
        self.kinds = {s.reader.model.word: s for s in every if isinstance(s.reader, Nested)}
        self.spare = next((s for s in every if isinstance(s.reader, Spare)), None)
        self.arrows = next((s for s in every if isinstance(s.reader, Arrows)), None)
        self.values: dict[str, Any] = {}
        self.spans: dict[str, Span] = {}
        self.claimed: dict[str, Span] = {}
        self.excused: set[str | None] = set()
        """Fields that were probably meant by an entry already reported."""
        self.failed = False

    def named(self, name: Name, given: Given, spare_allowed: bool) -> None:
        self._claim(name)
        if name.text in self.fields:
            self._fill(self.fields[name.text], given)
        elif self.spare and spare_allowed:
            self.spans[name.text] = given.span
            value = self._read_spare(self.spare, given, name.text)
            self.values.setdefault(self.spare.name, {})[name.text] = value
        else:
            self.excused.add(nearest(name.text, self.fields))
            message = f"{self.title} has no field `{name.text}`"
            hint = f"write it as a block: `{name.text} name {{`" if name.text in self.kinds else ""
            known = () if hint else self.fields
            raise unknown(self.log, Code.UNKNOWN_FIELD, name, known, message, hint)

    def unnamed(self, position: int | None, given: Given) -> None:
        if self.spare and (position is None or position >= len(self.fields)):
            value = self._read_spare(self.spare, given, self.model.word)
            self.values[self.spare.name] = (*self.values.get(self.spare.name, ()), value)
        elif position is None or position >= len(self.fields):
            self.excused.update(self.fields)
            form = ", ".join(f"{name} = ..." for name in self.fields)
            message = f"{self.title} cannot tell which field this value is for"
            hint = f"write `{self.model.word}({form})`"
            raise self.log.report(Code.UNKNOWN_FIELD, given.span, message, hint)
        else:
            slot = list(self.fields.values())[position]
            self._claim(Name(given.span, slot.name))
            self._fill(slot, given)

    def nested(self, node: tree.BlockNode, path: str) -> None:
        kind = node.kind.text
        if kind not in self.kinds:
            self.excused.update([kind, nearest(kind, self.fields)])
            hint = "is a `}` missing above this line?" * (not self.kinds)
            if kind in self.fields:
                hint = f"`{kind}` is a field: write `{kind} = {{`"
            message = f"{self.title} cannot hold a `{kind}` block"
            raise unknown(self.log, Code.UNKNOWN_BLOCK, node.kind, self.kinds, message, hint)
        if node.name is None:
            raise report_unnamed(self.log, node)
        self._claim(node.name)
        slot = self.kinds[kind]
        assert isinstance(slot.reader, Nested)
        block = bind_block(slot.reader.model, node, f"{path}.{node.name.text}", self.scope)
        self.values.setdefault(slot.name, {})[node.name.text] = block

    def arrow(self, entry: tree.Arrow) -> None:
        if self.arrows is None:
            message, hint = f"{self.title} takes no arrows", "write its fields as `name = value`"
            raise self.log.report(Code.UNKNOWN_FIELD, entry.span, message, hint)
        assert isinstance(self.arrows.reader, Arrows)
        weight = entry.weight and self.arrows.reader.weight.read(entry.weight, self.scope, "with")
        links = self.values.setdefault(self.arrows.name, [])
        links += [Link(entry.source, target, weight) for target in entry.targets]

    def finish(self, path: str, span: Span) -> M:
        for slot in self.fields.values():
            if slot.required and slot.name not in self.claimed and slot.name not in self.excused:
                message = f"{self.title} needs `{slot.name}`"
                self.log.report(Code.MISSING_FIELD, span, message, add_field(slot))
                self.failed = True
        if self.failed:
            raise Reported
        # The readers have validated each value, with a place for every complaint.
        origin = Origin(path, span, self.spans)
        values = self.model.completed(self.values, origin, self.scope)
        made = self.model.model_construct(origin=origin, **values)
        made.check(self.scope)
        return made

    def _claim(self, name: Name) -> None:
        if name.text in self.claimed:
            what = f"{self.title} gives `{name.text}`"
            raise report_duplicate(self.log, what, name.span, self.claimed[name.text])
        self.claimed[name.text] = name.span

    def _fill(self, slot: Slot, given: Given) -> None:
        self.spans[slot.name] = given.span
        self.values[slot.name] = slot.reader.read(given, self.scope, slot.name)

    def _read_spare(self, slot: Slot, given: Given, field: str) -> Any:
        assert isinstance(slot.reader, Spare)
        return slot.reader.each.read(given, self.scope, field)


def report_unnamed(log: Log, node: tree.BlockNode) -> Reported:
    kind = node.kind.text
    message, hint = f"this `{kind}` needs a name", f"write `{kind} some_name {{`"
    return log.report(Code.UNEXPECTED_TEXT, node.kind.span, message, hint)
