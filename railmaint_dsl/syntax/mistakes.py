"""Plain messages for what people really type, in place of the parser's own."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import shortened, suggestion
from railmaint_dsl.syntax.builder import ESCAPES, Word
from railmaint_dsl.syntax.layout import STATEMENT_WORDS
from railmaint_dsl.syntax.tokens import KEYWORDS, touching

_OTHER_QUOTES = "“”„‟«»‘’‚‹›″'`"
_REPLACEMENTS = {"−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "÷": "/", "≤": "<=", "≥": ">="}
_REPLACEMENTS |= {"≠": "!=", "→": "->", "…": "..", "&": "and", "|": "or", "!": "not"}
_VALUE_STARTS = {"NUMBER", "WORD", "TEXT", "DATE", "BOOLEAN", "LPAR", "LSQB", "LBRACE"}


class Mistake(NamedTuple):
    code: Code
    span: Span
    message: str
    hint: str


def token_mistakes(line: list[Word]) -> Iterator[Mistake]:
    """What is wrong with a line's tokens, whether or not they would parse."""
    skip_to = 0
    for at, word in enumerate(line):
        if word.span.start < skip_to:
            continue
        if word.type == "STRAY":
            mistake: Mistake | None = _stray(word)
        elif word.type == "NUMBER":
            mistake = _number(line, at)
        else:
            mistake = _literal(word)
        if mistake:
            skip_to = mistake.span.end
            yield mistake


def _stray(word: Word) -> Mistake:
    source, start = word.span.source, word.span.start
    rest = source.line(word.span.line)[word.span.column - 1 :]
    if word.text in _OTHER_QUOTES or word.text == '"':
        quoted = re.match(f'.([^"{_OTHER_QUOTES}]*)(["{_OTHER_QUOTES}])', rest)
        if word.text == '"' and not quoted:
            span = Span(source, start, start + len(rest))
            return Mistake(
                Code.UNMATCHED_BRACKET, span, "this text is never closed", 'end it with `"`'
            )
        kind = "single" if word.text in "'`" else "curly"
        return Mistake(
            Code.CURLY_QUOTES,
            Span(source, start, start + (quoted.end() if quoted else 1)),
            f"text needs straight double quotes, not {kind} quotes",
            f'write "{shortened(quoted[1]) if quoted else "text"}"'
            + "; word processors and chat programs make quotes curly" * (kind == "curly"),
        )
    hint = "remove it, or put it inside quotes or after `#`"
    if word.text in _REPLACEMENTS:
        hint = f"write `{_REPLACEMENTS[word.text]}`"
    elif word.text == ";":
        hint = "put each field on its own line, and separate items with commas"
    elif unicodedata.category(word.text) == "Sc":
        hint = "write money as a number and the currency's code, such as `100 EUR`"
    name = unicodedata.name(word.text, f"character U+{ord(word.text):04X}").lower()
    shown = f"`{word.text}` ({name})" if word.text.isprintable() else f"an invisible {name}"
    return Mistake(Code.STRAY_CHARACTER, word.span, f"{shown} has no meaning here", hint)


def _number(line: list[Word], at: int) -> Mistake | None:
    word = line[at]
    if at and line[at - 1].type == "_DOT":
        return None
    source, start = word.span.source, word.span.start
    ahead = source.text[start : start + 80]
    if found := re.match(r"([0-9]{1,2})([./])([0-9]{1,2})\2([0-9]{4})(?![0-9])", ahead):
        example = f"{found[4]}-{found[3]:0>2}-{found[1]:0>2}" if found[2] == "." else "2025-03-31"
        message = "a date in a spec is written year first"
        return Mistake(
            Code.BAD_LITERAL, Span(source, start, start + found.end()), message, f"write {example}"
        )
    if found := re.match(r"[0-9]{1,3}(?:[^\S\n][0-9]{3})+(?![0-9])", ahead):
        span = Span(source, start, start + found.end())
        hint = f"write {'_'.join(found[0].split())}"
        return Mistake(Code.DECIMAL_COMMA, span, "a number cannot have spaces in it", hint)
    if _comma_between_digits(line[at : at + 3]):
        digits = re.match(r"[0-9_.eE]+(?:,[0-9][0-9_.]*)+", ahead)
        return _comma(Span(source, start, start + digits.end()) if digits else word.span)
    if not math.isfinite(float(word.text)):
        return Mistake(Code.BAD_LITERAL, word.span, "this number is too large", "check its digits")
    return None


def _comma_between_digits(words: list[Word]) -> bool:
    if [word.type for word in words] != ["NUMBER", "_COMMA", "NUMBER"]:
        return False
    left, comma, right = words
    plainly_two = "." in left.text and "." in right.text
    return touching(left, comma) and touching(comma, right) and not plainly_two


def _comma(span: Span) -> Mistake:
    text, readings = span.text, []
    if text.count(",") == 1 and "." not in text.partition(",")[2]:
        whole, fraction = text.split(",")
        readings.append(f"{whole.replace('.', '_')}.{fraction} for a decimal")
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?", text):
        readings.append(f"{text.replace(',', '_')} for thousands")
    readings.append(f"`{text.replace(',', ', ')}` for separate values")
    message = f"`{text}` has a comma between digits; decimals are written with a point"
    return Mistake(Code.DECIMAL_COMMA, span, message, "write " + ", or ".join(readings))


def _literal(word: Word) -> Mistake | None:
    if word.type == "DATE":
        try:
            datetime.date.fromisoformat(word.text)
        except ValueError:
            hint = "write a day of the calendar as year-month-day, such as 2025-03-01"
            return Mistake(Code.BAD_LITERAL, word.span, f"{word.text} is not a date", hint)
    if word.type == "TEXT":
        if len(word.text) - 2 > limits.TEXT_LETTERS:
            message = f"this text has over {limits.TEXT_LETTERS:,} letters, the limit"
            return Mistake(
                Code.TOO_LARGE, word.span, message, "keep long documents in files of their own"
            )
        for escape in re.finditer(r"\\(.)", word.text):
            if escape[1] not in ESCAPES:
                hint = r"write `/` between folders, and `\\` for a backslash itself"
                message = f"`{escape[0]}` has no meaning in text"
                return Mistake(Code.BAD_LITERAL, word.span, message, hint)
    return None


def unmatched(bracket: Word) -> Mistake:
    if partner := {"(": ")", "[": "]", "{": "}"}.get(bracket.text):
        message, hint = f"this `{bracket.text}` is never closed", f"add the missing `{partner}`"
    else:
        message, hint = f"this `{bracket.text}` closes nothing", "remove it, or add its opener"
    return Mistake(Code.UNMATCHED_BRACKET, bracket.span, message, hint)


def unexpected(word: Word, before: list[Word], expected: set[str], top_level: bool) -> Mistake:
    """Explain the token that the parser refused. `before` is its line up to there."""
    found = "the end of the line" if word.type == "_END" else f"`{shortened(word.text, 30)}`"
    wanted, hint = _wanted(word, before, expected, top_level)
    message = f"expected {wanted}, but found {found}"
    return Mistake(Code.UNEXPECTED_TEXT, word.span, message, hint)


def _wanted(word: Word, before: list[Word], expected: set[str], top_level: bool) -> tuple[str, str]:
    types = [earlier.type for earlier in before]
    if word.type == "SLASH" and (not before or types[-1] == "SLASH"):
        return "a name or a value", "a comment starts with `#`"
    if word.text in KEYWORDS and "WORD" in expected and "NUMBER" not in expected:
        return "a name", f"`{word.text}` is a word of the language; choose another name"
    if top_level and types[:1] in ([], ["WORD"]):
        return _wanted_statement(word, before)
    if "NUMBER" in expected and "LSQB" in expected:
        if word.type == "_DOT":
            return "a value", "a number starts with a digit, as in 0.5"
        if word.type == "_END":
            return "a value", "to go on to the next line, put the whole value in `( )`"
        return "a value", 'a value is a number with its unit, a date, a "text", a name or a list'
    if types == ["WORD"] or types == ["LET", "WORD"]:
        return "`=`", f"write `{' '.join(earlier.text for earlier in before)} = value`"
    if "TEXT" in expected and "WORD" not in expected:
        return "a text in quotes", 'write `import "prices.rms"` or `require a < b, "message"`'
    if "WORD" in expected:
        return "a name", "a name starts with a letter; a field is written `name = value`"
    if word.type == "PERCENT":
        return "an operator", "`%` stands right after a number, as in `8%`"
    if word.type == "COMPARE":
        return "`and` or `or`", "compare two values at a time: `a < b and b < c`"
    if closer := _open_bracket(before):
        if "_COLON" in expected and closer == "}":
            return "`:`", "a map is written `{ key: value, key: value }`"
        return f"`,` or `{closer}`", "put a comma between items, also when each has its own line"
    if "_ARROW" in types:
        return "the end of the line", "a line has one arrow and one `with`: `a -> b, c with 50%`"
    if word.type in _VALUE_STARTS or word.type == "EQUALS":
        return "the end of the line", "write one field to a line, and text in quotes"
    return "the end of the line", "only `( )`, `[ ]` and maps hold several values"


def _wanted_statement(word: Word, before: list[Word]) -> tuple[str, str]:
    form = "a block starts `kind name {`, on one line"
    if len(before) == 1 and word.type == "EQUALS":
        return "a block", f"outside a block, write `let {before[0].text} = ...`"
    if not before:
        return "a block, `let`, `import` or `require`", form
    if word.type in ("WORD", "MINUS", "NUMBER", "TEXT", "UNIT") and word.text[0] != '"':
        form = "a name is one word that starts with a letter, such as `depot_repair`"
    hint = suggestion(before[0].text, STATEMENT_WORDS, form)
    return "a name" if len(before) == 1 else "`{`", hint


def _open_bracket(before: list[Word]) -> str | None:
    closers = []
    for word in before:
        if closer := {"LPAR": ")", "LSQB": "]", "LBRACE": "}"}.get(word.type):
            closers.append(closer)
        elif word.type in ("RPAR", "RSQB", "RBRACE"):
            closers.pop()
    return closers[-1] if closers else None
