"""Brings each message catalogue in templates/locales up to date with the reports' code."""

import ast
import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, pofile

CHECKOUT = Path(__file__).resolve().parent.parent
REPORTS = CHECKOUT / "railmaint_dsl/reports"
LOCALES = CHECKOUT / "templates/locales"
CURRENCIES = ["UAH"]
"""Those that a language may have a short name for."""


def messages() -> Iterator[tuple[str | tuple[str, str], str | None, str]]:
    """Each with its context and its file. Babel's extractor misses calls inside other calls."""
    from railmaint_dsl.units import UNITS

    for unit in [*UNITS, *CURRENCIES]:
        yield from ((unit, context, "numbers.py") for context in ("unit", "per unit"))
    for path in sorted(REPORTS.rglob("*.py")):
        calls = [n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.Call)]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            texts = [getattr(argument, "value", None) for argument in call.args]
            texts = [text if isinstance(text, str) else None for text in texts]
            file = path.relative_to(REPORTS).as_posix()
            match getattr(call.func, "id", ""), texts:
                case "say" | "to_say", [str(message)]:
                    yield message, None, file
                case "say_in", [str(context), str(message)]:
                    yield message, context, file
                case "say_count", [_, str(one), str(many)]:
                    yield (one, many), None, file


def updated(path: Path) -> bytes:
    template = Catalog()
    for message, context, file in messages():
        template.add(message, context=context, locations=[(file, None)])
    with path.open("rb") as file:
        catalogue = pofile.read_po(file)
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        # Babel takes `2% of` for a format.
        message.flags.discard("python-format")
    pofile.write_po(written := io.BytesIO(), catalogue, width=100, ignore_obsolete=True)
    return written.getvalue()


if __name__ == "__main__":
    for each in LOCALES.glob("*.po"):
        each.write_bytes(updated(each))
