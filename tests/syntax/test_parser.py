import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railmaint_dsl.diagnostics import Log, Source
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.parser import parse


def parsed(text):
    log = Log()
    return parse(Source("spec.rms", "spec.rms", text), log), log.diagnostics


def test_arrows_ranges_weights_and_maps_parse_in_any_kind_of_block():
    statements, diagnostics = parsed(
        'wiring main {\n  relay -> coil, "fuse 2" with 50%\n  a -> b\n'
        "  range = 0..6\n  law = f({ 1000 h: 10%,\n 2000 h: 30%, })\n  inner x {}\n}\n"
    )
    assert diagnostics == []
    arrow, bare, span, law, inner = statements[0].entries
    assert [name.text for name in (arrow.source, *arrow.targets)] == ["relay", "coil", "fuse 2"]
    assert (arrow.weight.span.text, bare.weight) == ("50%", None)
    assert span.value.operator == ".."
    assert len(law.value.arguments[0].value.pairs) == 2
    assert isinstance(inner, tree.BlockNode)


@pytest.mark.parametrize("name", ["letter", "imports", "android", "within", "notes", "required"])
def test_a_name_may_start_like_a_keyword(name):
    statements, diagnostics = parsed(f"let {name} = 1\nlet b = 2 * {name}")
    assert (statements[0].name.text, diagnostics) == (name, [])


@pytest.mark.parametrize(
    ("line", "code", "says"),
    [
        ("let a = 2,5", "E103", "2.5"),
        ("let a = [1,5]", "E103", "1.5"),
        ("let a = 1,200 UAH", "E103", "1_200"),
        ("let a = 1.200,50 UAH", "E103", "1_200.50"),
        ("let a = 160 000 km", "E103", "160_000"),
        ("let a = 160\u00a0000 km", "E103", "160_000"),
        ("let a = “text”", "E104", '"text"'),
        ("let a = «a (b»", "E104", '"a (b"'),
        ('let a = "text”', "E104", "curly"),
        ("let a = 'text'", "E104", "single"),
        ('let a = "text', "E102", "never closed"),
        ("let a = (1 + 2", "E102", "`(`"),
        ("let a = 1)", "E102", "closes nothing"),
        ("let a = 01.03.2025", "E106", "2025-03-01"),
        ("let a = 2025-02-30", "E106", "not a date"),
        ("let a = 2025-3-1", "E106", "not a date"),
        ("let a = 1e999", "E106", "too large"),
        (r'let a = "data\table.csv"', "E106", "`/`"),
        ("let a = 5 − 3", "E105", "`-`"),
        ("let a = 5 €", "E105", "EUR"),
        ("let a = ٣", "E105", "arabic"),
        ("let a = .5", "E101", "0.5"),
        ("let a = 1 +", "E101", "expected a value"),
        ("let a = [1\n2]", "E101", "comma"),
        ("let a = 1 < 2 < 3", "E101", "two values at a time"),
        ("let a 5", "E101", "`=`"),
        ("a = 5", "E101", "let a"),
        ("// note", "E101", "`#`"),
        ('improt "a.rms"', "E101", "`import`"),
        ("depot my-shed {\n}", "E101", "one word"),
        ("depot shed {\n  bays: 1\n}", "E101", "bays = value"),
        ("depot shed {\n  bays = 1 labour = 2\n}", "E101", "one field to a line"),
        ("let a = " + "(" * 500 + "1" + ")" * 500, "E107", "nested"),
    ],
)
def test_a_typing_mistake_gets_one_plain_message(line, code, says):
    _, [found] = parsed(line)
    assert found.code == code
    assert says in f"{found.message} {found.hint}"


def test_each_faulty_line_of_a_block_is_reported_and_the_rest_survive():
    statements, diagnostics = parsed("a b {\n  x = 2,2\n  y = 1 +\n  z = 3\n}\nlet c = 1")
    assert [(found.code, found.line) for found in diagnostics] == [("E103", 2), ("E101", 3)]
    assert statements[0].entries[2].value.number == 3
    assert statements[1].name.text == "c"


def test_an_unclosed_block_does_not_swallow_the_next_ones():
    statements, [found] = parsed("depot a {\n  bays = 1\n\ndepot b {\n  bays = 2\n}\n")
    assert (found.code, found.line) == ("E102", 1)
    assert statements[1].name.text == "b"


def test_names_are_compared_in_nfc():
    statements, _ = parsed(unicodedata.normalize("NFD", "let поїзд = 1"))
    assert statements[0].name.text == "поїзд"


PIECES = [
    *'(){}[],.:=+-*/^%\n\n  #"',
    "->",
    "..",
    "a",
    "km",
    "let ",
    "with ",
    "1",
    "2025-01-01",
    "not ",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=25))
def test_any_text_ends_in_a_tree_or_a_diagnostic(pieces):
    statements, diagnostics = parsed("".join(pieces))
    assert diagnostics or not any(isinstance(each, tree.Broken) for each in statements)
    assert all(found.code in str(found) for found in diagnostics)
