"""When two texts are the same to a person, though not to a computer."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import singledispatch

CYRILLIC_TWINS = "аеорсухіїјѕԁԛԝһкАВЕКМНОРСТХУІЇЈЅ"
LATIN_TWINS = "aeopcyxiïjsdqwhkABEKMHOPCTXYIÏJS"
_AS_LATIN = str.maketrans(CYRILLIC_TWINS, LATIN_TWINS)
_FOLDED = [
    *(pair for pair in zip(CYRILLIC_TWINS, LATIN_TWINS, strict=True) if pair[0].isupper()),
    *((invisible, "") for invisible in "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"),
    *((dash, "-") for dash in "‐‒–—−"),
    *((apostrophe, "'") for apostrophe in "‘’ʼ"),
    *((quote, '"') for quote in "“”„«»"),
]


def look_of(word: str) -> str:
    """Equal for words that differ only in look-alike Latin and Cyrillic letters."""
    return word.translate(_AS_LATIN)


def text_key(text: str) -> str:
    """Equal for texts that differ only in case, spacing or look-alike letters and marks."""
    if text.isascii():
        return "".join(text.upper().split())
    text = unicodedata.normalize("NFKC", text).upper()
    # On a whole column at once, this is many times faster than `translate`.
    for written, plain in _FOLDED:
        text = text.replace(written, plain)
    return "".join(text.split())


@singledispatch
def joined(texts: Iterable[str]) -> str:
    """The texts with a NUL, which no table holds, round each: one search then covers all."""
    return "\0" + "\0".join(texts) + "\0"


def parted(text: str) -> list[str]:
    return text.split("\0")[1:-1]


def text_keys(texts: Collection[str]) -> list[str]:
    return parted(text_key(joined(texts))) if texts else []


def usual_spellings(texts: Sequence[str], distinct: Collection[str]) -> dict[str, str]:
    """For each text that is also spelt otherwise, and more often, that other spelling."""
    whole = joined(distinct)
    if (keyed := text_key(whole)) == whole or len(set(keys := parted(keyed))) == len(distinct):
        return {}
    counts, key_of = Counter(texts), dict(zip(distinct, keys, strict=True))
    usual = {key_of[text]: text for text in sorted(counts, key=lambda t: (counts[t], t))}
    return {text: usual[key] for text, key in sorted(key_of.items()) if usual[key] != text}


def known_spellings(texts: Iterable[str | None], known: Collection[str]) -> dict[str, str]:
    """For each text that is one of the `known` in another spelling, that one."""
    strangers = [text for text in set(texts) if text and text not in known]
    by_key = dict(zip(text_keys(known), known, strict=True)) if strangers else {}
    return {text: by_key[key] for text in strangers if (key := text_key(text)) in by_key}
