"""A diagnostic as terminal text: the message, the marked source and the hint."""

import textwrap
import unicodedata
from collections.abc import Sequence

from railmaint_dsl.diagnostics.spans import Span

_EXCERPT_WIDTH = 110
_STYLES = {"error": "1;31", "warning": "1;33", "strong": "1", "frame": "36"}


def printable(text: str) -> str:
    """Users' text must not move the cursor, recolour the terminal or reorder a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def paint(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text


def render_message(place: str, severity: str, code: str, message: str, colour: bool) -> str:
    kind = paint(f"{severity}[{code}]", severity, colour)
    return f"{printable(place)}: {kind}: {paint(printable(message), 'strong', colour)}"


def render_excerpt(
    marks: Sequence[tuple[Span, str]], hint: str, severity: str, colour: bool
) -> list[str]:
    gutter = max(len(str(span.line)) for span, _ in marks) + 2
    source, shown, lines = marks[0][0].source, None, []

    def framed(number: int | str, text: str) -> str:
        return f"{paint(f'{number:>{gutter}} |', 'frame', colour)} {text}".rstrip()

    for index, (span, label) in enumerate(marks):
        if span.source is not source:
            source = span.source
            lines.append(f"{'':>{gutter}} in {printable(source.shown)}:")
        text, offset, width = _window(span)
        if shown != (source, span.line, text):
            shown = (source, span.line, text)
            lines.append(framed(span.line, text))
        underline = f"{('-' if index else '^') * width} {printable(label)}".rstrip()
        style = "frame" if index else severity
        lines.append(framed("", " " * offset + paint(underline, style, colour)))
    margin = " " * (gutter + 1)
    wrapped = textwrap.wrap(
        f"= hint: {printable(hint)}",
        100 - len(margin),
        subsequent_indent=" " * 8,
        break_on_hyphens=False,
    )
    return lines + [margin + line for line in wrapped]


def _window(span: Span) -> tuple[str, int, int]:
    """The part of the line to show, and the mark's offset and width on screen."""
    line = span.source.line(span.line)
    start = span.column - 1
    end = min(len(line), start + span.end - span.start, start + _EXCERPT_WIDTH)
    before, marked, after = line[:start], line[start:end], line[end:]
    if len(line) > _EXCERPT_WIDTH:
        if len(before) > 40 and end > _EXCERPT_WIDTH - 20:
            before = "…" + before[-40:]
        room = max(0, _EXCERPT_WIDTH - len(before) - len(marked))
        after = after[:room] + "…" * (len(after) > room)
    before, marked, after = printable(before), printable(marked), printable(after)
    return before + marked + after, _screen_width(before), max(1, _screen_width(marked))


def _screen_width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )
