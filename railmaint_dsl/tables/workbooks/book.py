"""What the kinds of workbook have in common."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from railmaint_dsl import limits
from railmaint_dsl.tables.cells import StoredNumber


class Unreadable(Exception):
    """The text goes on from the file's name."""

    hint = "open it in a spreadsheet program, and save it as xlsx or CSV with no password"


class TooLarge(Unreadable):
    hint = "delete what lies outside the table, or save the table alone as CSV"


class Merge(NamedTuple):
    rows: range
    columns: range


class Contents(NamedTuple):
    rows: list[list[Any]]
    """From cell A1 on, all of one length."""
    merges: list[Merge]


class Book:
    format: str
    is_visible: dict[str, bool]
    """For each sheet of cells, by its name."""

    def __init__(self) -> None:
        self._cells = self._letters = 0

    def read(self, name: str) -> Contents:
        raise NotImplementedError

    def count(self, cells: int = 0, letters: int = 0) -> None:
        """A small file can name a far corner, or repeat one long text in a million cells."""
        self._cells += cells
        self._letters += letters
        if self._cells > limits.CELLS:
            raise TooLarge(f"spans over {limits.CELLS:,} cells, the limit")
        if self._letters > limits.FILE_BYTES:
            raise too_large_unpacked()


def too_large_unpacked() -> TooLarge:
    return TooLarge(f"unpacks to over {limits.FILE_BYTES // limits.MEGABYTE} MB, the limit")


@contextmanager
def damage_reported() -> Iterator[None]:
    """The libraries fail on a damaged file in every way, a panic in Rust among them."""
    try:
        yield
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if "limit exceeded" in str(error):
            raise TooLarge(f"spans over {limits.CELLS:,} cells, the limit") from None
        raise Unreadable("is damaged, or has a password") from None


def telling_format(code: str) -> str | None:
    """`%` or a row of zeros, for a number format that changes what a cell means."""
    bare = re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", code[:300]).partition(";")[0]
    return "%" if "%" in bare else bare if re.fullmatch("0{2,30}", bare) else None


def as_shown(number: float, form: str) -> str | float:
    if form == "%":
        return StoredNumber(f"{number * 100:.15g}%")
    return f"{number:0{len(form)}.0f}" if number.is_integer() and 0 <= number < 1e15 else number
