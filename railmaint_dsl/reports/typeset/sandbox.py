"""Runs the templates in Jinja2's sandbox, and traces a fault to its line in a user's template."""

import traceback
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

from railmaint_dsl.diagnostics.wording import suggestion
from railmaint_dsl.reports.typeset import Asset, CannotTypeset, HouseStyle
from railmaint_dsl.resources import resource_folder

_MOST_REPEATS = 1_000_000
_OURS = "rms/"
_SHARED = ("masthead", "before", "footer", "sign_off")
_BLOCKS = {"report.html.j2": _SHARED, "report.typ.j2": (*_SHARED, "settings")}


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset(["*", "**"])

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        """Either of these can fill the memory in one step."""
        size = max(abs(side) for side in (left, right, 0) if isinstance(side, int))
        length = max(
            len(side) for side in (left, right, "") if isinstance(side, str | list | tuple)
        )
        if size * length > _MOST_REPEATS or (operator == "**" and size > 1000):
            raise SecurityError(f"the result of `{operator}` is too large")
        return super().call_binop(context, operator, left, right)


def built_in(name: str) -> str:
    return (resource_folder("templates") / name).read_text("utf-8")


def rendered(
    name: str,
    style: HouseStyle,
    variables: Mapping[str, Any],
    filters: Mapping[str, Callable[..., Any]],
    finalize: Callable[..., Any] | None = None,
) -> str:
    """A user's template reaches the one that it replaces as `rms/NAME`."""

    def load(wanted: str) -> tuple[str, str, None] | None:
        if own := style.templates.get(wanted):
            return own.text, own.path, None
        plain = wanted.removeprefix(_OURS)
        names = [path.name for path in resource_folder("templates").glob("*.j2")]
        return (built_in(plain), _OURS + plain, None) if plain in names else None

    sandbox = _Sandbox(
        loader=jinja2.FunctionLoader(load),
        autoescape=True,
        finalize=finalize,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    # Equal inputs must give equal bytes.
    del sandbox.filters["random"], sandbox.globals["lipsum"]
    sandbox.filters |= filters
    for each in (each for role, each in style.templates.items() if role in _BLOCKS):
        try:
            _check_layout(sandbox.parse(each.text), each)
        except (jinja2.TemplateSyntaxError, RecursionError) as error:
            raise CannotTypeset(
                *_explained(error), each.path, getattr(error, "lineno", 1)
            ) from None
    try:
        return sandbox.get_template(name).render(variables)
    except Exception as error:
        paths = {each.path for each in style.templates.values()}
        places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        if not (own := [place for place in places if place[0] in paths]):
            raise
        raise CannotTypeset(*_explained(error), own[-1][0], own[-1][1] or 1) from None


def _check_layout(tree: nodes.Template, template: Asset) -> None:
    """Jinja2 would pass over these in silence, and the report go out without what was meant."""
    role, parent = PurePosixPath(template.path).name, tree.find(nodes.Extends)
    first_line = f'start the file with `{{% extends "{_OURS}{role}" %}}`'

    def refuse(node: nodes.Node, message: str, hint: str) -> CannotTypeset:
        return CannotTypeset(message, hint, template.path, node.lineno)

    if parent and getattr(parent.template, "value", None) != _OURS + role:
        raise refuse(parent, f"this file can extend only {_OURS}{role}", first_line)
    for node in tree.body:
        if isinstance(node, nodes.Block) and not parent and node.name in _BLOCKS[role]:
            raise refuse(
                node, f"with no `extends`, `{node.name}` would be the whole report", first_line
            )
        if isinstance(node, nodes.Block) and parent and node.name not in _BLOCKS[role]:
            raise refuse(
                node, f"rms has no block `{node.name}`", suggestion(node.name, _BLOCKS[role])
            )
        for piece in node.nodes if parent and isinstance(node, nodes.Output) else ():
            if text := getattr(piece, "data", "?").rstrip():
                piece.set_lineno(
                    piece.lineno + text.count("\n", 0, -len(text.lstrip())), override=True
                )
                raise refuse(
                    piece, "this is outside any block, and would not be printed", "move it into one"
                )


def need_footer(is_printed: bool, template: Asset | None) -> None:
    if template and not is_printed:
        message = "this template leaves out the footer, which marks a failing plan or a what-if"
        raise CannotTypeset(message, "print `doc.footer` in it", template.path)


def _explained(error: Exception) -> tuple[str, str]:
    if isinstance(error, SecurityError):
        return (
            f"the sandbox refuses this: {error}",
            "use only `doc`, `results` and Jinja2's filters",
        )
    if isinstance(error, jinja2.TemplateNotFound):
        hint = "a template can extend only `rms/report.html.j2` or `rms/report.typ.j2`"
        return f'there is no template "{error.name}"', hint
    if isinstance(error, RecursionError):
        return ("the template calls itself without end, or is nested too deeply", "make it simpler")
    cause = error.message if isinstance(error, jinja2.TemplateError) else str(error)
    return (
        f"the template fails: {cause or type(error).__name__}",
        "see the manual's page on reports",
    )
