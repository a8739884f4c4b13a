"""`for_each`: a block that stands for one block for each row of a table."""

import unicodedata
from typing import Any

from railmaint_dsl.diagnostics import Code, Log, Reported
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.model import slots
from railmaint_dsl.language.program import Program, Vocabulary
from railmaint_dsl.language.values import Column, Located, describe
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name

FOR_EACH = "for_each"
_MOST_ROWS = 5000


def read_program(sources: Sources, vocabulary: Vocabulary, log: Log) -> Program:
    """The spec, with every such block written out."""
    program = Program(sources, vocabulary, log)
    scope = Evaluation(program, sources, log, solving=False, progress=lambda _: None, only=[])
    for key, field in list(program.nodes.items()):
        node = program.nodes.get(key[:1])
        if key[1:] != (FOR_EACH,) or not isinstance(node, tree.BlockNode) or node.name is None:
            continue
        if FOR_EACH in slots(vocabulary.blocks[node.kind.text]):
            assert isinstance(field, tree.Field)
            try:
                blocks = _Rows(node, field, scope).blocks()
            except Reported:
                program.replace(node.name, [], tree.Let(node.name, tree.Invalid(node.span)))
                program.incomplete = True
                continue
            names = tuple(block.name for block in blocks if block.name)
            program.replace(
                node.name, blocks, tree.Let(node.name, tree.ListOf(field.value.span, names))
            )
    return program


class _Rows:
    def __init__(self, node: tree.BlockNode, field: tree.Field, scope: Evaluation) -> None:
        self.node, self.field, self.scope = node, field, scope
        names = scope.evaluate_now(field.value)
        if not isinstance(names, Column) or names.kind != "text" or len(names.cells) > _MOST_ROWS:
            message = (
                f"`{FOR_EACH}` takes a column of up to {_MOST_ROWS:,} names, not {describe(names)}"
            )
            raise scope.log.report(
                Code.WRONG_TYPE, field.value.span, message, "read it with `text(...)`"
            )
        self.names = names
        self.cells: list[tuple[Column, bool]] = []
        """The columns that the field in hand uses, and whether each has a value in the row."""

    def blocks(self) -> list[tree.BlockNode]:
        cells = enumerate(self.names.cells)
        if faults := [
            (row, "a name cannot be empty or hold a point") for row, n in cells if not n or "." in n
        ]:
            raise report_rows(
                self.scope.log, Code.BAD_CELL, self.names.locate, faults, "correct the cell"
            )
        return [self._block(row) for row in range(len(self.names.cells))]

    def _block(self, row: int) -> tree.BlockNode:
        """A field whose cells are all empty is left out."""
        entries: list[Any] = []
        for entry in (entry for entry in self.node.entries if entry is not self.field):
            self.cells = []
            if isinstance(entry, tree.Field):
                entry = entry._replace(value=self._filled(entry.value, row))
            empty = [column for column, has_value in self.cells if not has_value]
            if empty and len(empty) < len(self.cells):
                faults = [(row, "empty, but other cells of the same field are not")]
                raise report_rows(
                    self.scope.log, Code.BAD_CELL, empty[0].locate, faults, "fill in all or none"
                )
            entries += [entry] * (not empty)
        span = self.names.locate(row)[0]
        name = Name(span, unicodedata.normalize("NFC", self.names.cells[row]))
        return tree.BlockNode(Name(span, self.node.kind.text), name, tuple(entries))

    def _filled(self, node: Any, row: int) -> Any:
        """The expression with each of the table's columns replaced by this row's cell."""
        if isinstance(node, tree.Member) and (path := tree.dotted_path(node)):
            if len(path) != 2 or path[0].text != self.names.table:
                return node
            column = self.scope.evaluate_now(node)
            if not isinstance(column, Column):
                return node
            self.cells.append((column, column.cells[row] is not None))
            return Located(column.locate(row)[0], column.value_at(row))
        if isinstance(node, _WITH_PARTS):
            return type(node)(*(self._filled(part, row) for part in node))
        return tuple(self._filled(part, row) for part in node) if type(node) is tuple else node


_WITH_PARTS = (
    tree.Unary,
    tree.Binary,
    tree.Group,
    tree.Call,
    tree.Argument,
    tree.ListOf,
    tree.MapOf,
)
