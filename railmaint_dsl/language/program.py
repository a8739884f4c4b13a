"""A spec with its imports: every declaration, in one namespace."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Log, Reported, Source, Span
from railmaint_dsl.diagnostics.wording import script_of, stray_letter
from railmaint_dsl.language.binding import Nested, report_duplicate, report_unnamed
from railmaint_dsl.language.model import BlockBase, Model, slots
from railmaint_dsl.language.records import is_group
from railmaint_dsl.language.scope import unknown
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.parser import parse
from railmaint_dsl.syntax.tree import Name

PROJECT = "project"
PROJECT_KEY = "the project"
"""No name has a space, so this key leaves the name `project` free for users."""

Key = tuple[str, ...]
"""A `let` or a block by its name, or a block's field by its path."""


class Vocabulary(NamedTuple):
    blocks: Mapping[str, type[BlockBase]]
    functions: Mapping[str, type[Model]]


class Program:
    def __init__(self, sources: Sources, vocabulary: Vocabulary, log: Log) -> None:
        self.vocabulary = vocabulary
        self.nodes: dict[Key, tree.Let | tree.Field | tree.BlockNode] = {}
        self.kinds: dict[str, list[str]] = {}
        """The names of the blocks of each kind."""
        self.requires: list[tree.Require] = []
        self.broken: set[str] = set()
        """Names whose declarations have errors; using one is no further error."""
        self.incomplete = False
        """Whether a file is missing, so that any name might be declared in it."""
        self.statements: list[tree.Statement] = []
        """As they are written."""
        self.files: list[Source] = []
        self._log = log
        try:
            for statement in self._statements(sources):
                self.statements.append(statement)
                self._declare(statement)
        except Reported:
            self.incomplete = True

    def replace(self, name: Name, blocks: Sequence[tree.BlockNode], listed: tree.Let) -> None:
        """Put some blocks in the place of another, whose name goes to the list of them."""
        self.nodes = {key: node for key, node in self.nodes.items() if key[0] != name.text}
        self.kinds = {k: [n for n in names if n != name.text] for k, names in self.kinds.items()}
        self._declare(listed)
        for block in blocks:
            self._declare(block)

    @property
    def names(self) -> list[str]:
        return [key[0] for key in self.nodes if len(key) == 1 and key[0] != PROJECT_KEY]

    def span_of(self, key: Key) -> Span:
        node = self.nodes[key]
        return node.span if isinstance(node, tree.BlockNode) else node.name.span

    def resolve(self, path: list[Name]) -> Key | None:
        """The longest start of a dotted path that can be evaluated on its own.

        A field is a value of its own, so that a block's fields can use each other.
        """
        words = [name.text for name in path[:3]]
        if words[0] == PROJECT and (PROJECT,) not in self.nodes:
            words[0] = PROJECT_KEY
        for length in range(len(words), 0, -1):
            key = tuple(words[:length])
            if key in self.nodes and not (length == 2 and self._is_result_group(key, words[2:])):
                return key
        return None

    def _is_result_group(self, key: Key, rest: list[str]) -> bool:
        """Whether `block.field` also names a group of results, as `wheelset.policy` does."""
        block = self.nodes[key[:1]]
        assert isinstance(block, tree.BlockNode)
        # `plan.depots` is the field, but `plan.depots.works.load` a result.
        goes_on = bool(rest) and not rest[0].isdigit()
        return is_group(self.vocabulary.blocks[block.kind.text].result_type, key[1], goes_on)

    def _statements(self, sources: Sources) -> Iterator[tree.Statement]:
        spec = sources.open_spec(self._log)
        seen = self.files = [spec]
        pending = parse(spec, self._log)[::-1]
        while pending:
            statement = pending.pop()
            if not isinstance(statement, tree.Import):
                yield statement
                continue
            try:
                if len(seen) > limits.IMPORTS:
                    message = f"a spec imports up to {limits.IMPORTS:,} files"
                    raise self._log.report(Code.TOO_LARGE, statement.span, message, "join some")
                source = sources.open_import(statement.path, statement.span, self._log)
            except Reported:
                self.incomplete = True
                continue
            if source not in seen:
                seen.append(source)
                pending += parse(source, self._log)[::-1]

    def _declare(self, statement: tree.Statement) -> None:
        if isinstance(statement, tree.Require):
            self.requires.append(statement)
        elif isinstance(statement, tree.Broken):
            self.broken.update(statement.names)
            self.incomplete |= statement.may_import
        elif isinstance(statement, tree.Let):
            self._add(statement.name, statement.name.text, statement)
        elif isinstance(statement, tree.BlockNode):
            try:
                self._declare_block(statement)
            except Reported:
                self.broken.add(statement.name.text if statement.name else PROJECT)

    def _declare_block(self, node: tree.BlockNode) -> None:
        kind, blocks = node.kind.text, self.vocabulary.blocks
        if kind not in blocks:
            raise self._unknown_kind(node.kind)
        if kind == PROJECT and node.name:
            self.broken.add(PROJECT)
            hint = f'write `project {{`, and inside it `title = "{node.name.text}"`'
            message = "`project` has no name"
            raise self._log.report(Code.UNEXPECTED_TEXT, node.name.span, message, hint)
        if kind != PROJECT and not node.name:
            raise report_unnamed(self._log, node)
        key = node.name.text if node.name else PROJECT_KEY
        if self._add(node.name or node.kind, key, node):
            self._add_fields((key,), node)
            self.kinds.setdefault(kind, []).append(key)

    def _unknown_kind(self, kind: Name) -> Reported:
        blocks = self.vocabulary.blocks
        for word, model in blocks.items():
            readers = (slot.reader for slot in slots(model).values())
            if any(isinstance(r, Nested) and r.model.word == kind.text for r in readers):
                message = f"a `{kind.text}` belongs inside a `{word}`"
                hint = f"move it between the braces of its `{word}`"
                return self._log.report(Code.UNKNOWN_BLOCK, kind.span, message, hint)
        message = f"there is no kind of block called `{kind.text}`"
        return unknown(self._log, Code.UNKNOWN_BLOCK, kind, blocks, message)

    def _add(self, name: Name, key: str, node: tree.Let | tree.BlockNode) -> bool:
        if (key,) in self.nodes:
            what = f"`{name.text}` is declared"
            report_duplicate(self._log, what, name.span, self.span_of((key,)))
            # Either declaration may be the one that a use has in mind.
            self.broken.add(name.text)
            return False
        self._warn_of_mixed_alphabets(name)
        self.nodes[key,] = node
        return True

    def _add_fields(self, path: Key, node: tree.BlockNode) -> None:
        for entry in node.entries:
            if isinstance(entry, tree.Field):
                self.nodes.setdefault((*path, entry.name.text), entry)
            elif isinstance(entry, tree.BlockNode) and entry.name:
                self._warn_of_mixed_alphabets(entry.name)
                self._add_fields((*path, entry.name.text), entry)

    def _warn_of_mixed_alphabets(self, name: Name) -> None:
        if letter := stray_letter(name.text):
            script = script_of(letter)
            other = "Latin" if script == "Cyrillic" else "Cyrillic"
            message = f"`{name.text}` has a {script} `{letter}` among {other} letters"
            hint = "retype the name with one keyboard layout, or a search for it will fail"
            self._log.report(Code.MIXED_ALPHABETS, name.span, message, hint)
