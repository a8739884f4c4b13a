"""Lays out statements, fields and items, each on a line of its own."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby

from railmaint_dsl.formatting.parts import BREAK, COMMENT, Bracket, Part, split
from railmaint_dsl.formatting.spacing import flat, gaps, on_one_line

WIDTH, INDENT = 110, "  "


@dataclass
class Line:
    depth: int
    code: str = ""
    comment: str = ""
    name: str = ""
    """The start of `code`, if it is all of a field or a `let` whose `=` lines up with others."""

    @property
    def is_blank(self) -> bool:
        return not self.code and not self.comment

    @property
    def width(self) -> int:
        return _width(INDENT * self.depth + self.code)


def _width(text: str) -> int:
    return len(unicodedata.normalize("NFC", text))


def laid_out(parts: list[Part]) -> str:
    lines = _entries(parts, 0)
    for run in _runs(lines, lambda line: bool(line.name)):
        widest = max(_width(line.name) for line in run)
        for line in run:
            line.code = line.name + " " * (widest - _width(line.name)) + line.code[len(line.name) :]
    for run in _runs(lines, lambda line: bool(line.code and line.comment)):
        widest = max(line.width for line in run)
        for line in run:
            line.code += " " * (widest - line.width + 2)
    return "".join(
        f"{INDENT * line.depth * (not line.is_blank)}{line.code}{line.comment}\n" for line in lines
    )


def _runs(lines: list[Line], belongs: Callable[[Line], bool]) -> Iterator[list[Line]]:
    """Neighbours of one depth."""
    for (is_in, _), run in groupby(lines, lambda line: (belongs(line), line.depth)):
        if is_in:
            yield list(run)


def _tidied(lines: list[Line]) -> list[Line]:
    """With no blank line at either end, or after another."""
    kept = [
        line
        for at, line in enumerate(lines)
        if not line.is_blank or (at and not lines[at - 1].is_blank)
    ]
    return kept[:-1] if kept and kept[-1].is_blank else kept


def _entries(parts: list[Part], depth: int) -> list[Line]:
    lines: list[Line] = []
    for entry in split(parts, BREAK):
        comment = flat(entry.pop()) if entry and entry[-1].type == COMMENT else ""
        if entry and isinstance(body := entry[-1], Bracket) and body.type == "BLOCK_OPEN":
            own = _block(on_one_line(entry[:-1]), body, depth)
            is_set_off = depth == 0 and len(own) > 1
        else:
            own, is_set_off = _value(entry, depth), False
            equals = 2 if entry and entry[0].type == "LET" else 1
            if len(own) == 1 and len(entry) > equals and entry[equals].type == "EQUALS":
                own[0].name = on_one_line(entry[:equals])
        own[-1].comment = comment
        if is_set_off:
            # The comments right above a block are its own.
            start = len(lines)
            while start and lines[start - 1].comment and not lines[start - 1].code:
                start -= 1
            lines.insert(start, Line(0))
        lines += own + [Line(0)] * is_set_off
    return _tidied(lines)


def _opening(code: str, inside: list[Part], depth: int) -> tuple[Line, list[Part]]:
    """The line that ends in an opening bracket, and what follows that line's comment."""
    if inside and inside[0].type == COMMENT:
        return Line(depth, code, flat(inside[0])), inside[1:]
    return Line(depth, code), inside


def _block(head: str, body: Bracket, depth: int) -> list[Line]:
    first, inside = _opening(f"{head} {{", body.inside, depth)
    entries = _entries(inside, depth + 1)
    return (
        [first, *entries, Line(depth, "}")]
        if entries or first.comment
        else [Line(depth, f"{head} {{}}")]
    )


def _value(parts: list[Part], depth: int) -> list[Line]:
    """A bracket is spread over lines if it was so, or if it is the widest on too long a line."""
    code = [part for part in parts if part.type not in (BREAK, COMMENT)]
    brackets = [part for part in code if isinstance(part, Bracket)]
    spread = [each for each in brackets if not each.is_on_one_line]
    if len(code) == len(parts) and not spread:
        line = Line(depth, on_one_line(code))
        lists = [each for each in brackets if each.inside and not _is_group(each, code)]
        if line.width <= WIDTH or not lists:
            return [line]
        spread = [max(lists, key=lambda each: len(flat(each)))]
    lines, spaces, opened = [Line(depth)], gaps(code), {id(each) for each in spread}
    for part in parts:
        last = lines[-1]
        if part.type == BREAK:
            lines += [Line(depth + 1)] * (not last.is_blank)
        elif part.type == COMMENT:
            last.comment = flat(part)
        elif isinstance(part, Bracket) and id(part) in opened:
            head = last.code + next(spaces) * bool(last.code) + part.opener.text
            lines[-1:] = _spread(head, part, _is_group(part, code), last.depth)
        else:
            last.code += next(spaces) * bool(last.code) + flat(part)
    return lines


def _is_group(bracket: Bracket, code: list[Part]) -> bool:
    at = next(at for at, part in enumerate(code) if part is bracket)
    return bracket.type == "LPAR" and not (at and code[at - 1].type == "WORD")


def _spread(head: str, bracket: Bracket, is_group: bool, depth: int) -> list[Line]:
    """One item to a line, each with its comma."""
    first, inside = _opening(head, bracket.inside, depth)
    lines: list[Line] = []
    between: list[Part] = []
    for item in split(inside, "_COMMA"):
        code = [at for at, part in enumerate(item) if part.type not in (BREAK, COMMENT)]
        if not code:
            between += item
            continue
        _add_between([*between, *item[: code[0]]], lines, depth + 1)
        lines += _value(item[code[0] : code[-1] + 1], depth + 1)
        lines[-1].code += "," * (not is_group)
        between = item[code[-1] + 1 :]
    _add_between(between, lines, depth + 1)
    return [first, *_tidied(lines), Line(depth, bracket.closer.text)]


def _add_between(parts: list[Part], lines: list[Line], depth: int) -> None:
    """The comments and blank lines between two items."""
    rest_of_line, *others = split(parts, BREAK)
    if rest_of_line and lines:
        lines[-1].comment = flat(rest_of_line[0])
    lines += [Line(depth, comment="".join(map(flat, line))) for line in others[:-1]]
