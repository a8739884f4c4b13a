"""Yes and no in cells."""

from collections.abc import Collection, Sequence
from functools import cache

from railmaint_dsl.diagnostics.wording import listed, nearest, shortened
from railmaint_dsl.spelling import joined, text_key, text_keys
from railmaint_dsl.tables.cells import ERROR_CELL, Reading, has_no_value, read_each

Meaning = str | float | bool

_YES = "1 1.0 1,0 true t yes y + ✓ ✔ так істина да истина ja j wahr tak prawda"
_NO = "0 0.0 0,0 false f no n ✗ ✘ ні хибність хиба нет ложь nein falsch nie fałsz"


@cache
def _usual() -> dict[str, bool]:
    return dict.fromkeys(text_keys(_YES.split()), True) | dict.fromkeys(
        text_keys(_NO.split()), False
    )


def read_flags(
    cells: Sequence[str], yes: Collection[Meaning] | None, no: Collection[Meaning] | None = None
) -> Reading:
    """Where only one of `yes` and `no` is given, all other values mean the opposite."""
    if yes is None and no is None:
        # Beside a plus, a dash is a minus.
        known = _usual() | ({"-": False} if "\0+\0" in joined(cells) else {})
        hint = 'write 1 or 0, or say which value means yes: `flag("header", yes = "failed")`'
        return read_each(cells, lambda cell: known.get(text_key(cell)), "yes or no", hint)

    def meaning(cell: str) -> bool | None:
        for is_yes, values in ((True, yes), (False, no)):
            if any(_means(cell, value) for value in values or ()):
                return is_yes
        if has_no_value(cell) or ERROR_CELL.fullmatch(cell) or (yes and no):
            return None
        return yes is None

    hint = "correct the cell, or add its value to the column's `yes` or `no`"
    reading = read_each(cells, meaning, "one of the column's `yes` and `no`", hint)
    return reading if yes and no else reading._replace(doubts=_doubts(cells, yes or no or ()))


def _doubts(cells: Sequence[str], named: Collection[Meaning]) -> list[tuple[int, str]]:
    """A slip of the keyboard would quietly turn a flag round."""
    texts = [value for value in named if isinstance(value, str) and value]
    others = sorted(
        cell
        for cell in set(cells)
        if not has_no_value(cell) and not any(_means(cell, v) for v in named)
    )
    if len(others) > 1 and not any(_means(cell, value) for cell in set(cells) for value in named):
        found = listed([f'"{shortened(cell, 20)}"' for cell in others])
        return [(0, f"no cell has the value that the flag names, only {found}")]
    near = {cell: text for cell in others[:100] if (text := nearest(cell, texts, 0.88))}
    return [
        (row, f'"{shortened(cell, 40)}" is taken as the opposite of "{near[cell]}"')
        for row, cell in enumerate(cells if near else ())
        if cell in near
    ]


def _means(cell: str, value: Meaning) -> bool:
    usual = _usual().get(text_key(cell))
    if isinstance(value, bool):
        return usual is value
    if isinstance(value, str):
        return text_key(cell) == text_key(value)
    try:
        return float(cell.replace(",", ".")) == value
    except ValueError:
        # A workbook's TRUE and FALSE are 1 and 0 to its own formulas.
        return cell in ("TRUE", "FALSE") and usual == value
