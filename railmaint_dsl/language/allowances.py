"""`# rms: allow NAME -- reason`: a comment that silences a warning, which the audit still lists."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railmaint_dsl.diagnostics import Code, Diagnostic, Log, Source, Span
from railmaint_dsl.diagnostics.record import main_span
from railmaint_dsl.diagnostics.wording import suggestion
from railmaint_dsl.syntax.builder import Word
from railmaint_dsl.syntax.comments import comments_of
from railmaint_dsl.syntax.layout import chunks
from railmaint_dsl.syntax.tokens import tokenize

_START = re.compile(r"#\s*rms:")
_COMMENT = re.compile(r"#\s*rms:\s*allow(-file)?\s+(\w+(?:\s*,\s*\w+)*)\s*(?:(?:--|[:–—])\s*(.*))?")
_FORM = "write `# rms: allow overdue -- the reason`, or `allow-file` for the whole file"
_WARNINGS = {key: code for code in Code if code.value[0] == "W" for key in (code.word, code.value)}


class Allowance(NamedTuple):
    code: Code
    reason: str | None
    comment: Span
    reach: Span
    """The statement that it stands in or above, or the file."""
    spared: Sequence[tuple[int, int]] = ()
    """Inside a block, it is for one field or nested block, and these are the others."""

    def covers(self, span: Span | None) -> bool:
        reach = self.reach
        return (
            span is not None
            and span.source is reach.source
            and reach.start <= span.start < reach.end
        )

    def spares(self, span: Span) -> bool:
        return self.covers(span) and any(start <= span.start < end for start, end in self.spared)


Silenced = tuple[Diagnostic, Allowance]


def silence(specs: Sequence[Source], log: Log, is_complete: bool) -> list[Silenced]:
    """`is_complete` says that every warning has been found, so an idle comment is one too."""
    allowances = [each for source in specs if "rms:" in source.text for each in _read(source, log)]
    silenced, used = [], set()
    for warning in log.diagnostics if allowances else ():
        places = main_span(warning), log.owner_of(warning)
        own = [a for a in allowances if a.code.value == warning.code and not a.spares(places[0])]
        if found := [each for each in own if any(map(each.covers, places))]:
            log.withdraw(warning)
            silenced.append((warning, found[0]))
            used.update(found)
    for idle in (each for each in allowances if is_complete and each not in used):
        # The clock's warning comes and goes, and this one's would be about itself.
        if idle.code not in (Code.TIMED_OUT, Code.IDLE_ALLOW, Code.NOT_OURS):
            _warn_of_idle(idle, allowances, log)
    return silenced


def _warn_of_idle(idle: Allowance, allowances: list[Allowance], log: Log) -> None:
    owners = (
        log.owner_of(each) or main_span(each)
        for each in log.diagnostics
        if each.code == idle.code.value
    )
    owner = next(owners, None)
    hint = f"move it to the statement at {owner.place}" if owner else "remove it"
    if not any(each.code is Code.IDLE_ALLOW and each.covers(idle.comment) for each in allowances):
        log.report(
            Code.IDLE_ALLOW, idle.comment, f"there is no `{idle.code.word}` warning here", hint
        )


def _other_entries(lines: list[list[Word]], comment: Span) -> list[tuple[int, int]]:
    """A block's lines, but for the entry that a comment ends or stands above, and its heads."""
    lines = [words for line in lines if (words := [w for w in line if w.type != "NEWLINE"])]
    ends = [comment.source.line_span(line[-1].span.line).end for line in lines]
    first = next((at for at, end in enumerate(ends) if comment.start <= end), 0)
    if not lines or first == 0 or lines[first][0].type == "RBRACE":
        return []
    last, depth = first, 0
    while (depth := depth + _opened(lines[last])) > 0 and last + 1 < len(lines):
        last += 1
    others = [line for line in lines[:first] if _opened(line) < 1] + lines[last + 1 :]
    return [(line[0].span.start, line[-1].span.end) for line in others]


def _opened(line: list[Word]) -> int:
    return (line[-1].type == "BLOCK_OPEN") - (line[0].type == "RBRACE")


def _read(source: Source, log: Log) -> Iterator[Allowance]:
    statements = [
        (lines[0][0].span.start, lines[-1][-1].span.end, lines)
        for lines, *_ in chunks(tokenize(source))
        if lines
    ]
    for comment in (each for each in comments_of(source) if _START.match(each.text)):
        if not (found := _COMMENT.fullmatch(comment.text)):
            log.report(Code.IDLE_ALLOW, comment, "rms cannot follow this comment", _FORM)
            continue
        # A statement ends with its line, and so takes in a comment at the end of that.
        start, end, lines = next((s for s in statements if comment.start < s[1]), (0, 0, []))
        spared = [] if found[1] else _other_entries(lines, comment)
        reach = (0, len(source.text)) if found[1] else (min(start, comment.start), end)
        for word in re.findall(r"\w+", found[2]):
            if word in _WARNINGS:
                yield Allowance(
                    _WARNINGS[word], found[3] or None, comment, Span(source, *reach), tuple(spared)
                )
            else:
                hint = suggestion(
                    word, _WARNINGS, "only warnings can be silenced; errors.md names them"
                )
                log.report(Code.IDLE_ALLOW, comment, f"there is no warning called `{word}`", hint)
