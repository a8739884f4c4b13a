"""Writes reference.md and the schema from the models, and errors.md from the codes."""

import inspect
import json
import os
import tempfile
import tomllib
import typing
from collections.abc import Iterator
from pathlib import Path

import railmaint_dsl as rms
from railmaint_dsl import results, units
from railmaint_dsl.blocks import PLURALS, VOCABULARY
from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.binding import Arrows, Nested, Spare
from railmaint_dsl.language.functions import MATH_FUNCTIONS
from railmaint_dsl.language.many import Many
from railmaint_dsl.language.model import BlockBase, In, Model, Result, slots

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by docs/generate.py. Change the source, then run `make docs`. -->"


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', chr(92) + '|') for cell in line)} |" for line in lines
    )


def _fields(model: type[Model]) -> Iterator[str]:
    yield " ".join(inspect.cleandoc(model.__doc__ or "").split())
    rows = []
    for slot in slots(model).values():
        if slot.name in Block.model_fields:
            continue
        name = f"`{slot.name}`" + " (required)" * slot.required
        if isinstance(slot.reader, Spare):
            name = "any other name" if issubclass(model, BlockBase) else "unnamed values"
        elif isinstance(slot.reader, Arrows):
            name = "arrows"
        elif isinstance(slot.reader, Nested):
            name = f"`{slot.reader.model.word} name {{ }}`"
        default = model.model_fields[slot.name].default
        meaning = slot.description
        if isinstance(default, str | int | float):
            is_share = isinstance(default, float) and slot.reader.example.endswith("%")
            written = f"{default * 100:g}%" if is_share else str(default).lower()
            meaning += f" The default is `{written}`."
        example = f": `{slot.reader.example}`" * bool(slot.reader.example)
        rows.append(
            [
                name,
                slot.reader.takes + example * (slot.reader.example not in slot.reader.takes),
                meaning,
            ]
        )
    if rows:
        yield _table(["Field", "Takes", "Meaning"], rows)


def _results(result: type[Result], prefix: str, seen: set[type]) -> Iterator[list[str]]:
    """Each documented path. A group's members are listed where it first appears."""
    for name, info in result.model_fields.items():
        if not info.description or (
            issubclass(result, BlockResult) and name in BlockResult.model_fields
        ):
            continue
        unit = next((note.formula for note in info.metadata if isinstance(note, In)), "")
        yield [
            f"`{prefix}{name}`",
            {"%": "share", "key": "", "key/day": ""}.get(unit, unit),
            info.description,
        ]
        shape, path = info.annotation, prefix + name
        while arguments := [each for each in typing.get_args(shape) if each is not type(None)]:
            path += {dict: ".<name>", Many: ".<name>", list: ".<n>"}.get(
                typing.get_origin(shape), ""
            )
            shape = arguments[-1]
        if isinstance(shape, type) and issubclass(shape, Result) and shape not in seen:
            seen.update(shape.__mro__)
            yield from _results(shape, f"{path}.", seen)


def reference() -> Iterator[str]:
    yield f"# Reference\n\n{NOTICE}"
    yield (
        "Every block, field, function and result. [The language](language.md) explains the "
        "syntax. Each named block also takes `label`, the name that reports print, and `note`, "
        "the engineer's reason."
    )
    yield "## Blocks"
    for block in VOCABULARY.blocks.values():
        yield f"### {block.word}"
        yield from _fields(block)
        for slot in slots(block).values():
            if isinstance(slot.reader, Nested):
                yield f"#### {slot.reader.model.word}"
                yield from _fields(slot.reader.model)
        if rows := list(_results(block.result_type, "", set())):
            yield f"Results, under `{PLURALS[block.word]}.<name>`:"
            yield _table(["Path", "Unit", "Meaning"], rows)
    yield "## Functions"
    yield "A field may be given by its position instead of its name, in the order listed."
    for function in VOCABULARY.functions.values():
        yield f"### {function.word}"
        yield from _fields(function)
    yield "### Mathematics and collections"
    rows = [[f"`{each.form}`", each.description] for each in MATH_FUNCTIONS.values()]
    rows.append(['`assumed(value, "reason")`', "The value, listed in the audit as an assumption."])
    yield _table(["Function", "Gives"], rows)
    yield "## Units"
    sizes = [
        [f"`{name}`", dimension, f"{size:.7g} {units.BASE_UNITS[dimension]}"]
        for name, (dimension, size) in units.UNITS.items()
    ]
    yield _table(["Unit", "Dimension", "Size"], [*sizes, ["the project's currency", "money", ""]])


def _example(code: str, files: dict[str, str], common: dict[str, str]) -> str:
    """The diagnostic that an example really gives."""
    here = Path.cwd()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            for name, text in (common | files).items():
                Path(name).write_bytes(text.encode("cp1251" if code == "E403" else "utf-8"))
            outcome = rms.compile(
                "fleet.rms",
                out="." if code == "W601" else None,
                formats=["csv"],
                strict=code == "E505",
            )
            found = [each for each in outcome.diagnostics if each.code == code]
        finally:
            os.chdir(here)
    if not found:
        raise ValueError(f"the example for {code} does not give it")
    return str(found[0])


def errors() -> Iterator[str]:
    examples = tomllib.loads((DOCS / "error_examples.toml").read_text("utf-8"))
    yield f"# Errors and warnings\n\n{NOTICE}"
    yield "A code keeps its meaning in every release. Errors start with E, and warnings with W."
    yield "A comment can [silence a warning](review.md#warnings) by the name in its heading."
    for code in Code:
        yield f"### {code.value}: {code.word}"
        yield code.explanation
        if code.value not in examples["without_example"]:
            yield f"```text\n{_example(code.value, examples[code.value], examples['common'])}\n```"


def pages() -> dict[str, str]:
    return {
        "reference.md": "\n\n".join(reference()) + "\n",
        "results.schema.json": json.dumps(results.schema(), indent=2) + "\n",
        "errors.md": "\n\n".join(errors()) + "\n",
    }


if __name__ == "__main__":
    for page, text in pages().items():
        (DOCS / page).write_bytes(text.encode())
