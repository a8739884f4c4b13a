"""A document as a PDF. All text reaches Typst as data, never as markup."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from itertools import zip_longest
from typing import Any

import typst
from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from railmaint_dsl.reports.elements import Document, Element, Paragraph, Planner, Results, Table
from railmaint_dsl.reports.numbers import whole
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.typeset import CannotTypeset, HouseStyle, kind_of, without_controls
from railmaint_dsl.reports.typeset.page_layout import FONTS, fitted
from railmaint_dsl.reports.typeset.sandbox import need_footer, rendered
from railmaint_dsl.resources import resource_folder

_TEMPLATE = "report.typ.j2"
_MOST_TAGGED_ROWS = 1000
"""Tags make a PDF accessible, but a long table many times larger."""
_MOST_ROWS, _ABRIDGED_ROWS = 2000, 500
_REACHING_OUT = re.compile("(?<![A-Za-z])(import|include|eval|plugin|std)(?![A-Za-z])")
"""Typst downloads a package that is imported, and the other words can spell an import."""


def pdf(document: Document, results: Results, style: HouseStyle) -> bytes:
    document = document._replace(elements=list(_abridged(document.elements)))
    source = rendered(_TEMPLATE, style, {"doc": document, "results": results}, {}, _printed)
    if found := _REACHING_OUT.search(source):
        message = (
            f"a PDF's template may not have the word `{found[0]}`, which can fetch or run code"
        )
        raise _in_template(
            style, message, f'where it is only text, write `#{{{{ "{found[0]}" }}}}`', [found[0]]
        )
    is_printed = "doc.footer" in source or _as_literal(document.footer) in source
    need_footer(is_printed, style.templates.get(_TEMPLATE))
    data = _as_data(document._asdict() | {"front": [], "elements": []})
    data |= {part: list(_laid_out(getattr(document, part))) for part in ("front", "elements")}
    data["logo"] = style.logo and list(style.logo.data)
    project, tables = results["project"], list(_tables(document.elements))
    moment = datetime.fromisoformat(project["as_of"] or "2000-01-01").replace(tzinfo=UTC)
    compile_pdf: Callable[..., tuple[bytes, list[Any]]] = typst.compile_with_warnings
    try:
        made, warnings = compile_pdf(
            source.encode(),
            root=str(resource_folder("templates")),
            sys_inputs={"document": json.dumps(data, ensure_ascii=False)},
            font_paths=[str(FONTS)],
            ignore_system_fonts=True,
            timestamp=moment,
            pdf_standards=["a-2b"] if project["pdf_a"] else [],
            pdf_tags=sum(len(table.rows) for table in tables) <= _MOST_TAGGED_ROWS,
        )
    except typst.TypstError as error:
        raise _users_fault(error, style, project["pdf_a"]) or error from None
    for warning in (each for each in warnings if "unknown font" in each.message):
        hint = "use DejaVu Sans, DejaVu Serif, DejaVu Sans Mono or Libertinus Serif"
        raise _in_template(
            style, f"Typst has an {warning.message}", hint, _quoted(warning.diagnostic)
        )
    return made


@pass_context
def _printed(context: Context, value: object) -> Markup:
    """Without the context, Jinja2 would work out constants early, and escape them as HTML."""
    return _as_literal(value)


def _as_literal(value: object) -> Markup:
    """What a template prints is a Typst string in which every letter is an escape."""
    if isinstance(value, Markup):
        return value
    text = without_controls("" if value is None else str(value))
    return Markup('"' + "".join(f"\\u{{{ord(letter):x}}}" for letter in text) + '"')


def _users_fault(error: typst.TypstError, style: HouseStyle, is_archival: bool) -> Exception | None:
    cause = error.message.removeprefix("failed to compile document: ").split("\n")[0]
    if is_archival and "PDF/A" in error.message:
        hint = "change that text or picture, or do without `pdf_a`"
        return CannotTypeset(f"the report cannot be PDF/A: {cause}", hint)
    if style.logo and re.search("image|SVG", cause) and "doc.logo" in error.diagnostic:
        hint = "save it again as PNG, JPEG or plain SVG"
        return CannotTypeset(f"the logo cannot be drawn: {cause}", hint, style.logo.path)
    if _TEMPLATE not in style.templates:
        return None
    hint = (
        "; ".join(error.hints)
        or "in Typst's text, put a backslash before `$`, `@`, `#`, `*` and `_`"
    )
    return _in_template(style, f"Typst cannot use this: {cause}", hint, _quoted(error.diagnostic))


def _quoted(diagnostic: str) -> list[str]:
    """The lines of its source that Typst shows."""
    return [line.strip(" │╭╰") for line in re.findall(r"^\s*\d+ │ (.+)", diagnostic, re.M)]


def _in_template(style: HouseStyle, message: str, hint: str, quoted: list[str]) -> CannotTypeset:
    """At the template's line that has the longest text in common with what is quoted."""
    template = style.templates[_TEMPLATE]

    def shared(line: str) -> int:
        pieces = [piece.strip() for piece in re.split(r"\{[{%].*?[%}]\}", line)]
        return max(
            (min(len(p), len(q)) for p in pieces for q in quoted if p in q or q in p), default=0
        )

    scores = list(map(shared, template.text.split("\n")))
    return CannotTypeset(message, hint, template.path, scores.index(max(scores)) + 1)


def _tables(elements: Iterable[Element]) -> Iterator[Table]:
    for element in elements:
        if isinstance(element, Table):
            yield element
        elif isinstance(element, Planner):
            yield from (sheet.table for sheet in element.sheets)


def _abridged(elements: Iterable[Element]) -> Iterator[Element]:
    """Typst needs some 8 kB for each cell, which a whole large register would make gigabytes."""
    for element in elements:
        if isinstance(element, Table) and element.may_abridge and len(element.rows) > _MOST_ROWS:
            text = say(
                "These are the first {count} of {total} rows. The HTML report and results.json "
                "have them all.",
                count=whole(_ABRIDGED_ROWS),
                total=whole(len(element.rows)),
            )
            yield Paragraph(text, "quiet")
            element = element._replace(rows=element.rows[:_ABRIDGED_ROWS])
        yield element


def _laid_out(elements: list[Element]) -> Iterator[dict[str, Any]]:
    """Where a page may break depends on what an element stands `before`."""
    for element, following in zip_longest(elements, elements[1:]):
        yield _as_data(element) | {"kind": kind_of(element), "before": kind_of(following)}


def _as_data(value: Any) -> Any:
    if isinstance(value, str):
        return without_controls(value)
    if isinstance(value, Table):
        value = value._asdict() | fitted(value)
    elif hasattr(value, "_asdict"):
        value = {name: item for name, item in value._asdict().items() if name != "stays"}
    if isinstance(value, dict):
        return {name: _as_data(item) for name, item in value.items()}
    return [_as_data(item) for item in value] if isinstance(value, list | tuple) else value
