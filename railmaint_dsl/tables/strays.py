"""Tells records from the other rows of a printed table: headers, totals, captions and notes."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from railmaint_dsl.diagnostics.wording import nearest, shortened
from railmaint_dsl.spelling import joined, text_key, text_keys
from railmaint_dsl.tables.cells import rows_with
from railmaint_dsl.tables.header import Header
from railmaint_dsl.tables.shapes import Sample, is_date, is_figure, is_number, is_wording
from railmaint_dsl.tables.sheet import Row
from railmaint_dsl.tables.totals import TOTAL_KEYS, Sums, is_mean, is_total, starts_as_total

Kind = Literal["header", "totals", "note"]

_PAGE = re.compile(
    r"\W*(?:page|стор(?:інка|\.)|стр(?:аница|\.)|аркуш|лист|seite|strona|str\.)\W*\d+"
    r"\W*(?:\w{1,3}\W+\d+\W*)?",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_`~]{3,}")
_MOST_WORDS = 200
LEAD_COLUMNS = 3
"""A row that is no record shows it in one of the first few columns."""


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
        starts = "|".join([*(re.escape(key) + "\0" for key in words), *TOTAL_KEYS, _RULE.pattern])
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
        self._sample, self._used, self._sums = sample, set(columns), Sums(columns)
        self._last_plain, self._few = last_plain, few
        self._paths = header.paths
        self._header_words = {key for path in header.paths for key in text_keys(path)}
        self._own_words: set[str] = set()
        """Words such as Total that have turned out to be a record's own."""

    def verdict(self, index: int, row: Row) -> Verdict:
        if (found := self._verdict(index, row)).kind:
            self._sums.leave_out(index, found.kind == "totals")
        else:
            self._own_words.update(filter(is_total, row.filled.values()))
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
        """An owner may be called Total and a condition Average, so the word is not enough."""
        filled, is_last = row.filled, index > self._last_plain
        has_gaps = any(
            self._sample.is_mostly_filled(at) for at in range(len(self._paths)) if at not in filled
        )
        is_in_place = filled[min(filled)] == label or has_gaps
        if is_mean(label):
            is_in_place &= is_last or self._sums.totals[-1:] == [index - 1]
        if not starts_as_total(label) or not is_in_place:
            return None
        is_bare = not any(_is_of_a_record(cell) for cell in filled.values() if cell != label)
        figures = [at for at in sorted(self._used) if is_number(filled.get(at, ""))]
        adds_up = any(self._sums.agree(index, at, is_mean(label)) for at in figures)
        is_own, shown = label in self._own_words, shortened(label, 40)
        if (
            is_bare
            and (adds_up or not figures)
            and (has_gaps or ((adds_up or is_last) and not is_own))
        ):
            return Verdict("totals")
        if is_total(label) and is_last and not is_own and (has_gaps or not is_mean(label)):
            doubt = f'"{shown}" is left out, but is not the sum of the rows above'
            return Verdict("totals", "" if adds_up else doubt)
        doubt = f'"{shown}" is read as a record, as it is not the sum of the rows above'
        return Verdict(None, doubt) if is_bare and not is_own else None


def _is_of_a_record(cell: str) -> bool:
    """A row of totals has no dates, and no words but as in `12 wagons`."""
    return is_date(cell) or (is_wording(cell) and len(cell) > 1 and not cell[0].isdigit())


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(text_keys(list(row.filled.values())))
