"""Which words have a space between them."""

from collections.abc import Iterator, Sequence

from railmaint_dsl.formatting.parts import Bracket, Part, split
from railmaint_dsl.units import is_unit_word

_VALUE_ENDS = {"WORD", "NUMBER", "UNIT", "DATE", "TEXT", "BOOLEAN", "LPAR", "LSQB", "LBRACE"}


def gaps(parts: Sequence[Part]) -> Iterator[str]:
    """What stands before each of these words and brackets."""
    types = ["", "", *(part.type for part in parts), ""]
    slashes = {at for at in range(1, len(parts) - 1) if _joins_units(parts, at)}
    for at, part in enumerate(parts):
        earlier, before, own, after = types[at : at + 4]
        is_tight = (
            before in ("", "_DOT")
            or not slashes.isdisjoint((at, at - 1))
            or own in ("_COMMA", "_COLON")
            # Written tight, the members of `a.0 .1` would be one number.
            or (own == "_DOT" and not before == after == "NUMBER")
            or (own == "LPAR" and before == "WORD")
            or (before in ("PLUS", "MINUS") and earlier not in _VALUE_ENDS)
            or (own == "UNIT" and not isinstance(part, Bracket) and part.text[0] in "%/")
        )
        yield "" if is_tight else " "


def _joins_units(parts: Sequence[Part], at: int) -> bool:
    """As in `unit = km/day`, where no number comes first."""
    words = [part for part in parts[at - 1 : at + 2 : 2] if not isinstance(part, Bracket)]
    is_alone = at < 2 or parts[at - 2].type in ("EQUALS", "SLASH")
    is_unit = [word.type == "WORD" and is_unit_word(word.text) for word in words] == [True, True]
    return parts[at].type == "SLASH" and is_unit and is_alone


def flat(part: Part) -> str:
    if not isinstance(part, Bracket):
        return part.text
    inside = ", ".join(on_one_line(item) for item in split(part.inside, "_COMMA") if item)
    margin = " " if part.type == "LBRACE" and inside else ""
    return f"{part.opener.text}{margin}{inside}{margin}{part.closer.text}"


def on_one_line(parts: Sequence[Part]) -> str:
    return "".join(gap + flat(part) for gap, part in zip(gaps(parts), parts, strict=True))
