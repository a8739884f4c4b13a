"""Tells records from the other rows of a printed table: headers, totals, captions and notes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from railmaint_dsl.diagnostics.wording import nearest, shortened
from railmaint_dsl.spelling import joined, text_key, text_keys
from railmaint_dsl.tables.cells import rows_with
from railmaint_dsl.tables.header import Header
from railmaint_dsl.tables.shapes import (
    Sample,
    is_date,
    is_figure,
    is_long_id,
    is_number,
    is_wording,
)
from railmaint_dsl.tables.sheet import Row
from railmaint_dsl.tables.totals import (
    TOTAL_KEYS,
    Figure,
    Sums,
    is_mean,
    is_total,
    speaks_of_totals,
)

Kind = Literal["header", "totals", "note"]

_PAGE_WORDS = [
    "page",
    "сторінка",
    "стор.",
    "страница",
    "стр.",
    "аркуш",
    "лист",
    "seite",
    "strona",
    "str.",
]
_PAGE = re.compile(
    rf"\W*(?:{'|'.join(map(re.escape, _PAGE_WORDS))})\W*\d+\W*(?:\w{{1,3}}\W+\d+\W*)?",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_`~]{3,}")
_NO_DIGITS = re.compile(r"\0([^0-9\0]++)(?=\0)")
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
        keys = [*(key + "\0" for key in words), *TOTAL_KEYS, *text_keys(_PAGE_WORDS)]
        starts = "|".join([*map(re.escape, keys), _RULE.pattern])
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
        self._speaks_of_totals = lru_cache(10_000)(speaks_of_totals)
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
            if odd := self._odd_cells(cells, is_first=cells is lead[0]):
                found.update(rows_with(cells, odd))
        if lead and "" in lead[0]:
            found.update(
                row for row, cells in enumerate(zip(*lead[:2], strict=True)) if not any(cells)
            )
        return found

    def _odd_cells(self, cells: list[str], is_first: bool) -> set[str]:
        is_varied = len(set(cells[:100])) > 50
        distinct = cells if is_varied else list(set(cells))
        text = joined(distinct)
        keys, at, since, odd = text_key(text), 0, 0, set[str]()
        while match := self._pattern.search(keys, since + bool(odd)):
            at, since = at + keys.count("\0", since, match.start()), match.start()
            odd.add(distinct[at])
        if is_first and 2 * len(_NO_DIGITS.findall(joined(cells[:100]))) < len(cells[:100]):
            odd.update(_NO_DIGITS.findall(text))
        return odd if is_varied else odd.union(filter(self._speaks_of_totals, distinct))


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
        self._first = next((at for at, path in enumerate(header.paths) if path), 0)
        self._header_words = {key for path in header.paths for key in text_keys(path)}
        self._own_words: set[str] = set()
        """Words such as Total that have turned out to be a record's own."""

    def verdict(self, index: int, row: Row) -> Verdict:
        if (found := self._verdict(index, row)).kind:
            self._sums.leave_out(index, found.kind == "totals")
        else:
            self._own_words.update(filter(speaks_of_totals, row.filled.values()))
        return found

    def _verdict(self, index: int, row: Row) -> Verdict:
        if all(map(_RULE.fullmatch, (filled := row.filled).values())):
            return Verdict("note")
        words = [cell for cell in filled.values() if not is_figure(cell)]
        if (
            len(filled) <= 3
            and any(map(_PAGE.fullmatch, words))
            and (len(filled) == 1 or self._has_gaps(filled))
        ):
            return Verdict("header")
        known = sum(key in self._header_words for key in text_keys(words))
        if len(words) == len(filled) and known >= max(2, 0.6 * len(words)):
            return self._as_header(filled)
        label = next((cell for cell in words if is_wording(cell) or speaks_of_totals(cell)), "")
        if totals := speaks_of_totals(label) and self._as_totals(index, filled, label):
            return totals
        return self._as_unlike_the_rest(index, filled, label)

    def _as_unlike_the_rest(self, index: int, filled: dict[int, str], label: str) -> Verdict:
        foreign = {
            at
            for at, cell in filled.items()
            if self._sample.is_foreign(at, cell) and re.search(r"[^\W\d_]{3}", cell)
        }
        read, text = self._used.intersection(filled), shortened(" ".join(filled.values()), 50)
        note = Verdict("note", f'"{text}" is taken for a note, and left out' if label else "")
        if len(filled) <= self._few and (
            read <= foreign if foreign else len(filled) == 1 and not read
        ):
            return note
        has_gaps, is_last = self._has_gaps(filled), index > self._last_plain
        has_odd_id = self._first in foreign and len(self._sample.column(self._first)) >= 3
        is_bare = not any(
            self._is_of_a_record(*cell) for cell in filled.items() if cell[1] != label
        )
        may_be_sums = has_odd_id or (not label and has_gaps and self._first not in filled)
        if may_be_sums and is_bare and any(self._agreements(index, filled, ["sum"])):
            return Verdict("totals", "" if label else f'"{text}" is taken for a sum, and left out')
        if (
            has_odd_id
            and is_last
            and len(filled) <= 2
            and (has_gaps or all(map(is_wording, filled.values())))
        ):
            return note
        doubt = f'"{text}" is read as a record, though it is unlike the others'
        return Verdict(
            None, doubt if has_odd_id and (has_gaps or (is_bare and self._has_numbered_ids)) else ""
        )

    @property
    def _has_numbered_ids(self) -> bool:
        return all(map(is_long_id, self._sample.column(self._first)))

    def _has_gaps(self, filled: dict[int, str]) -> bool:
        empty = (at for at in range(len(self._paths)) if at not in filled)
        return any(map(self._sample.is_mostly_filled, empty))

    def _is_of_a_record(self, at: int, cell: str) -> bool:
        """A row of totals has no date, no wagon number, and no words but as in `12 wagons`."""
        if is_long_id(cell) and all(map(is_long_id, self._sample.column(at) or [""])):
            return True
        return is_date(cell) or (is_wording(cell) and len(cell) > 1 and not cell[0].isdigit())

    def _agreements(
        self, index: int, filled: dict[int, str], figures: list[Figure]
    ) -> Iterator[bool]:
        """For each number in a column that is read."""
        for at in sorted(self._used):
            if is_number(filled.get(at, "")):
                yield any(self._sums.agree(index, at, figure) for figure in figures)

    def _as_header(self, filled: dict[int, str]) -> Verdict:
        """A reprint may have slips, but files joined end to end may have other columns."""
        for at in sorted(self._used.intersection(filled)):
            key, own = text_key(filled[at]), text_keys(self._paths[at])
            is_slip = key not in self._header_words and nearest(key, own, 0.8)
            if own and key not in own and not is_slip:
                cause = f'the header comes again, but column {at + 1} is "{shortened(filled[at])}"'
                return Verdict("header", cause, is_error=True)
        return Verdict("header")

    def _as_totals(self, index: int, filled: dict[int, str], label: str) -> Verdict | None:
        """An owner may be called Total and a condition Average, so the word is not enough."""
        has_gaps, is_last = self._has_gaps(filled), index > self._last_plain
        if not has_gaps and filled[min(filled)] != label:
            return None
        if is_mean(label) and not is_last and self._sums.totals[-1:] != [index - 1]:
            return None
        is_bare = not any(
            self._is_of_a_record(*cell) for cell in filled.items() if cell[1] != label
        )
        found = list(
            self._agreements(index, filled, ["mean"] if is_mean(label) else ["sum", "count"])
        )
        adds_up = any(found) if has_gaps else bool(found) and all(found)
        is_own, shown = label in self._own_words, shortened(label, 40)
        is_sure = has_gaps or ((adds_up or is_last) and not is_own)
        if is_bare and is_sure and (adds_up or not found):
            return Verdict("totals")
        has_id = any(is_long_id(c) and self._is_of_a_record(at, c) for at, c in filled.items())
        if (
            is_total(label)
            and is_last
            and not (is_own or has_id)
            and (has_gaps or not is_mean(label))
        ):
            doubt = f'"{shown}" is left out, but is not the sum of the rows above'
            return Verdict("totals", "" if any(found) else doubt)
        doubt = f'"{shown}" is read as a record, as it is not the sum of the rows above'
        return Verdict(None, doubt) if is_bare and not is_own else None


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(text_keys(list(row.filled.values())))
