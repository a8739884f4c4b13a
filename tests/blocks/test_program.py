"""`program`, from the spec to the results."""

import pytest

from tests.blocks.specs import block
from tests.blocks.test_transport import parameter


def program(*rules, kinds=("real", "real"), **fields):
    variables = "{{ x: {}, y: {} }}".format(*kinds)
    return block("program p", variables=variables, **fields, subject_to=f"[{', '.join(rules)}]")


def solved(folder, text):
    return folder.results(text)["programs"]["p"]


def ranges(found):
    return [
        (r["low"], r["high"], r["status"], r["includes_low"], r["includes_high"])
        for r in found["regions"]
    ]


WHOLE = ("integer", "integer")


@pytest.mark.parametrize(
    ("kinds", "objective", "values", "slack"),
    [(("real", "real"), 31, {"x": 3, "y": 1.5}, [0, 0]), (WHOLE, 30, {"x": 4, "y": 0}, [0, 2])],
)
def test_a_textbook_program_with_units_and_a_constant(folder, kinds, objective, values, slack):
    rules = "6 h * x + 240 min * y <= 24 h", "6 >= x + 2 * y"
    found = solved(
        folder, program(*rules, kinds=kinds, maximize="(5 * x + 4 * y) * 1 UAH + 10 UAH")
    )
    assert (found["objective"], found["values"], found["slack"]) == (objective, values, slack)
    assert (found["status"], found["unit"]) == ("optimal", "UAH")


def test_a_huge_penalty_drowns_no_other_cost(folder):
    text = block(
        "program p",
        variables="{ x: real, y: real, z: real }",
        minimize="1.01 * x + y + 1e13 * z",
        subject_to="[x + y + z >= 10, y <= 4]",
    )
    assert solved(folder, text)["values"] == {"x": 6, "y": 4, "z": 0}


def test_its_results_feed_other_values_and_its_variables_stay_its_own(folder):
    text = program("x >= 2", "y == x", minimize="x * 3 UAH") + "let x = 9"
    assert folder.value("p.objective * p.values.y * x", text) == "108 UAH"


def test_infeasible_and_unbounded_ranges_are_results(folder):
    text = parameter(-2, 6, evaluate="[-1, 2, 5]") + program("x <= t", maximize="x + (t - 4) * y")
    found = solved(folder, text)
    assert ranges(found) == [
        (-2, 0, "infeasible", True, False),
        (0, 4, "optimal", True, True),
        (4, 6, "unbounded", False, True),
    ]
    assert [(e["status"], e["objective"]) for e in found["evaluations"]] == [
        ("infeasible", None),
        ("optimal", 2),
        ("unbounded", None),
    ]
    assert len(folder.warnings(text, "W521")) == 2


def test_a_whole_number_objective_jumps_and_can_hold_at_one_point(folder):
    steps = solved(
        folder, parameter(0, 4) + program("2 * x + 2 * y <= t", kinds=WHOLE, maximize="2 * x + y")
    )
    assert ranges(steps) == [
        (0, 2, "optimal", True, False),
        (2, 4, "optimal", True, False),
        (4, 4, "optimal", True, True),
    ]
    points = solved(folder, parameter(1, 5) + program("2 * x == t", kinds=WHOLE, minimize="x + y"))
    assert [r[:2] for r in ranges(points) if r[2] == "optimal"] == [(2, 2), (4, 4)]
    assert points["breakpoints"] == [2, 4]


@pytest.mark.parametrize(
    ("rule", "on_average", "always"),
    [("x <= random(2, 6)", 4, 2), ("-x >= random(-2, -6)", 4, 2), ("random(1, 3) * x <= 6", 3, 2)],
)
def test_random_constraints_hold_on_average_or_always(folder, rule, on_average, always):
    for meet, most in (("on_average", on_average), ("every_outcome", always)):
        text = program(rule, maximize="random(0, 2) * x", meet=meet)
        assert solved(folder, text)["objective"] == most
    assert folder.warnings(program(rule, maximize="x"), "W523")


def test_a_solution_that_is_not_proven_says_so(folder, monkeypatch):
    monkeypatch.setattr("railmaint_dsl.solvers.programs.linear.MOST_NODES", 1)
    names = [f"x{n}" for n in range(30)]

    def total(seed):
        return " + ".join(
            f"{100 + (seed * 7919 * (n + 3) ** 3) % 887} * {x}" for n, x in enumerate(names)
        )

    rules = [f"{total(seed)} <= 7777" for seed in range(1, 6)] + [f"{x} <= 1" for x in names]
    variables = ", ".join(f"{x}: integer" for x in names)
    goal = " + ".join(map(total, range(1, 6)))
    results = folder.results(
        block(
            "program p",
            variables=f"{{ {variables} }}",
            maximize=goal,
            subject_to=f"[{', '.join(rules)}]",
        )
    )
    found = results["programs"]["p"]
    assert found["status"] == "feasible" and found["objective"] < found["bound"]
    assert [each["code"] for each in results["warnings"]] == ["W503"]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (program("x <= 1", maximize="x * y"), "E308", "not linear in `x`"),
        (program("t * x <= 1", maximize="x") + parameter(), "E308", "`t` times `x`"),
        (program("x < 1", maximize="x"), "E308", "cannot use `<`"),
        (program("x + y", maximize="x"), "E301", "a constraint compares"),
        (program("x <= 1", maximize="x <= 1"), "E301", "an objective is a sum"),
        (program("x * 1 h <= 1 km", maximize="x"), "E302", "cannot compare"),
        (program("z <= 1", maximize="x"), "E201", "`z`"),
        (program("x <= 1"), "E207", "needs `minimize`"),
        (program("x <= 1", maximize="x", minimize="y"), "E307", "one objective"),
        (
            program("x <= t", kinds=("integer", "real"), maximize="t * x") + parameter(),
            "E308",
            "cannot both move",
        ),
        (
            program("x <= 1", maximize="x + y"),
            "E504",
            "unbounded: it improves without end with more `y`",
        ),
        (
            program("x <= 1", "y <= 5", "x >= 2", maximize="x"),
            "E504",
            "infeasible: these 2 constraints",
        ),
        (program("2 * x == 1", kinds=WHOLE, maximize="y"), "E504", "infeasible: this constraint"),
    ],
)
def test_mistake_is_named(folder, text, code, words):
    found = folder.error(text)
    assert found.code == code and words in found.message, str(found)
