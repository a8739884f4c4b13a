"""Groups tokens into statements and logical lines, so that one mistake spoils only its own."""

from collections.abc import Iterator
from typing import NamedTuple

from railmaint_dsl.syntax.builder import Word

STATEMENT_WORDS = {"import": "IMPORT", "let": "LET", "require": "REQUIRE"}
CLOSERS = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE", "BLOCK_OPEN": "RBRACE"}
MAX_DEPTH = 40


class Chunk(NamedTuple):
    """One top-level statement. Each line is a header, an entry, `}` or a line's end."""

    lines: list[list[Word]]
    unmatched: Word | None = None
    too_deep: Word | None = None


def chunks(words: list[Word]) -> Iterator[Chunk]:
    at = 0
    while at < len(words):
        if words[at].type == "NEWLINE":
            at += 1
            continue
        chunk, end = _scan(words, at, len(words))
        if chunk.unmatched or chunk.too_deep:
            # Resume at the next line that looks like the start of a statement.
            restarts = (i for i in range(at + 1, len(words)) if starts_statement(words, i))
            end = next(restarts, len(words))
            shorter, _ = _scan(words, at, end)
            chunk = (shorter if shorter.unmatched else chunk)._replace(lines=[words[at:end]])
        yield chunk
        at = end


def starts_statement(words: list[Word], at: int) -> bool:
    if words[at].type != "WORD" or words[at - 1].type != "NEWLINE":
        return False
    if words[at].span.column != 1:
        return False
    types = [word.type for word in words[at + 1 : at + 3]]
    is_block = types == ["WORD", "LBRACE"] or types[:1] == ["LBRACE"]
    return is_block or (words[at].text in STATEMENT_WORDS and types[:1] != ["EQUALS"])


def _scan(words: list[Word], start: int, stop: int) -> tuple[Chunk, int]:
    lines: list[list[Word]] = [[]]
    open_brackets: list[Word] = []
    for at in range(start, stop):
        word = words[at]
        in_value = bool(open_brackets) and open_brackets[-1].type != "BLOCK_OPEN"
        if at == start and word.text in STATEMENT_WORDS:
            word = word._replace(type=STATEMENT_WORDS[word.text])
        elif word.type == "LBRACE" and not in_value and _is_header(lines[-1]):
            word = word._replace(type="BLOCK_OPEN")

        if word.type == "NEWLINE":
            if not in_value:
                _end_line(lines, word)
            if not open_brackets:
                return Chunk([line for line in lines if line]), at + 1
            continue
        if word.type in CLOSERS:
            open_brackets.append(word)
            if len(open_brackets) > MAX_DEPTH:
                return Chunk([], too_deep=word), at
        elif word.type in CLOSERS.values():
            if not open_brackets or CLOSERS[open_brackets[-1].type] != word.type:
                return Chunk([], unmatched=open_brackets[-1] if in_value else word), at
            if open_brackets.pop().type == "BLOCK_OPEN":
                word = word._replace(type="BLOCK_CLOSE")
                lines.append([])
        lines[-1].append(word)
        if word.type == "BLOCK_OPEN":
            lines.append([])
    return Chunk([], unmatched=open_brackets[-1] if open_brackets else None), stop


def _is_header(line: list[Word]) -> bool:
    """A brace opens a block unless it is part of a value."""
    return not any(word.type in ("EQUALS", "LET", "REQUIRE", "_ARROW", "_COLON") for word in line)


def _end_line(lines: list[list[Word]], newline: Word) -> None:
    if lines[-1]:
        lines += [[newline._replace(type="_END")], []]
