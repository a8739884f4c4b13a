"""`rms fmt`: one layout for specs, which keeps every comment and the meaning."""

from typing import Any

from railmaint_dsl.diagnostics import Code, Log, Reported, Source, Span
from railmaint_dsl.formatting.lines import laid_out
from railmaint_dsl.formatting.parts import parts_of
from railmaint_dsl.sources import File
from railmaint_dsl.syntax.comments import comments_of
from railmaint_dsl.syntax.parser import parse


def formatted(source: Source, log: Log) -> str | None:
    """None if it has a mistake of syntax, or if the new text would not say the same."""
    own = Log()
    meaning = _meaning(source, own)
    if own.diagnostics:
        log.take(own)
        return None
    text = laid_out(parts_of(source))
    if _meaning(Source(source.name, source.shown, text), own) != meaning or own.diagnostics:
        message = f"formatting would change what {source.name} says, so it is left as it is"
        log.report(Code.NOT_FORMATTED, Span(source, 0, 0), message, "please report this spec")
        return None
    return text


def formatted_file(file: File, log: Log) -> bytes:
    """In the file's own encoding, and with its own line ends."""
    encoding = file.marked_encoding or "utf-8"
    if (text := formatted(file.decoded(encoding, "save the file as UTF-8", log), log)) is None:
        raise Reported
    written = file.data.decode(encoding)
    end = "\r\n" if 2 * written.count("\r\n") > written.count("\n") else "\n"
    return ("\ufeff" * written.startswith("\ufeff") + text.replace("\n", end)).encode(encoding)


def _meaning(source: Source, log: Log) -> list[Any]:
    """The tree without its places, and the comments. A long sum is deep, so this is a loop."""
    flat: list[Any] = [comment.text for comment in comments_of(source)]
    pending: list[Any] = list(parse(source, log))
    while pending:
        if isinstance(node := pending.pop(), Span):
            continue
        if isinstance(node, tuple):
            flat.append((type(node), len(node)))
            pending += node
        else:
            flat.append((type(node), node))
    return flat
