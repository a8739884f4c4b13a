"""Where in a spec the cursor is. The text round it need not parse."""

from dataclasses import dataclass, field
from typing import NamedTuple

from railmaint_dsl.diagnostics import Source, Span
from railmaint_dsl.syntax.builder import Word, name_of
from railmaint_dsl.syntax.comments import comments_of
from railmaint_dsl.syntax.layout import starts_statement
from railmaint_dsl.syntax.tokens import tokenize

_WORDS = ("WORD", "UNIT", "TEXT")


@dataclass
class Frame:
    """The file, or a bracket that is open at the cursor."""

    kind: str
    """`file`, `block`, `call` or `other`."""
    word: str = ""
    """The block's kind, or the function."""
    name: str = ""
    entry: list[Word] = field(default_factory=list)
    """What there is so far of the line or the item."""
    given: list[str] = field(default_factory=list)
    position: int = 0

    @property
    def field_name(self) -> str | None:
        types = [word.type for word in self.entry[:2]]
        return name_of(self.entry[0]).text if types == ["WORD", "EQUALS"] else None


class Cursor(NamedTuple):
    frames: list[Frame]
    word: Word | None
    """The one that it is in, or at the end of."""
    after: str
    """The type of what follows that word."""
    is_in_comment: bool

    @property
    def owner_path(self) -> list[str]:
        """`a.b` where the cursor is after `a.b.`"""
        entry, path = list(self.frames[-1].entry), list[str]()
        while len(entry) > 1 and entry.pop().type == "_DOT":
            path.insert(0, name_of(entry.pop()).text)
        return path


def cursor_at(source: Source, offset: int) -> Cursor:
    tokens, frames = tokenize(source), [Frame("file")]
    own = (
        at
        for at, w in enumerate(tokens)
        if w.type in _WORDS and w.span.start <= offset <= w.span.end
    )
    index = next(own, None)
    start = offset if index is None else tokens[index].span.start
    for at, token in enumerate(tokens):
        # A bracket that is not closed yet must not swallow the statements after it.
        if at and token.span.start <= start and starts_statement(tokens, at):
            frames = [Frame("file")]
        if token.span.start >= start:
            break
        _advance(frames, token)
    is_in_comment = any(_reaches(each, offset) for each in comments_of(source))
    if index is None:
        return Cursor(frames, None, "", is_in_comment)
    return Cursor(frames, tokens[index], tokens[index + 1].type, is_in_comment)


def _reaches(comment: Span, offset: int) -> bool:
    return comment.start < offset <= comment.source.line_span(comment.line).end


def _advance(frames: list[Frame], token: Word) -> None:
    frame = frames[-1]
    has_lines, types = frame.kind in ("file", "block"), [word.type for word in frame.entry]
    if token.type == ("NEWLINE" if has_lines else "_COMMA"):
        frame.given += filter(None, [frame.field_name])
        frame.entry, frame.position = [], frame.position + 1
    elif token.type == "LBRACE" and has_lines and types in (["WORD"], ["WORD", "WORD"]):
        kind, name, *_ = [*(name_of(word).text for word in frame.entry), ""]
        frames.append(Frame("block", kind, name))
    elif token.type == "LPAR" and types[-1:] == ["WORD"]:
        frames.append(Frame("call", frame.entry[-1].text))
    elif token.type in ("LPAR", "LSQB", "LBRACE"):
        frames.append(Frame("other"))
    elif token.type in ("RPAR", "RSQB", "RBRACE") and frames[1:]:
        frames.pop()
        frames[-1].entry.append(token)
    elif token.type != "NEWLINE":
        frame.entry.append(token)
