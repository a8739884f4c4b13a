"""Names that nothing uses."""

from itertools import chain

from railmaint_dsl.diagnostics import Code, Log
from railmaint_dsl.language.program import PROJECT, Program
from railmaint_dsl.syntax import tree

# kind: the kinds of which one would use it; none stands for any block with results of its own.
_USERS = {
    "table": (),
    "covariate": (),
    "parameter": (),
    "vehicle": ("fleet",),
    "depot": ("schedule", "simulation"),
}


def warn_of_unused_names(program: Program, log: Log) -> None:
    """A `let` that works something out is a result in itself, and so are most blocks."""
    kinds = set(program.kinds) - {PROJECT}
    if program.incomplete or program.broken or not (kinds - _USERS.keys() or program.requires):
        return
    used = {word for statement in program.statements for word in _words(statement)}
    for statement in program.statements:
        if isinstance(statement, tree.Let):
            is_result = any(
                map(program.resolve, map(tree.names_of, tree.paths_in(statement.value)))
            )
            what = "" if is_result else "the value"
        elif isinstance(statement, tree.BlockNode) and (kind := statement.kind.text) in _USERS:
            what = kind if not _USERS[kind] or kinds.intersection(_USERS[kind]) else ""
        else:
            continue
        if what and statement.name and statement.name.text not in used:
            message = f"nothing uses {what} `{statement.name.text}`"
            hint = "use it where it was meant to count, or remove it"
            log.report(Code.UNUSED_NAME, statement.name.span, message, hint)


def _words(statement: tree.Statement) -> set[str]:
    """Every word and text in its values, whatever it stands for there."""
    pending: list[tree.Expr] = []
    match statement:
        case tree.BlockNode():
            pending += tree.expressions(statement)
        case tree.Let(_, value) | tree.Require(value, _):
            pending.append(value)
    words = set()
    for node in chain.from_iterable(map(tree.all_in, pending)):
        if isinstance(node, tree.Name):
            words.add(node.text)
        elif isinstance(node, tree.Constant) and isinstance(node.value, str):
            words.add(node.value)
        elif isinstance(node, tree.Number) and node.unit:
            words.add(node.unit.text.lstrip("/"))
    return words
