"""A document as one HTML file that loads nothing."""

import base64
import hashlib
from collections.abc import Callable, Iterator, Sequence

from markupsafe import Markup, escape

from railmaint_dsl.reports.elements import Document, Planner, Results, Stay, Table
from railmaint_dsl.reports.typeset import HouseStyle, kind_of, without_controls
from railmaint_dsl.reports.typeset.sandbox import built_in, need_footer, rendered


def html(document: Document, results: Results, style: HouseStyle) -> bytes:
    has_planner = any(isinstance(element, Planner) for element in document.elements)
    script = built_in("planner.js") if has_planner else ""
    own_css = style.templates.get("report.css")
    variables = {
        "doc": document,
        "results": results,
        "logo": style.logo and f"data:image/{style.logo_format};base64,{_base64(style.logo.data)}",
        "css": Markup(built_in("report.css") + (own_css.text if own_css else "")),
        "script": Markup(script),
        "script_hash": _base64(hashlib.sha256(script.encode()).digest()),
    }
    filters: dict[str, Callable[..., object]] = {
        "kind": kind_of,
        "rows": _rows,
        "numbered": enumerate,
        "as_dicts": lambda items: [item._asdict() for item in items],
    }
    page = rendered("page.html.j2", style, variables, filters)
    need_footer(str(escape(document.footer)) in page, style.templates.get("report.html.j2"))
    return without_controls(page).encode()


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _rows(table: Table, stays: Sequence[Stay] = ()) -> Markup:
    """Not in the template, where a large fleet's cells would each pass through the sandbox."""
    starts = ["<td>" if c.style == "word" else f'<td class="{c.style}">' for c in table.columns]
    flagged = set(table.flagged)

    def parts() -> Iterator[str]:
        for at, row in enumerate(table.rows):
            stay = ",".join("" if n is None else str(n) for n in stays[at]) if stays else ""
            yield (
                "<tr"
                + ' class="flagged"' * (at in flagged)
                + f' data-stay="{stay}"' * bool(stay)
                + ">"
            )
            for column, cell in enumerate(row):
                text = str(escape(cell))
                if column in table.links and (anchor := table.links[column][at]):
                    text = f'<a href="#{anchor}">{text}</a>'
                yield f"{starts[column]}{text}</td>"
            yield "</tr>\n"

    return Markup("".join(parts()))
