"""A spec that parses, as its words, comments and line breaks, nested by its brackets."""

from typing import NamedTuple

from railmaint_dsl.diagnostics import Source
from railmaint_dsl.syntax.builder import Word
from railmaint_dsl.syntax.comments import comments_of
from railmaint_dsl.syntax.layout import CLOSERS, chunks
from railmaint_dsl.syntax.tokens import tokenize

COMMENT, BREAK = "COMMENT", "NEWLINE"


class Bracket(NamedTuple):
    opener: Word
    inside: "list[Part]"
    closer: Word

    @property
    def type(self) -> str:
        return self.opener.type

    @property
    def is_on_one_line(self) -> bool:
        return self.opener.span.line == self.closer.span.line


Part = Word | Bracket


def parts_of(source: Source) -> list[Part]:
    tokens = tokenize(source)
    words = [word for chunk in chunks(tokens) for line in chunk.lines for word in line]
    words = [word for word in words if word.type != "_END"]
    words += [word for word in tokens if word.type == BREAK]
    words += [Word(COMMENT, span.text, span) for span in comments_of(source)]
    levels: list[list[Part]] = [[]]
    openers: list[Word] = []
    for word in sorted(words, key=lambda word: word.span.start):
        if word.type in CLOSERS:
            openers.append(word)
            levels.append([])
        elif word.type in (*CLOSERS.values(), "BLOCK_CLOSE"):
            inside = levels.pop()
            levels[-1].append(Bracket(openers.pop(), inside, word))
        else:
            levels[-1].append(word)
    return levels[0]


def split(parts: list[Part], at: str) -> list[list[Part]]:
    pieces: list[list[Part]] = [[]]
    for part in parts:
        if part.type == at:
            pieces.append([])
        else:
            pieces[-1].append(part)
    return pieces
