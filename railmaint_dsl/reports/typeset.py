"""A document as one self-contained HTML file, or as a PDF."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import zip_longest
from typing import Any

import jinja2

from railmaint_dsl.reports.elements import Document, Element, Figure, Paragraph, Table
from railmaint_dsl.reports.page_layout import FONTS, fitted
from railmaint_dsl.resources import resource_folder

_MOST_TAGGED_ROWS = 1000
"""Tags make a PDF accessible, but a long table many times larger."""
_MOST_ROWS, _ABRIDGED_ROWS = 2000, 500
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("templates")),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["kind"] = _kind
    return environment


def _kind(element: Element) -> str:
    return type(element).__name__.lower()


def _without_controls(text: str) -> str:
    return _CONTROLS.sub("\ufffd", text)


def html(document: Document) -> bytes:
    return _without_controls(
        _templates().get_template("report.html.j2").render(doc=document)
    ).encode()


def _as_data(value: Any) -> Any:
    if isinstance(value, str):
        return _without_controls(value)
    value = value._asdict() if hasattr(value, "_asdict") else value
    if isinstance(value, dict):
        return {name: _as_data(item) for name, item in value.items()}
    return [_as_data(item) for item in value] if isinstance(value, list | tuple) else value


def _abridged(elements: Iterable[Element]) -> Iterator[Element]:
    """Typst needs some 8 kB for each cell, which a whole large register would make gigabytes."""
    for element in elements:
        if isinstance(element, Table) and element.may_abridge and len(element.rows) > _MOST_ROWS:
            shown = f"These are the first {_ABRIDGED_ROWS:,} of {len(element.rows):,} rows."
            yield Paragraph(f"{shown} The HTML report and results.json have them all.", "quiet")
            element = element._replace(rows=element.rows[:_ABRIDGED_ROWS])
        yield element


def _page_data(document: Document) -> str:
    data: dict[str, Any] = document._asdict() | {"elements": []}
    for element, following in zip_longest(document.elements, document.elements[1:]):
        fields = element._asdict() | (fitted(element) if isinstance(element, Table) else {})
        data["elements"].append(fields | {"leads": isinstance(following, Table | Figure)})
    return json.dumps(_as_data(data), ensure_ascii=False)


def pdf(document: Document) -> bytes:
    """The template lays out the structure. All text reaches Typst as data, never as markup."""
    import typst

    document = document._replace(elements=list(_abridged(document.elements)))
    source = _templates().get_template("report.typ.j2").render(doc=document)
    rows = sum(len(element.rows) for element in document.elements if isinstance(element, Table))
    compile_pdf: Callable[..., object] = typst.compile
    made = compile_pdf(
        source.encode(),
        root=str(resource_folder("templates")),
        sys_inputs={"document": _page_data(document)},
        font_paths=[str(FONTS)],
        ignore_system_fonts=True,
        timestamp=0,
        pdf_tags=rows <= _MOST_TAGGED_ROWS,
    )
    assert isinstance(made, bytes)
    return made
