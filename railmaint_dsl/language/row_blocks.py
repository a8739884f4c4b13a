"""`for_each`: a block that stands for one block for each row of a table."""

import unicodedata
from typing import Any

from railmaint_dsl.diagnostics import Code, Log, Reported
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.model import slots
from railmaint_dsl.language.program import Program
from railmaint_dsl.language.values import Column, Located, describe
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name

FOR_EACH = "for_each"
_MOST_ROWS = 5000


def write_out_row_blocks(program: Program, sources: Sources, log: Log) -> None:
    scope = Evaluation(program, sources, log, solving=False, progress=lambda _: None, only=[])
    for key, field in list(program.nodes.items()):
        node = program.nodes.get(key[:1])
        if key[1:] != (FOR_EACH,) or not isinstance(node, tree.BlockNode) or node.name is None:
            continue
        if FOR_EACH in slots(program.vocabulary.blocks[node.kind.text]):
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
        self.is_joined = False
        """Whether leaving that field out for an empty cell would lose something else too."""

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
            self.cells, self.is_joined = [], False
            if isinstance(entry, tree.Field):
                entry = entry._replace(value=self._filled(entry.value, row))
            empty = [column for column, has_value in self.cells if not has_value]
            if empty and (len(empty) < len(self.cells) or self.is_joined):
                faults = [(row, "empty, but the rest of the field that uses it is not")]
                hint = "fill it in, with 0 if that is meant"
                raise report_rows(self.scope.log, Code.BAD_CELL, empty[0].locate, faults, hint)
            entries += [entry] * (not empty)
        span = self.names.locate(row)[0]
        name = Name(span, unicodedata.normalize("NFC", self.names.cells[row]))
        return tree.BlockNode(Name(span, self.node.kind.text), name, tuple(entries))

    def _column(self, node: Any) -> Column | None:
        path = tree.dotted_path(node) if isinstance(node, tree.Member) else None
        if not path or len(path) != 2 or path[0].text != self.names.table:
            return None
        found = self.scope.evaluate_now(node)
        return found if isinstance(found, Column) else None

    def _is_empty(self, node: Any, row: int) -> bool:
        column = self._column(node)
        return column is not None and column.cells[row] is None

    def _filled(self, node: Any, row: int) -> Any:
        """The expression with each of the table's columns replaced by this row's cell."""
        if column := self._column(node):
            self.cells.append((column, column.cells[row] is not None))
            return Located(column.locate(row)[0], column.value_at(row))
        if isinstance(node, tree.ListOf) and len(node.items) > 1:
            # In a list, an empty cell is just one item fewer.
            kept = (item for item in node.items if not self._is_empty(item, row))
            node = node._replace(items=tuple(kept))
        self.is_joined |= _joins(node)
        if isinstance(node, _WITH_PARTS):
            return type(node)(*(self._filled(part, row) for part in node))
        return tuple(self._filled(part, row) for part in node) if type(node) is tuple else node


def _joins(node: Any) -> bool:
    if isinstance(node, tree.Binary):
        return node.operator in ("+", "-", "with")
    if isinstance(node, tree.Call):
        return node.function.text in ("min", "max", "competing")
    return isinstance(node, tree.MapOf) or (isinstance(node, tree.ListOf) and len(node.items) > 1)


_WITH_PARTS = (
    tree.Unary,
    tree.Binary,
    tree.Group,
    tree.Call,
    tree.Argument,
    tree.ListOf,
    tree.MapOf,
)
