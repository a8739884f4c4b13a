import os
import random
import re

import pytest

import railmaint_dsl as rms
from railmaint_dsl.blocks import VOCABULARY
from railmaint_dsl.language.model import slots
from tests.conftest import CHECKOUT

BEARING = """
component bearing {
  life = weibull(shape = 2.2, scale = 120 day)
  planned_cost = 1 UAH
  failure_cost = 8 * bearing.planned_cost
}
"""


def test_names_may_be_used_before_they_are_declared_in_chains_of_any_length(folder):
    lines = [f"let a{n} = a{n + 1} + 1" for n in range(3000)]
    assert folder.value("a0", "\n".join([*lines, "let a3000 = 0"])) == "3000"


def test_a_long_cycle_is_one_error(folder):
    error = folder.error("\n".join(f"let a{n} = a{(n + 1) % 2000}" for n in range(2000)))
    assert (error.code, error.line) == ("E204", 1)


def test_a_result_feeds_an_expression_with_its_unit(folder):
    assert folder.value("bearing.policy.cost_rate * 100 day", BEARING) == "4.06081 UAH"
    assert folder.value("bearing.policy.risk", BEARING) == "11.4225%"
    assert folder.value("bearing.life.mean", BEARING) == "106.275 day"


def test_a_life_can_be_shared(folder):
    results = folder.results(BEARING + "component twin {\n  life = bearing.life\n}")
    assert results["components"]["twin"]["life"] == results["components"]["bearing"]["life"]


@pytest.mark.parametrize(
    ("expression", "code"),
    [("bearing.policy.interval + 1 km", "E302"), ("bearing.policy.intervl", "E201")],
)
def test_check_finds_mistakes_about_results_without_solving(folder, expression, code):
    outcome = rms.check(folder.spec(f"{BEARING}let a = {expression}"))
    assert [found.code for found in outcome.diagnostics] == [code]


def test_all_independent_errors_come_in_one_run_and_none_follows_from_another(folder):
    errors = folder.errors("""
        let a = 2,5
        let b = a + 1
        componnet c {
        }
        depot d {
          bayz = 1
          visit_cost = 5 km
        }
        let e = [nothing, c.x, d.bays, nowhere]
        let b = 3
    """)
    expected = [
        ("E103", 1),
        ("E205", 3),
        ("E206", 6),
        ("E302", 7),
        ("E201", 9),
        ("E201", 9),
        ("E203", 10),
    ]
    assert [(found.code, found.line) for found in errors] == expected


def test_the_nearest_name_is_suggested_not_the_first_near_one(folder):
    error = folder.error("let wheel_cost = 1\nlet wheelset_cost = 2\nlet a = wheelset_cots")
    assert error.hint == "did you mean `wheelset_cost`?"


@pytest.mark.parametrize(
    "text",
    [
        "depot d {\n  bаys = 1\n}",
        "dеpot d {\n}",
        "let price = 1\nlet a = priсe",
        "let a = mаx(1, 2)",
    ],
)
def test_a_cyrillic_letter_in_a_latin_name_is_named(folder, text):
    error = folder.error(text)
    assert error.code == "E202"
    assert "Cyrillic" in error.message


def test_a_declared_name_with_a_stray_letter_is_a_warning(folder):
    assert len(folder.warnings("let priсe = 1\nlet ТО3_exam = 2\nlet ціна = 3", "W201")) == 1


def test_imports_are_relative_to_their_file_and_read_once(folder):
    folder.write("lib/a.rms", 'import "b.rms"\nimport "../spec.rms"\nlet a = b + 1')
    folder.write("lib/b.rms", "let b = 1")
    results = folder.results('import "lib/a.rms"\nimport "lib/b.rms"\nlet c = a + b')
    assert results["values"]["c"]["value"] == "3"
    assert [each["path"] for each in results["inputs"]] == ["lib/a.rms", "lib/b.rms", "spec.rms"]


def test_a_missing_import_mutes_the_names_that_it_might_have_declared(folder):
    folder.write("prices.rms", "let idle = 1")
    error = folder.error('import "price.rms"\nlet a = idle')
    assert (error.code, error.hint) == ("E401", "did you mean `prices.rms`?")


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_nothing_outside_the_root_is_read(folder):
    folder.write("outside.rms", "let a = 1")
    (folder.path / "inner").mkdir()
    (folder.path / "inner/link.rms").symlink_to(folder.path / "outside.rms")
    for name in ("../outside.rms", "link.rms"):
        spec = folder.write("inner/spec.rms", f'import "{name}"')
        assert [found.code for found in rms.check(spec).diagnostics] == ["E402"]
        assert rms.check(spec, root=folder.path).ok
    (folder.path / ".git").mkdir()
    assert rms.check(spec).ok


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spec_saved_by_windows_compiles(folder, encoding):
    spec = folder.write("spec.rms", "let\u00a0ціна =\t2 km\r\nlet b = ціна\r\n".encode(encoding))
    assert rms.compile(spec).results["values"]["b"]["value"] == "2 km"


def test_a_setting_is_required_only_when_used_and_reported_once(folder):
    assert rms.compile(folder.write("a.rms", "let a = 1 km")).ok
    [error] = rms.compile(folder.write("b.rms", "let a = 1 UAH\nlet b = 2 UAH")).diagnostics
    assert "currency" in error.message


def test_a_failed_requirement_shows_its_operands_and_keeps_the_results(folder):
    outcome = folder.compile(BEARING + "let cap = 10%\nrequire bearing.policy.risk <= cap")
    assert not outcome.ok
    [requirement] = outcome.results["requirements"]
    assert requirement["operands"] == {"bearing.policy.risk": "11.4225%", "cap": "10%"}


def test_models_are_frozen_closed_and_documented():
    for model in (*VOCABULARY.blocks.values(), *VOCABULARY.functions.values()):
        assert (model.model_config["frozen"], model.model_config["extra"]) == (True, "forbid")
        assert model.__doc__
        assert set(slots(model)) == set(model.model_fields) - {"origin"}
        assert all(slot.description for slot in slots(model).values())


VALUES = [
    "0",
    "-1",
    "1e300",
    "2 day",
    "0 day",
    "1e14 km",
    "5 UAH",
    "50%",
    '"x"',
    "[]",
    "{}",
    "true",
]
VALUES += [
    "2025-01-01",
    "0001-01-01",
    "9999-12-31",
    "1 .. 2",
    "1 with 2",
    "register",
    "de1",
    "home",
]
VALUES += ["register.number", "odometer.km", "odometer.day", "de1.pr1", "compressor.life.mean"]


def test_a_wrong_value_in_any_field_ends_in_diagnostics_not_in_a_crash(folder):
    example = CHECKOUT / "specs/locomotives"
    for table in example.glob("*.csv"):
        folder.write(table.name, table.read_bytes())
    text = (example / "fleet.rms").read_text("utf-8")
    text = text.replace('import "de1.rms"', (example / "de1.rms").read_text("utf-8"))
    places = list(re.finditer(r"(?<== )[^\n(){}]+?(?=[,)\n])|(?<=\()[\w.]+(?=,)", text))
    rng, refused = random.Random(1), 0
    for place in rng.choices(places, k=150):
        spec = folder.spec(text[: place.start()] + rng.choice(VALUES) + text[place.end() :])
        outcome = rms.check(spec)
        assert all(found.hint and str(found) for found in outcome.diagnostics)
        refused += not outcome.ok
    assert refused > 100
