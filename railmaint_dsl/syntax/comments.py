"""Comments, which the parser does not see."""

import re

from railmaint_dsl.diagnostics import Source, Span

_TEXT_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"|(#[^\n]*)')


def comments_of(source: Source) -> list[Span]:
    """Without the spaces at their ends."""
    found = (match for match in _TEXT_OR_COMMENT.finditer(source.text) if match[1])
    return [Span(source, each.start(), each.start() + len(each[1].rstrip())) for each in found]


def gist(written: str) -> str:
    """Equal for expressions that differ only in their layout and comments."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "" if match[1] else match[0], written)
    words = re.findall(r'"(?:[^"\\\n]|\\.)*+"|\w+|\S', bare)
    pairs = zip(words, [*words[1:], ""], strict=False)
    return " ".join(word for word, then in pairs if word != "," or then not in (")", "]", "}"))
