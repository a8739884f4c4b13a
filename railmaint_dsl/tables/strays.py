"""Tells records from the other rows of a printed table: headers, totals, captions and notes."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from railmaint_dsl.diagnostics.wording import nearest, shortened
from railmaint_dsl.spelling import joined, text_key, text_keys
from railmaint_dsl.tables.cells import rows_with
from railmaint_dsl.tables.header import Header
from railmaint_dsl.tables.numbers import read_numbers
from railmaint_dsl.tables.shapes import Sample, is_date, is_figure, is_number, is_wording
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
_MOST_WORDS, _MOST_SKIPPED = 200, 2000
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
        printed = [*title, *header.rows]
        words = {key for row in printed for key in text_keys(row.cells[:_MOST_WORDS]) if key}
        starts = "|".join([*(re.escape(key) + "\0" for key in words), *_TOTAL_KEYS, _RULE.pattern])
        self._pattern = re.compile(f"\0(?=[^0-9])(?:{starts})")
        self._figures = [
            {
                row.cells[at]
                for row in header.all_rows
                if at < len(row.cells) and row.cells[at][:1].isdigit()
            }
            for at in self.lead[:1]
        ]
        named = sum(map(bool, header.paths))
        self.few = 2 if named >= 5 else 1 if named >= 2 else 0
        """A row with no more cells filled may be a note."""
        self._as_printed = [row.cells for row in header.all_rows]
        self._printed = {_keys(row) for row in (*title, *header.all_rows)}

    def is_reprint(self, row: Row) -> bool:
        return row.cells in self._as_printed or _keys(row) in self._printed

    def among(self, lead: Sequence[list[str]]) -> set[int]:
        """Given the cells of the `lead` columns."""
        found = {
            row
            for figures, cells in zip(self._figures, lead, strict=False)
            if figures
            for row in rows_with(cells, figures)
        }
        for cells in lead:
            is_varied = len(set(cells[:100])) > 50
            distinct = cells if is_varied else list(set(cells))
            keys, at, since, odd = text_key(joined(distinct)), 0, 0, set[str]()
            while match := self._pattern.search(keys, since + bool(odd)):
                at, since = at + keys.count("\0", since, match.start()), match.start()
                odd.add(distinct[at])
            found.update(rows_with(cells, odd) if odd else ())
        if lead and "" in lead[0]:
            found.update(row for row, cells in enumerate(zip(*lead, strict=True)) if not any(cells))
        return found


class Judge:
    """Takes the suspect rows in their order."""

    def __init__(
        self,
        header: Header,
        sample: Sample,
        columns: Mapping[int, Sequence[str]],
        last_plain: int,
        few: int,
    ) -> None:
        """`last_plain` is the last row of the `columns` that is no suspect."""
        self._sample, self._columns, self._used = sample, columns, set(columns)
        self._last_plain, self._few = last_plain, few
        self._paths = header.paths
        self._header_words = {key for path in header.paths for key in text_keys(path)}
        self._left_out: list[int] = []
        self._totals: list[int] = [-1]
        self._records_named: set[str] = set()
        """Words such as Total that have turned out to be a record's own."""
        self._sums: dict[int, tuple[list[float], list[float | None]]] = {}

    def verdict(self, index: int, row: Row) -> Verdict:
        found = self._verdict(index, row)
        if not found.kind:
            self._records_named.update(filter(is_total, row.filled.values()))
        if found.kind:
            self._left_out.append(index)
        if found.kind == "totals":
            self._totals.append(index)
        return found

    def _verdict(self, index: int, row: Row) -> Verdict:
        if all(map(_RULE.fullmatch, (filled := row.filled).values())):
            return Verdict("note")
        words = [cell for cell in filled.values() if not is_figure(cell)]
        if all(map(_PAGE.fullmatch, filled.values())):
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
                cause = f'the header comes again, but column {at + 1} is "{shortened(filled[at])}"'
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
        figures = [at for at in sorted(self._used) if is_number(row.filled.get(at, ""))]
        adds_up = any(self._adds_up(index, at) for at in figures)
        if is_bare and (adds_up or not figures):
            return Verdict("totals")
        if is_plain and is_last and label not in self._records_named:
            return Verdict(
                "totals",
                "" if adds_up else f'"{label}" is left out, but is not the sum of the rows above',
            )
        doubt = (
            f'"{shortened(label, 40)}" is read as a record, as it is not the sum of the rows above'
        )
        return Verdict(None, doubt) if is_bare else None

    def _adds_up(self, index: int, at: int) -> bool:
        """Whether a cell is the sum, mean or count of the rows above, or of their last group."""
        running, values = self._running_sums(at)
        for start in {0, *(total + 1 for total in self._totals[-2:])}:
            skipped = self._left_out[bisect_left(self._left_out, start) :]
            if not (count := index - start - len(skipped)) or len(skipped) > _MOST_SKIPPED:
                continue
            total = running[index] - running[start] - sum(values[row] or 0 for row in skipped)
            figures, stated = (total, total / count, count), values[index] or 0
            if any(math.isclose(stated, each, rel_tol=2e-3, abs_tol=1e-9) for each in figures):
                return True
        return False

    def _running_sums(self, at: int) -> tuple[list[float], list[float | None]]:
        if at not in self._sums:
            cells = self._columns[at]
            values = read_numbers(cells, None, True).values or read_numbers(cells, ",", True).values
            self._sums[at] = list(accumulate([v or 0.0 for v in values], initial=0.0)), values
        return self._sums[at]


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(text_keys(list(row.filled.values())))
