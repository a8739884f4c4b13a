"""A long column of texts, held as a few joined texts.

A million strings take ten times the memory, and most of the time goes into fetching them from it.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice
from typing import Any, overload

from railmaint_dsl.spelling import joined

Chunk = str | list[str]
"""A workbook's cells stay apart, because their types tell."""


def _cells(chunk: Chunk) -> list[str]:
    return chunk.split("\0") if isinstance(chunk, str) else chunk


class Chunks(Sequence[str]):
    def __init__(self, keeps_types: bool) -> None:
        self.keeps_types = keeps_types
        self._chunks: list[Chunk] = []
        self._starts = [0]
        self._open: tuple[int, list[str]] = -1, []

    def add(self, cells: list[str]) -> None:
        if cells:
            self._add(cells if self.keeps_types else "\0".join(cells), len(cells))

    def _add(self, chunk: Chunk, size: int) -> None:
        self._chunks.append(chunk)
        self._starts.append(len(self) + size)

    def only(self, kept: Sequence[bool]) -> "Chunks":
        other = Chunks(self.keeps_types)
        for chunk, start, end in zip(self._chunks, self._starts, self._starts[1:], strict=False):
            if all(own := kept[start:end]):
                other._add(chunk, end - start)
            else:
                other.add(list(compress(_cells(chunk), own)))
        return other

    def joined(self) -> str:
        return joined([c if isinstance(c, str) else "\0".join(c) for c in self._chunks])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(map(_cells, self._chunks))

    @overload
    def __getitem__(self, at: int) -> str: ...

    @overload
    def __getitem__(self, at: slice) -> list[str]: ...

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return list(islice(self, *at.indices(len(self))))
        row = range(len(self))[at]
        if (chunk := bisect_right(self._starts, row) - 1) != self._open[0]:
            self._open = chunk, _cells(self._chunks[chunk])
        return self._open[1][row - self._starts[chunk]]


joined.register(Chunks, Chunks.joined)
