"""The language that reports are being written in, and their words in it.

Each message is a whole phrase with named fields, so that a translation can reorder them.
`make docs` brings the catalogues in templates/locales up to date with the calls of `say`.
"""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import NamedTuple

from railmaint_dsl.resources import resource_folder


class Language(NamedTuple):
    code: str
    catalogue: gettext.NullTranslations
    marks: dict[int, str]
    """What stands for the English comma and point in a number."""


ENGLISH = Language("en", gettext.NullTranslations(), {})
_current = ContextVar("language", default=ENGLISH)


@cache
def _language(code: str) -> Language:
    from babel.messages import mofile, pofile
    from babel.numbers import get_decimal_symbol, get_group_symbol

    with (resource_folder("templates") / "locales" / f"{code}.po").open("rb") as file:
        mofile.write_mo(compiled := io.BytesIO(), pofile.read_po(file))
    compiled.seek(0)
    marks = {ord(","): get_group_symbol(code), ord("."): get_decimal_symbol(code)}
    return Language(code, gettext.GNUTranslations(compiled), marks)


@contextmanager
def in_language(code: str) -> Iterator[None]:
    token = _current.set(ENGLISH if code == ENGLISH.code else _language(code))
    try:
        yield
    finally:
        _current.reset(token)


def language() -> Language:
    return _current.get()


def _filled(message: str, fields: dict[str, object]) -> str:
    for name, value in fields.items():
        # A unit's abbreviation may bring its own full stop.
        if str(value).endswith("."):
            message = message.replace(f"{{{name}}}.", f"{{{name}}}")
    return message.format(**fields) if fields else message


def say(message: str, /, **fields: object) -> str:
    return _filled(language().catalogue.gettext(message), fields)


def say_in(context: str, message: str, /, **fields: object) -> str:
    """For a word that has another sense elsewhere."""
    return _filled(language().catalogue.pgettext(context, message), fields)


def say_count(count: int, one: str, many: str, /, **fields: object) -> str:
    """The count fills the field `n`."""
    message = language().catalogue.ngettext(one, many, count)
    return _filled(message, fields | {"n": f"{count:,}".translate(language().marks)})


def to_say(message: str) -> str:
    """Marks a constant for the catalogue. It goes through `say` when it is used."""
    return message
