"""Shared phrasing: the nearest name, look-alike letters, lists and counts."""

import difflib
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from railmaint_dsl.spelling import CYRILLIC_TWINS, LATIN_TWINS, look_of

_MOST_COMPARED = 1000


def script_of(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0].capitalize()


def look_alike(word: str, known: Iterable[str]) -> tuple[str, str] | None:
    """A known name that looks the same as `word`, and a sentence on how they differ."""
    look = look_of(word)
    for name in known:
        if name != word and look_of(name) == look:
            at = next(i for i, (a, b) in enumerate(zip(word, name, strict=True)) if a != b)
            return name, (
                f"letter {at + 1} of `{word}` is a {script_of(word[at])} `{word[at]}`, "
                f"where `{name}` has a {script_of(name[at])} `{name[at]}`"
            )
    return None


def stray_letter(name: str) -> str | None:
    """A look-alike letter of one alphabet in the middle of a word in the other."""
    if name.isascii():
        return None
    for part in name.split("_"):
        cyrillic = [c for c in part if script_of(c) == "Cyrillic"]
        latin = [c for c in part if script_of(c) == "Latin"]
        for letter in min(cyrillic, latin, key=len):
            if letter in CYRILLIC_TWINS + LATIN_TWINS:
                return letter
    return None


def nearest(word: str, known: Iterable[str], likeness: float = 0.65) -> str | None:
    look, names = look_of(word).casefold()[:200], list(known)
    if len(names) > _MOST_COMPARED:
        # A close name shares its start or its end, and comparing them all would take seconds.
        by_end = sorted(name[::-1] for name in names)
        names = _around(word, sorted(names)) + [name[::-1] for name in _around(word[::-1], by_end)]
    by_look = {look_of(name).casefold()[:200]: name for name in sorted(names, reverse=True)}
    close = difflib.get_close_matches(look, by_look, 1, likeness)
    return by_look[close[0]] if close else None


def _around(word: str, ordered: list[str]) -> list[str]:
    at, half = bisect_left(ordered, word), _MOST_COMPARED // 8
    return ordered[max(0, at - half) : at + half]


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A hint with the nearest name; failing that, `otherwise`, or what there is to choose."""
    names = list(known)
    if best := nearest(word, names):
        return f"did you mean `{best}`?"
    if otherwise or not names:
        return otherwise or "there is nothing to choose from here"
    return f"choose from {listed([f'`{name}`' for name in names], 'or', most=12)}"


def listed(items: Sequence[str], joiner: str = "and", most: int = 6) -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} {joiner} {len(items) - most} more"
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def shortened(text: str, most: int = 60) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
