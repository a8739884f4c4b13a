import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railmaint_dsl import formatting
from railmaint_dsl.diagnostics import Log, Source, Span
from railmaint_dsl.syntax.parser import parse
from tests.conftest import CHECKOUT

UNTIDY = """

import   "a.rms"
let a=-1*(2+3)^2# why
let longer = 5km/day ..8 %  #   two
# Its own.
vehicle v{ # opens


 usage=[ 1 h/day,# hours
   # distance
   2 km/day ]
 level a { every=60 day }
 last={a:t . a,}
 label = "a  #  b"
 x->y,z with 50%

}
covariate z {

}
require not a< -1,"m"
"""
TIDY = """import "a.rms"
let a      = -1 * (2 + 3) ^ 2  # why
let longer = 5 km/day .. 8%    #   two

# Its own.
vehicle v {  # opens
  usage = [
    1 h/day,  # hours
    # distance
    2 km/day,
  ]
  level a {
    every = 60 day
  }
  last  = { a: t.a }
  label = "a  #  b"
  x -> y, z with 50%
}

covariate z {}
require not a < -1, "m"
"""


def formatted(text):
    return formatting.formatted(Source("a", "a", text), Log())


def test_the_style():
    assert formatted(UNTIDY) == TIDY


def test_the_examples_and_the_reference_cases_are_in_that_style():
    paths = [*CHECKOUT.glob("specs/*/*.rms"), *CHECKOUT.glob("tests/cases/*/*.rms")]
    texts = {path: path.read_text("utf-8") for path in paths}
    others = {path.name for path, text in texts.items() if formatted(text) != text}
    # The first does not parse, and the second leaves three fields out of line.
    assert others == {"error_decimal_comma.rms", "longest_trip.rms"}


def _tree(node):
    if isinstance(node, Span):
        return None
    return (type(node).__name__, *map(_tree, node)) if isinstance(node, tuple | list) else node


@st.composite
def specs(draw):
    """Well-formed, with any spacing, and with numbered comments wherever one may stand."""
    numbers = iter(range(10_000))

    def pick(*choices):
        return draw(st.sampled_from(choices))

    def end():
        return pick("", "", " ", ' #c{} "(', "# c{}  ").format(next(numbers)) + pick(
            "\n", "\n", "\n\n\n", "\n  "
        )

    def gap(is_free):
        return end() * is_free + " " if pick(0, 0, 0, 1) else pick(" ", " ", "\t", "  ")

    def items(item, depth):
        parts = [gap(True) + item(depth - 1) + gap(True) for _ in range(pick(0, 1, 2, 3))]
        return ", ".join(parts) + (pick("", ",") if parts else "") + gap(True)

    def value(depth, is_free=True):
        if depth <= 0:
            long = "a_rather_long_name.with_a_member.and_one_more_of_them"
            return pick(
                "1",
                "2.5e3",
                "7h/day",
                "8 %",
                "12/m",
                "km/day",
                "2025-03-01",
                '"a # ,"',
                "є.0 .1",
                "true",
                long,
            )
        match pick(*range(7)):
            case 0:
                middle = gap(is_free) + pick("+", "-", "*", "/", "^", "and") + gap(is_free)
                return value(depth - 1, is_free) + middle + pick("", "-", "+ ") + value(0)
            case 1:
                return f"({gap(True)}{value(depth - 1)} {pick('<', '..', 'with')} 1{gap(True)})"
            case 2:
                return f"[{items(value, depth)}]"
            case 3:
                return f"f{pick('', ' ')}({items(lambda d: pick('', 'n=') + value(d), depth)})"
            case 4:
                return "{" + items(lambda d: f"k{gap(True)}:{value(d)}", depth) + "}"
        return value(0)

    def entry(depth):
        kind = pick(0, 0, 1, 2, 3)
        if kind == 1 and depth:
            inside = "".join(entry(depth - 1) + end() for _ in range(pick(0, 1, 3)))
            return f"level n{gap(False)}{{{pick('', end())}{inside}}}"
        return ("a->b ,c", "")[kind - 2] if kind > 1 else f"{pick('x', 'longer')}={value(2, False)}"

    statements = [
        pick(
            f"let a = {value(3, False)}",
            f'require {value(1, False)} , "m"',
            f"k n {{{entry(2)}}}",
            "",
        )
        for _ in range(pick(1, 2, 3))
    ]
    return "".join(each + end() for each in statements)


@settings(max_examples=200)
@given(specs())
def test_formatting_keeps_the_tree_and_the_comments_and_is_idempotent(text):
    log = Log()
    before = _tree(parse(Source("a", "a", text), log))
    assert not log.diagnostics
    once = formatted(text)
    assert _tree(parse(Source("a", "a", once), log)) == before
    assert re.findall(r"# ?c\d+", once) == re.findall(r"# ?c\d+", text)
    assert formatted(once) == once
    assert not re.search(r" $", once, re.M)


@pytest.mark.parametrize(
    "spoil", [lambda t: t.replace("2", "3"), lambda t: t.replace("# why", ""), lambda t: t + "("]
)
def test_nothing_is_written_if_the_meaning_would_change(command, folder, monkeypatch, spoil):
    lay_out = formatting.laid_out
    monkeypatch.setattr(formatting, "laid_out", lambda parts: spoil(lay_out(parts)))
    path = folder.write("a.rms", "let a=2 # why\n")
    status, _, err = command("fmt", "a.rms")
    assert (status, "E108" in err, path.read_text()) == (1, True, "let a=2 # why\n")


def test_the_command_checks_writes_and_leaves_a_broken_file(command, folder):
    windows = folder.write("sub/a.rms", "let я=1\r\n".encode("utf-16"))
    broken, tidy = folder.write("b.rms", "let  a = (\n"), folder.write("c.rms", "let a = 1\n")
    stamp = tidy.stat().st_mtime_ns
    assert command("fmt", "--check", "sub", "c.rms")[:2] == (
        1,
        "Would reformat sub/a.rms\n1 file of 2 already formatted\n",
    )
    status, _, err = command("fmt")
    assert (status, "b.rms:1:10" in err, broken.read_text()) == (1, True, "let  a = (\n")
    assert windows.read_bytes() == "let я = 1\r\n".encode("utf-16")
    assert (command("fmt", "--check", "sub")[0], tidy.stat().st_mtime_ns) == (0, stamp)


def test_standard_input(tmp_path):
    def run(text, *options):
        arguments = [sys.executable, "-m", "railmaint_dsl", "fmt", "-", *options]
        done = subprocess.run(arguments, input=text.encode(), capture_output=True, cwd=tmp_path)
        return done.returncode, done.stdout.decode()

    assert run("let я=1") == (0, "let я = 1\n")
    assert run("let a=") == (1, "")
    assert run("let a=1", "--check")[0] == 1
