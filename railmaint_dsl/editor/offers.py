"""The words that can stand at a cursor, each with its documentation and its declaration.

Completion lists them all. Hover and "go to definition" pick the one that is there.
"""

import inspect
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from railmaint_dsl.blocks import VOCABULARY
from railmaint_dsl.diagnostics import Span
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.editor.cursor import Cursor, Frame
from railmaint_dsl.language.binding import Arrows, Nested, Spare
from railmaint_dsl.language.functions import MATH_FUNCTIONS
from railmaint_dsl.language.model import Model, Reader, Slot, slots
from railmaint_dsl.language.program import PROJECT, PROJECT_KEY, Key, Program
from railmaint_dsl.language.readers.words import Choice, UnitWords
from railmaint_dsl.language.records import fields_at
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.builder import name_of
from railmaint_dsl.units import UNITS

Kind = Literal["keyword", "block", "field", "function", "name", "result", "unit", "choice"]
_STATEMENTS = {
    "let": "Names a value: `let idle = 1650 UAH/day`.",
    "import": 'Takes in another file, relative to this one: `import "prices.rms"`.',
    "require": "A condition that must hold, or the compile fails.",
}


class Offer(NamedTuple):
    word: str
    kind: Kind
    about: str
    """In Markdown."""
    declared: Span | None = None


def offers(cursor: Cursor, program: Program) -> Iterator[Offer]:
    frame = cursor.frames[-1]
    if cursor.is_in_comment:
        return
    if path := cursor.owner_path:
        yield from _members(path, program)
    elif frame.entry and frame.entry[-1].type == "NUMBER":
        yield from _units(program)
    elif frame.kind == "file" and not frame.entry:
        yield from (Offer(word, "keyword", about) for word, about in _STATEMENTS.items())
        yield from (
            Offer(word, "block", _about(model)) for word, model in VOCABULARY.blocks.items()
        )
    else:
        models = _models(cursor.frames)
        model = models[-1]
        if model and not frame.entry:
            yield from _fields(model, frame)
        has_arrows = model and any(isinstance(s.reader, Arrows) for s in slots(model).values())
        if frame.entry or frame.kind != "block" or has_arrows:
            yield from _values(cursor.frames, models, program)


def offer_at(cursor: Cursor, program: Program) -> Offer | None:
    if cursor.word is None:
        return None
    text = name_of(cursor.word).text
    word = (
        text.strip("/").partition("/")[0].removesuffix("s") if cursor.word.type == "UNIT" else text
    )
    found = [offer for offer in offers(cursor, program) if offer.word == word]
    likely = {"LPAR": "function", "EQUALS": "field"}.get(cursor.after, "name")
    return max(found, key=lambda offer: offer.kind == likely, default=None)


def _about(model: type[Model]) -> str:
    return " ".join(inspect.cleandoc(model.__doc__ or "").split())


def _about_slot(slot: Slot) -> str:
    example = f": `{slot.reader.example}`" * bool(slot.reader.example)
    return (
        f"{slot.description}\n\n{'Required. ' * slot.required}Takes {slot.reader.takes}{example}."
    )


def _nested(model: type[Model]) -> dict[str, type[Model]]:
    readers = (slot.reader for slot in slots(model).values())
    return {each.model.word: each.model for each in readers if isinstance(each, Nested)}


def _named(model: type[Model]) -> dict[str, Slot]:
    return {
        n: s for n, s in slots(model).items() if not isinstance(s.reader, Nested | Spare | Arrows)
    }


def _models(frames: list[Frame]) -> list[type[Model] | None]:
    found: list[type[Model] | None] = [None]
    for frame in frames[1:]:
        known: Mapping[str, type[Model]] = {}
        if frame.kind == "call":
            known = VOCABULARY.functions
        elif frame.kind == "block":
            known = _nested(outer) if (outer := found[-1]) else VOCABULARY.blocks
        found.append(known.get(frame.word))
    return found


def _fields(model: type[Model], frame: Frame) -> Iterator[Offer]:
    for name, slot in _named(model).items():
        if name not in frame.given:
            yield Offer(name, "field", _about_slot(slot))
    yield from (Offer(word, "block", _about(nested)) for word, nested in _nested(model).items())


def _reader(frames: list[Frame], models: list[type[Model] | None]) -> Reader[object] | None:
    """Of the innermost field that the cursor is in."""
    for frame, model in zip(frames[::-1], models[::-1], strict=True):
        if model:
            named = _named(model)
            in_order = list(named)[frame.position :][:1] if frame.kind == "call" else []
            slot = named.get(frame.field_name or "".join(in_order))
            return slot.reader if slot else None
    return None


def _values(
    frames: list[Frame], models: list[type[Model] | None], program: Program
) -> Iterator[Offer]:
    reader = _reader(frames, models)
    reader = getattr(reader, "each", reader)
    if isinstance(reader, Choice):
        yield from (Offer(each, "choice", "") for each in reader.options if each.isidentifier())
    if isinstance(reader, UnitWords):
        yield from _units(program)
    block = frames[1] if frames[1:] else frames[0]
    if block.word == "table":
        yield from _columns(block.name, program)
    yield from _levels(block, program)
    yield from (_declared((name,), program) for name in program.names)
    for word, model in VOCABULARY.functions.items():
        yield Offer(word, "function", f"`{word}({', '.join(_named(model))})`\n\n{_about(model)}")
    for word, (form, description, _) in MATH_FUNCTIONS.items():
        yield Offer(word, "function", f"`{form}`\n\n{description}")
    yield Offer("assumed", "function", '`assumed(value, "reason")`\n\nThe audit lists it.')


def _units(program: Program) -> Iterator[Offer]:
    yield from (
        Offer(word, "unit", f"A unit of {measure}.") for word, (measure, _) in UNITS.items()
    )
    if isinstance(currency := program.nodes.get((PROJECT_KEY, "currency")), tree.Field):
        yield Offer(
            currency.value.span.text.strip('"'),
            "unit",
            "The project's currency.",
            currency.name.span,
        )


def _declared(key: Key, program: Program) -> Offer:
    node = program.nodes[key]
    if isinstance(node, tree.BlockNode):
        notes = [program.nodes.get((*key, field)) for field in ("label", "note")]
        lines = [f"{node.kind.text} {key[-1]}"]
        lines += [
            f"  {each.name.text} = {each.value.span.text}"
            for each in notes
            if isinstance(each, tree.Field)
        ]
        at = node.name.span if node.name else node.span
    else:
        lines, at = (
            [f"{'let ' * (len(key) == 1)}{key[-1]} = {node.value.span.text}"],
            node.name.span,
        )
    code = "\n".join(shortened(line, 300).replace("```", "'''") for line in lines)
    return Offer(key[-1], "name", f"```rms\n{code}\n```", at)


def _columns(table: str, program: Program) -> Iterator[Offer]:
    given = program.nodes.get((table, "columns"))
    if isinstance(given, tree.Field) and isinstance(given.value, tree.Name):
        given = program.nodes.get((given.value.text,))
    if isinstance(given, tree.Field | tree.Let) and isinstance(given.value, tree.MapOf):
        for key, value in given.value.pairs:
            code = shortened(value.span.text, 300).replace("```", "'''")
            yield Offer(key.span.text.strip('"'), "name", f"```rms\n{code}\n```", key.span)


def _nested_blocks(owner: str, program: Program) -> Iterator[Offer]:
    if isinstance(node := program.nodes.get((owner,)), tree.BlockNode):
        for each in node.entries:
            if isinstance(each, tree.BlockNode) and each.name:
                yield Offer(
                    each.name.text, "name", f"The {each.kind.text} of `{owner}`.", each.name.span
                )


def _levels(block: Frame, program: Program) -> Iterator[Offer]:
    """Within a vehicle or its fleet, they go by their bare names."""
    kind = program.nodes.get((block.name, "vehicle"))
    return _nested_blocks(
        kind.value.span.text if isinstance(kind, tree.Field) else block.name, program
    )


def _members(path: list[str], program: Program) -> Iterator[Offer]:
    owner = (
        PROJECT_KEY if path[0] == PROJECT and (PROJECT,) not in program.nodes else path[0],
        *path[1:],
    )
    if not isinstance(node := program.nodes.get(owner[:1]), tree.BlockNode):
        return
    model = VOCABULARY.blocks[node.kind.text]
    fields = {key[-1]: key for key in program.nodes if key[:-1] == owner}
    if not path[1:]:
        yield from _columns(path[0], program)
        yield from _nested_blocks(path[0], program)
    yield from (_declared(key, program) for key in fields.values())
    for name, info in fields_at(model.result_type, path[1:])[0].items():
        if info.description and name not in fields:
            yield Offer(name, "result", info.description, node.span)
