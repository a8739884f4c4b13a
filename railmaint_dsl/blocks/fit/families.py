"""Reads the family to fit, which is written like a life with no numbers."""

from railmaint_dsl.diagnostics import Code, Span, gather
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers.words import Choice
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.solvers.fitting import Family
from railmaint_dsl.syntax import tree

LIVES = ("weibull", "exponential", "lognormal", "gamma")
PROCESSES = ("power_law", "growing_hazard")
BEST = "best"
_MOST_PARTS = 4


class Families(Reader[tuple[Family, ...]]):
    """The candidates: one, or several for `best`. None at all stands for the usual ones."""

    takes = (
        "`weibull`, `exponential`, `lognormal` or `gamma`; a `mixture(...)` or `competing(...)` "
        "of those; `best`, alone or as `best(...)` of any of these; `power_law` or `growing_hazard`"
    )
    example = "mixture(weibull, weibull)"

    def read(self, given: Given, scope: Scope, field: str) -> tuple[Family, ...]:
        if isinstance(given, tree.Call) and given.function.text == BEST:
            candidates = _arguments(given, 2, 20, scope)
            return tuple(dict.fromkeys(gather(lambda c: _family(c, LIVES, scope), candidates)))
        family = _family(given, (*LIVES, BEST, *PROCESSES), scope)
        return () if family.parts == (BEST,) else (family,)


def _family(given: Given, words: tuple[str, ...], scope: Scope) -> Family:
    if isinstance(given, tree.Call) and given.function.text in ("mixture", "competing"):
        parts = gather(lambda p: _word(p, LIVES, scope), _arguments(given, 2, _MOST_PARTS, scope))
        return Family(tuple(parts), "mixture" if given.function.text == "mixture" else "competing")
    return Family((_word(given, words, scope),))


def _word(given: Given, words: tuple[str, ...], scope: Scope) -> str:
    is_weighted = isinstance(given, tree.Binary) and given.operator == "with"
    is_bare = isinstance(given, tree.Name) and given.text in ("mixture", "competing")
    if isinstance(given, tree.Call) or is_weighted or is_bare:
        hint = "write `weibull` or `mixture(weibull, weibull)`; give a known shape as `shape = 2`"
        raise _refuse(given.span, "a family to fit is named without numbers", hint, scope)
    return Choice(words).read(given, scope, "family")


def _arguments(call: tree.Call, fewest: int, most: int, scope: Scope) -> list[tree.Expr]:
    name = call.function.text
    if not fewest <= len(call.arguments) <= most or any(each.name for each in call.arguments):
        message = f"here `{name}` takes from {fewest} to {most} families, with no names"
        raise _refuse(call.span, message, f"for example: {name}(weibull, lognormal)", scope)
    return [argument.value for argument in call.arguments]


def _refuse(at: Span, message: str, hint: str, scope: Scope) -> Exception:
    return scope.log.report(Code.WRONG_TYPE, at, message, hint)
