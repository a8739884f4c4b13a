"""The few sentences that results.json holds in English, in the reports' language.

A sentence is matched with a pattern, which the catalogue translates. Of a pattern's fields, `n`
and `x` are figures, `what` is matched again, and `names` is a list. The others are
users' text, and stay as they are.
"""

import re
from functools import cache

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import value_in_words
from railmaint_dsl.reports.patterns import PATTERNS, WARNING_TITLES
from railmaint_dsl.reports.translation import ENGLISH, language, say

_FIELD = re.compile(r"\{(\w+)\}")
_SHAPES = {"n": r"[-\d][\d_,.e+-]*%?", "row": r"\d+", "column": r"\w+"}
_LIST = re.compile(r"(.+?) (and|or) (?:([\d,]+) more|(.+))")
_LONGEST = 1000


def _kind(field: str) -> str:
    return field.rstrip("0123456789")


@cache
def _matcher(pattern: str) -> re.Pattern[str]:
    """`(s)` is an ending that may be there."""
    parts = _FIELD.split(pattern)
    parts[::2] = [re.escape(part).replace(r"\(s\)", "s?") for part in parts[::2]]
    parts[1::2] = [f"(?P<{name}>{_SHAPES.get(_kind(name), '.+?')})" for name in parts[1::2]]
    return re.compile("".join(parts))


def _translated(text: str) -> str | None:
    for pattern in PATTERNS if len(text) <= _LONGEST else ():
        if found := _matcher(pattern).fullmatch(text):
            fields = {name: _field(_kind(name), each) for name, each in found.groupdict().items()}
            if None not in fields.values():
                return say(pattern, **fields)
    return None


def _field(kind: str, text: str) -> str | None:
    if kind in ("n", "x"):
        return value_in_words(text)
    if kind == "what":
        return _translated(text)
    return restated_list(text) if kind == "names" else text


def restated(text: str) -> str:
    """What matches no pattern stays in English."""
    return ((language() is not ENGLISH and _translated(text)) or text).replace("`", "")


def restated_list(text: str) -> str:
    if language() is ENGLISH or not (found := _LIST.fullmatch(text)):
        return restated(text)
    head, joint, count, last = found.groups()
    items = ", ".join(map(restated, head.split(", ")))
    if count:
        return say("{items} and {count} more", items=items, count=value_in_words(count))
    if joint == "or":
        return f"{items} {say('or')} {restated(last)}"
    return say("{items} and {last}", items=items, last=restated(last))


def restated_value(text: str) -> str:
    return (language() is not ENGLISH and _translated(text)) or value_in_words(text)


def restated_warning(warning: Results) -> str:
    """One that matches no pattern is given in English, after its kind in the language."""
    message: str = warning["message"]
    if language() is not ENGLISH:
        message = _translated(message) or f"{say(WARNING_TITLES[warning['code'][:2]])}: {message}"
    return re.sub(r"(?<=\d)_(?=\d{3}\b)", ",", message).replace("`", "")
