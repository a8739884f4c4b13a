"""Which Windows code page a file is in: the one in which its words are words of some language.

A statistical detector names one page even for a file with three accented letters, and is then
often wrong. This one also says when several pages fit, so that the user can be asked.
"""

import codecs
import re
from collections.abc import Sequence

from railmaint_dsl.spelling import CYRILLIC_TWINS, LATIN_TWINS, text_key

PAGES = ("cp1251", "cp1250", "cp1252")
_OLDER_PAGES = ("cp866", "cp850", "iso8859-2")
_SAMPLE_BYTES = 200_000
_USUAL, _RARE, _NONSENSE = 0, 1, 3
_CYRILLIC = set("абвгґдеєёжзиіїйклмнопрстуўфхцчшщъыьэюя")
_USUAL_ACCENTS = {"cp1250": set("ąćęłńóśźż"), "cp1252": set("äöüß")}
_RARE_ACCENTS = [
    set(letters)
    for letters in (
        *("áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "äöüß"),
        *("àâçéèêëîïôœùûü", "áéíñóúü", "àèéìòù", "åäöéæø", "áâãàçéêíóôõú"),
    )
]
# Signs that may stand in any language's text.
_SIGNS = re.compile(r"[\xa0\xad°№§«»‘’“”„–—…•·×±€µ®©™Ø]|(?<=m)[²³]|(?<=s)²|^£$")


def as_utf8(data: bytes) -> tuple[int, int]:
    """How many letters beyond ASCII a sample has if it is read as UTF-8, and how many faults."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(_sample(data))
    faults = text.count("\ufffd") - _sample(data).count("\ufffd".encode())
    return len(text) - len(text.encode("ascii", "ignore")) - faults, faults


def likely_pages(data: bytes, headers: Sequence[str]) -> list[str]:
    """All that fit best. Finding the spec's headers counts first."""
    runs = set(re.findall(rb"[A-Za-z\x80-\xff]+", _sample(data)))
    words = [run for run in runs if not run.isascii()]
    keys, faults = [text_key(header) for header in headers if not header.isascii()], {}
    for page in PAGES:
        unused = [byte for byte in range(128, 256) if not bytes([byte]).decode(page, "ignore")]
        if not any(byte in data for byte in unused):
            top = text_key(data[:_SAMPLE_BYTES].decode(page)) if keys else ""
            oddness = sum(_oddness(word.decode(page), page) for word in words)
            # Where no page gives mostly words, none is better than another.
            faults[page] = sum(key not in top for key in keys), min(oddness, 1.5 * len(words))
    best = [page for page in faults if faults[page] == min(faults.values())]
    is_garbled = best and faults[best[0]][1] == 1.5 * len(words)
    return best + list(_OLDER_PAGES) if is_garbled else best


def _sample(data: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 50) if first else 0
    return data[start : start + _SAMPLE_BYTES]


def _oddness(run: str, page: str) -> int:
    if re.search(r"[^\W\d][“”„±§©®™][a-z]", run):
        return _NONSENSE
    return max(_oddness_of_word(word, page) for word in _SIGNS.split(run))


def _oddness_of_word(word: str, page: str) -> int:
    own = {letter for letter in word if not letter.isascii()}
    latin, lower = set(word) - own, {letter.lower() for letter in own}
    if not own:
        return _USUAL
    if len(word) > 2 and word[0].islower() and word[1:].isupper():
        return _NONSENSE
    if lower <= _CYRILLIC:
        if latin <= set(LATIN_TWINS):
            return _USUAL
        return _RARE if own <= set(CYRILLIC_TWINS) else _NONSENSE
    if lower <= _USUAL_ACCENTS.get(page, set()):
        return _RARE if word == "Ł" else _USUAL
    is_word = (latin or len(word) == 1) and any(lower <= accents for accents in _RARE_ACCENTS)
    return _RARE if is_word else _NONSENSE
