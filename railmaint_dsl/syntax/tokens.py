"""Text to tokens: keywords are looked up, and a unit is joined to its number."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from lark import Lark, Token

from railmaint_dsl.diagnostics import Source, Span
from railmaint_dsl.resources import resource_folder
from railmaint_dsl.syntax.builder import TreeBuilder, Word
from railmaint_dsl.units import is_unit_word

KEYWORDS = {
    "with": "_WITH",
    "and": "AND",
    "or": "OR",
    "not": "NOT",
    "true": "BOOLEAN",
    "false": "BOOLEAN",
}


class _KeepTerminals:
    """Tells Lark not to discard the terminals that no rule mentions."""

    always_accept = ("NEWLINE", "PERCENT", "STRAY")

    def process(self, stream: object) -> object:
        return stream


@cache
def grammar() -> Lark:
    text = (resource_folder("grammar") / "rms.lark").read_text("utf-8")
    # Building the tables takes a fifth of `rms check`. Lark's default cache is a pickle in the
    # shared temporary folder; beside this module's bytecode, it is as safe as that bytecode.
    folder = Path(__file__).with_name("__pycache__")
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
    tables = str(folder / f"grammar.{sys.implementation.cache_tag}.lark")
    return Lark(
        text,
        parser="lalr",
        lexer="basic",
        postlex=_KeepTerminals(),
        transformer=TreeBuilder(),
        cache=os.access(folder, os.W_OK) and tables,
    )


def tokenize(source: Source) -> list[Word]:
    raw = [_word(source, token) for token in grammar().lex(source.text)]
    raw += [Word("NEWLINE", "", Span(source, len(source.text), len(source.text)))] * 3
    words: list[Word] = []
    at = 0
    while at < len(raw) - 2:
        word = raw[at]
        is_member = at > 0 and raw[at - 1].type == "_DOT"
        at += 1
        if word.text in KEYWORDS and not is_member and raw[at].type not in ("EQUALS", "_COLON"):
            word = word._replace(type=KEYWORDS[word.text])
        words.append(word)
        if word.type == "NUMBER" and not is_member and (end := _unit_end(raw, at)) > at:
            span = raw[at].span.to(raw[end - 1].span)
            words.append(Word("UNIT", span.text, span))
            at = end
    return words


def touching(left: Word, right: Word) -> bool:
    return left.span.end == right.span.start


def _word(source: Source, token: Token) -> Word:
    return Word(token.type, str(token), Span(source, token.start_pos or 0, token.end_pos or 0))


def _unit_end(raw: list[Word], at: int) -> int:
    """Where the unit that starts at `at`, right after a number, ends."""
    if raw[at].type == "PERCENT" or (raw[at].type == "WORD" and raw[at].text not in KEYWORDS):
        at += 1
    elif not (_is_per(raw, at) and is_unit_word(raw[at + 1].text)):
        return at
    while _is_per(raw, at):
        at += 2
    return at


def _is_per(raw: list[Word], at: int) -> bool:
    """Whether `/word` stands here with no spaces, and is no call, member or power."""
    return (
        raw[at].type == "SLASH"
        and raw[at + 1].type == "WORD"
        and touching(raw[at - 1], raw[at])
        and touching(raw[at], raw[at + 1])
        and raw[at + 2].type not in ("LPAR", "_DOT", "CARET")
    )
