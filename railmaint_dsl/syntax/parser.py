"""Parses a file, statement by statement, and carries on after each mistake."""

from itertools import islice
from typing import Any, cast

from lark import Token, UnexpectedToken

from railmaint_dsl.diagnostics import Code, Log, Source
from railmaint_dsl.syntax import mistakes
from railmaint_dsl.syntax.builder import Word, name_of
from railmaint_dsl.syntax.layout import MAX_DEPTH, Chunk, chunks
from railmaint_dsl.syntax.mistakes import Mistake
from railmaint_dsl.syntax.tokens import grammar, tokenize
from railmaint_dsl.syntax.tree import Broken, Statement

_MOST_BROKEN_STATEMENTS = 100
_MOST_REPAIRS = 50


def parse(source: Source, log: Log) -> list[Statement]:
    statements: list[Statement] = []
    broken = 0
    for chunk in chunks(tokenize(source)):
        statements.append(_parse_statement(chunk, log))
        broken += isinstance(statements[-1], Broken)
        if broken >= _MOST_BROKEN_STATEMENTS:
            # This is hardly a spec; whatever the rest declares stays unknown.
            return [*statements, Broken((), may_import=True)]
    return statements


def _parse_statement(chunk: Chunk, log: Log) -> Statement:
    lines = chunk.lines
    first = lines[0]
    names = tuple(name_of(word).text for word in first[:2] if word.type == "WORD")
    broken = Broken(names, may_import=first[0].text == "import")
    if chunk.unmatched or chunk.too_deep:
        _report_layout(chunk, log)
        return broken
    faulty = [at for at, line in enumerate(lines) if _report_tokens(line, log)]
    for _ in range(_MOST_REPAIRS):
        if not all(_blank_out(lines, at) for at in faulty):
            break
        statement, faulty = _feed(lines, log)
        if statement:
            return statement
    return broken


def _report_layout(chunk: Chunk, log: Log) -> None:
    # An unclosed or curly quote exposes brackets that were meant as text.
    quoting = {Code.CURLY_QUOTES, Code.UNMATCHED_BRACKET}
    if quoting & {mistake.code for mistake in _report_tokens(chunk.lines[0], log)}:
        return
    if chunk.unmatched:
        log.report(*mistakes.unmatched(chunk.unmatched))
    elif chunk.too_deep:
        message = f"brackets are nested more than {MAX_DEPTH} deep"
        log.report(Code.TOO_DEEP, chunk.too_deep.span, message, "name the inner parts with `let`")


def _report_tokens(line: list[Word], log: Log) -> list[Mistake]:
    found = list(islice(mistakes.token_mistakes(line), _MOST_REPAIRS))
    for mistake in found:
        log.report(*mistake)
    return found


def _blank_out(lines: list[list[Word]], at: int) -> bool:
    """Stand a marker in for a faulty line, so that its neighbours are still checked."""
    line = lines[at]
    types = [word.type for word in line]
    marker = Word("INVALID", "", line[0].span.to(line[-1].span))
    if types[:3] == ["LET", "WORD", "EQUALS"]:
        lines[at] = [*line[:3], marker]
    elif at == 0 or {"BLOCK_OPEN", "BLOCK_CLOSE", "_END", "INVALID"} & set(types):
        return False
    elif types[:2] == ["WORD", "EQUALS"] and types.count("EQUALS") == 1:
        lines[at] = [*line[:2], marker]
    else:
        lines[at] = [marker]
    return True


def _feed(lines: list[list[Word]], log: Log) -> tuple[Statement | None, list[int]]:
    """The statement, or else the line at which the parser stopped."""
    parser = grammar().parse_interactive("")
    for at, line in enumerate(lines):
        for position, word in enumerate(line):
            try:
                # The parser reads only `type`, and hands the word itself to the builder.
                parser.feed_token(cast(Token, word))
            except UnexpectedToken as refusal:
                ended = word.type in ("_END", "BLOCK_CLOSE") and position == 0
                faulty = at - 1 if ended else at
                before = lines[faulty] if ended else line[:position]
                log.report(*mistakes.unexpected(word, before, set(refusal.expected), faulty == 0))
                return None, [faulty]
    statements: Any = parser.feed_token(Token("$END", ""))
    return statements[0], []
