"""Compares two results value by value."""

import math
from collections.abc import Collection, Iterator
from typing import Any

Path = tuple[str | int, ...]


def is_same(old: Any, new: Any) -> bool:
    """The last digits differ between processors."""
    if type(old) in (int, float) and type(new) in (int, float):
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)
    return bool(type(old) is type(new) and old == new)


def differences(
    old: Any, new: Any, path: Path = (), ignores_new: bool = False, skipped: Collection[str] = ()
) -> Iterator[tuple[Path, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old if ignores_new else old | new:
            if key not in old or key not in new:
                yield (*path, key), old.get(key), new.get(key)
            elif key not in skipped and old[key] != new[key]:
                yield from differences(old[key], new[key], (*path, key), ignores_new, skipped)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, (*path, index), ignores_new, skipped)
    elif not is_same(old, new):
        yield path, old, new


def at(results: Any, path: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The values at a dotted path, in which `*` is any key, each with those keys."""
    first, _, rest = path.partition(".")
    if not first:
        yield (), results
    elif isinstance(results, dict):
        for key in results if first == "*" else [first] * (first in results):
            for keys, value in at(results[key], rest):
                yield (key, *keys) if first == "*" else keys, value
