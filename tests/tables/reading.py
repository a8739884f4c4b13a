"""Reads one table through the compiler, and gives its typed cells."""

from datetime import date
from typing import NamedTuple

from railmaint_dsl.compiler import Compilation
from railmaint_dsl.sources import Sources
from tests.blocks.specs import block

COLUMNS = 'id: text("Вагон"), km: number("Run km"), last: date("Last")'
CLEAN = {
    "id": ["007", "012", "103"],
    "km": [1500.5, 0.25, 12.0],
    "last": [date(2025, 1, 31), date(2024, 2, 1), date(2023, 12, 5)],
}


class Read(NamedTuple):
    cells: dict | None
    result: dict | None
    diagnostics: list

    @property
    def codes(self):
        return [each.code for each in self.diagnostics]

    @property
    def said(self):
        return " ".join(f"{each.message} {each.hint}" for each in self.diagnostics)


def read(folder, content, columns=COLUMNS, name="t.csv", **fields):
    if content is not None:
        folder.write(name, content if isinstance(content, bytes) else content.encode())
    spec = folder.spec(block("table t", file=f'"{name}"', columns=f"{{ {columns} }}", **fields))
    compilation = Compilation(Sources(spec))
    run, log = compilation.evaluation(solving=True), compilation.log
    if log.blocks_outputs:
        return Read(None, None, log.diagnostics)
    table = run.values["t",]
    cells = {key: list(column.cells) for key, column in table.members.items()}
    return Read(cells, table.result.model_dump(), log.diagnostics)


def column(folder, cells, reader, **fields):
    """One column beside an id, in a file with semicolons."""
    rows = "".join(f"A{row};{cell}\n" for row, cell in enumerate(cells))
    return read(folder, f"id;x\n{rows}", f'id: text("id"), x: {reader}', **fields)
