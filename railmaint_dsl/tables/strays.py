"""Tells records from the other rows of a printed table: headers, totals, captions and notes."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from railmaint_dsl.diagnostics.wording import nearest, shortened
from railmaint_dsl.spelling import joined, text_key, text_keys
from railmaint_dsl.tables.header import Header
from railmaint_dsl.tables.numbers import read_numbers
from railmaint_dsl.tables.shapes import Sample, is_date, is_figure, is_wording
from railmaint_dsl.tables.sheet import Row

Kind = Literal["header", "totals", "note"]

_TOTALS = (
    "total totals subtotal grand_total sum average mean разом усього всього підсумок загалом "
    "сума середнє итого итог всего summe gesamt insgesamt gesamtsumme gesamtergebnis ergebnis "
    "zwischensumme mittelwert durchschnitt razem ogółem suma łącznie średnia σ ∑"
)
_TOTAL_KEYS = frozenset(text_keys(_TOTALS.replace("_", "").split()))
_PAGE = re.compile(
    r"\W*(?:page|p|стор(?:інка)?|стр(?:аница)?|аркуш|лист|seite|strona|str)\W*\d+\W*(?:\w{1,3}\W+\d+\W*)?",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W\d_]+|∑")
_RULE = re.compile(r"[-=_`~*:+]{3,}[a-z]{0,3}")
_MOST_WORDS = 200
LEAD_COLUMNS = 3
"""A row that is no record shows it in one of the first few columns."""


def is_total(cell: str) -> bool:
    return text_key(cell).strip(":.*") in _TOTAL_KEYS


class Verdict(NamedTuple):
    kind: Kind | None
    """None for a record."""
    doubt: str = ""
    is_error: bool = False


class Suspects:
    """A quick sieve, so that few of a million rows need a closer look."""

    def __init__(self, header: Header, title: Sequence[Row]) -> None:
        self.lead = [at for at, path in enumerate(header.paths) if path][:LEAD_COLUMNS]
        words = {cell for row in (*title, *header.rows) for cell in row.cells[:_MOST_WORDS]}
        whole = [re.escape(key) + r"(?=\0)" for key in text_keys(words) if key]
        starts = "|".join([*whole, *_TOTAL_KEYS, r"[-=_`~*:+]{3}"])
        self._patterns = [re.compile(f"\0(?:{starts})") for _ in self.lead]
        if header.numbering and self.lead:
            self._patterns[0] = re.compile(f"\0(?:{starts}|1(?=\0))")
        named = sum(map(bool, header.paths))
        self.few = 2 if named >= 5 else 1 if named >= 2 else 0
        """A row with no more cells filled may be a note."""

    def among(self, lead: Sequence[list[str]]) -> set[int]:
        """Given the cells of the `lead` columns."""
        found = set()
        for pattern, cells in zip(self._patterns, lead, strict=True):
            keys, row, since = text_key(joined(cells)), 0, 0
            for match in pattern.finditer(keys):
                row, since = row + keys.count("\0", since, match.start()), match.start()
                found.add(row)
        if lead and "" in lead[0]:
            found.update(row for row, cells in enumerate(zip(*lead, strict=True)) if not any(cells))
        return found


class Judge:
    """Takes the suspect rows in their order."""

    def __init__(
        self,
        header: Header,
        title: Sequence[Row],
        sample: Sample,
        columns: Mapping[int, list[str]],
        last_plain: int,
        few: int,
    ) -> None:
        """`last_plain` is the last row of the `columns` that is no suspect."""
        self._sample, self._columns, self._used = sample, columns, set(columns)
        self._last_plain, self._few = last_plain, few
        self._printed = {_keys(row) for row in (*title, *header.all_rows)}
        self._paths = header.paths
        self._header_words = {key for path in header.paths for key in text_keys(path)}
        self._left_out: list[int] = []
        self._totals: list[int] = [-1]
        self._sums: dict[int, list[tuple[list[float], list[float | None]]]] = {}

    def verdict(self, index: int, row: Row) -> Verdict:
        found = self._verdict(index, row)
        if found.kind:
            self._left_out.append(index)
        if found.kind == "totals":
            self._totals.append(index)
        return found

    def _verdict(self, index: int, row: Row) -> Verdict:
        if all(map(_RULE.fullmatch, (filled := row.filled).values())):
            return Verdict("note")
        words = [cell for cell in filled.values() if not is_figure(cell)]
        if _keys(row) in self._printed or all(map(_PAGE.fullmatch, filled.values())):
            return Verdict("header")
        known = sum(key in self._header_words for key in text_keys(words))
        if len(words) == len(filled) and known >= max(2, 0.6 * len(words)):
            return self._as_header(filled)
        label = next(filter(is_wording, words), "")
        if totals := label and self._as_totals(index, row, label):
            return totals
        if len(filled) <= self._few and self._is_note(filled):
            text = shortened(" ".join(filled.values()), 50)
            return Verdict("note", f'"{text}" is taken for a note, and left out' if label else "")
        return Verdict(None)

    def _as_header(self, filled: dict[int, str]) -> Verdict:
        """A reprint may have slips, but files joined end to end may have other columns."""
        for at in sorted(self._used.intersection(filled)):
            key, own = text_key(filled[at]), text_keys(self._paths[at])
            is_slip = key not in self._header_words and nearest(key, own, 0.8)
            if own and key not in own and not is_slip:
                cause = f'the header comes again, but with "{shortened(filled[at], 40)}" in column {at + 1}'
                return Verdict("header", cause, is_error=True)
        return Verdict("header")

    def _is_note(self, filled: dict[int, str]) -> bool:
        if len(filled) == 1 and not self._used.intersection(filled):
            return True
        foreign = {
            at
            for at, cell in filled.items()
            if self._sample.is_foreign(at, cell) and re.search(r"[^\W\d_]{3}", cell)
        }
        return bool(foreign) and foreign >= self._used.intersection(filled)

    def _as_totals(self, index: int, row: Row, label: str) -> Verdict | None:
        is_plain, first = is_total(label), _WORD.match(label)
        if not is_plain and not (first and is_total(first[0]) and label[first.end()] != "_"):
            return None
        others = [cell for cell in row.filled.values() if cell != label]
        is_bare = not any(
            is_date(c) or (is_wording(c) and len(c) > 1 and not c[0].isdigit()) for c in others
        )
        is_last = index > self._last_plain
        checks = [
            found for at in self._used if (found := self._adds_up(index, row, at)) is not None
        ]
        if is_bare and (any(checks) or not checks):
            return Verdict("totals")
        if is_plain and is_last and label not in self._sample.column(row.cells.index(label)):
            return Verdict(
                "totals",
                ""
                if any(checks)
                else f'"{label}" is left out, but is not the sum of the rows above',
            )
        doubt = (
            f'"{shortened(label, 40)}" is read as a record, as it is not the sum of the rows above'
        )
        return Verdict(None, doubt) if is_bare else None

    def _adds_up(self, index: int, row: Row, at: int) -> bool | None:
        """Whether a cell is the sum, mean or count of the rows above, or of their last group."""
        outcomes = []
        for running, values in self._running_sums(at):
            if (stated := values[index]) is None:
                continue
            for start in {0, *(total + 1 for total in self._totals[-2:])}:
                skipped = self._left_out[bisect_left(self._left_out, start) :]
                total = running[index] - running[start] - sum(values[n] or 0 for n in skipped)
                count = index - start - len(skipped)
                outcomes += [
                    count > 0 and math.isclose(stated, figure, rel_tol=2e-3, abs_tol=1e-9)
                    for figure in (total, total / max(count, 1), count)
                ]
        return any(outcomes) if outcomes else None

    def _running_sums(self, at: int) -> list[tuple[list[float], list[float | None]]]:
        if at not in self._sums:
            cells = self._columns[at]
            marks = ".," if any(mark in joined(cells) for mark in ".,") else "."
            ways = [read_numbers(cells, mark, False).values for mark in marks]
            self._sums[at] = [
                (list(accumulate((v or 0.0 for v in way), initial=0.0)), way) for way in ways
            ]
        return self._sums[at]


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(text_keys(list(row.filled.values())))
