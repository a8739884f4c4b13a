import json
from datetime import date, timedelta

import pytest
from scipy import integrate, optimize, stats

from railmaint_dsl.blocks import PLURALS, VOCABULARY
from railmaint_dsl.language.records import fields_at
from railmaint_dsl.reports.changes.figures import FIGURES
from tests.review.projects import change, commit, git, project


def changes(command, *arguments):
    status, out, err = command("diff", *arguments, "--format", "json")
    assert status == 0, err
    return {(each["topic"], each["subject"]): each for each in json.loads(out)["changes"]}


def best_interval(price):
    life = stats.weibull_min(3, scale=700)

    def rate(age):
        return (price * life.sf(age) + 8000 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]

    return optimize.minimize_scalar(rate, bounds=(100, 700)).x


def snapshot(folder):
    return {
        p: (p.read_bytes(), p.stat().st_mtime_ns) for p in folder.path.rglob("*") if p.is_file()
    }


def test_a_dearer_part_and_a_bay_fewer_against_git(command, folder):
    spec = project(folder)
    commit(folder)
    change(folder.path / "prices.rms", "1000", "1300")
    change(spec, "bays = 2", "bays = 1")
    before = snapshot(folder)
    found = changes(command, "fleet.rms")
    assert snapshot(folder) == before

    assert found["requirement", "plan.late_visits == 0"]["event"] == "newly failing"
    assert (found["input", "turning"]["text"], found["input", "shed.bays"]["text"]) == (
        "1000 UAH → 1300 UAH (+30.0%)",
        "2 → 1 (-50.0%)",
    )
    interval, best = (
        found["interval", "interval of wheel"],
        [best_interval(p) for p in (1000, 1300)],
    )
    assert (interval["event"], interval["adverse"]) == ("lengthened", True)
    assert [interval["before"], interval["after"]] == pytest.approx(best, rel=1e-4)
    assert found["figure", "risk of wheel"]["event"] == "rose"
    due = [str(date(2024, 7, 1) + timedelta(int(days))) for days in best]
    assert [found["due", "exam of A"][side] for side in ("before", "after")] == due
    starts = {found["visit", f"exam of {name}"]["after"]["start"] for name in "AB"}
    assert starts == {due[1], str(date.fromisoformat(due[1]) + timedelta(10))}
    assert found["visit", "exam of C"]["event"] == "dropped"

    text = command("diff", "fleet.rms")[1]
    order = [
        "Requirements: 1 newly failing",
        "Intervals: 2 lengthened",
        "Risk and cost",
        "Visits",
        "Inputs",
    ]
    assert [text.index(part) for part in order] == sorted(text.index(part) for part in order)
    assert text.index("shed.bays") < text.index("turning  ")
    assert (
        "| ⚠️ | interval of wheel | lengthened by"
        in command("diff", "fleet.rms", "--format", "markdown")[1]
    )


def test_a_revision_is_read_whole_from_git(command, folder):
    project(folder)
    (folder.path / "data").rename(folder.path / "real")
    (folder.path / "data").symlink_to("real")
    commit(folder)
    git(folder, "tag", "issued")
    (folder.path / "data").unlink()
    folder.write("data/register.csv", "id,last\nA,2024-07-01\nB,2024-07-05\nD,2023-01-01\n")
    commit(folder)
    found = changes(command, "fleet.rms", "--rev", "issued")
    assert {name: each["event"] for (topic, name), each in found.items() if topic == "due"} == {
        "exam of B": "later",
        "C": "removed",
        "D": "added",
    }
    assert "is overdue" in found["due", "D"]["text"]
    assert "Nothing changes." in command("diff", "fleet.rms")[1]


def test_specs_results_and_folders_give_the_same_changes(command, folder):
    spec = project(folder)
    folder.write("new.rms", spec.read_text().replace("1 year", "9 month"))
    for name in ("fleet", "new"):
        command("compile", f"{name}.rms", "--out", name, "--format", "json")
    found = changes(command, "fleet.rms", "new.rms")
    assert found["interval", "limit of v.exam"]["event"] == "shortened"
    assert (
        changes(command, "fleet/results.json", "new")
        == changes(command, "fleet", "new.rms")
        == found
    )


def test_layout_and_another_unit_change_no_result(command, folder):
    spec = project(folder)
    commit(folder)
    command("fmt")
    change(spec, "weibull(3, 700 day)", "weibull(\n3, # wear\n700 day,\n)")
    assert list(changes(command, "fleet.rms")) == [("input", "fleet.rms")]
    change(spec, "700 day", "100 week")
    assert not {topic for topic, _ in changes(command, "fleet.rms")} & {"interval", "figure", "due"}


def test_a_what_if_a_removed_rule_and_a_new_spec(command, folder):
    spec = project(folder)
    assert ("interval", "interval of wheel") in changes(
        command, "fleet.rms", "--set", "turning=900 UAH"
    )
    commit(folder)
    change(spec, "late_visits == 0", "late_visits <= 9")
    assert changes(command, "fleet.rms")["requirement", "plan.late_visits == 0"]["adverse"]
    spec.rename(folder.path / "other.rms")
    assert changes(command, "other.rms")["input", "plan"]["event"] == "added"


def test_users_text_is_no_markup_in_a_comment(command, folder):
    spec = project(folder)
    commit(folder)
    change(spec, "bays = 2", 'bays = 2\nnote = "a | <img> [x](y) @team\\n# h"')
    (row,) = [
        r
        for r in command("diff", "fleet.rms", "--format", "markdown")[1].splitlines()
        if "note" in r
    ]
    assert r"a \| \<img\> \[x\](y) @&#8203;team" in row


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        (["fleet.rms", "--rev", "nowhere"], 2, "no revision"),
        (["fleet.rms", "--rev=--output=x"], 2, "no revision"),
        (["bad.json", "fleet.rms"], 2, "not a results.json"),
        (["odd.json", "fleet.rms"], 2, "not a results.json"),
        (["data", "fleet.rms"], 2, "there is no"),
        (["bad.json"], 2, "two things"),
        (["fleet.rms"], 1, 'HEAD has no file "prices.rms"'),
    ],
)
def test_what_cannot_be_compared_says_why(command, folder, arguments, status, says):
    project(folder)
    folder.write(".gitignore", "prices.rms")
    commit(folder)
    folder.write("bad.json", "[1]")
    folder.write(
        "odd.json",
        '{"format_version": 1, "spec": "", "rms_version": "", "inputs": [], "overrides": []}',
    )
    found = command("diff", *arguments)
    assert (found[0], found[1], says in found[2]) == (status, "", True)


def test_every_figure_that_is_watched_is_a_result():
    shapes = {plural: VOCABULARY.blocks[word].result_type for word, plural in PLURALS.items()}
    for figure in FIGURES:
        kind, _, *path = figure.path.removesuffix(".*").split(".")
        is_key = path[0] == "zones"
        assert is_key or path[-1] in fields_at(shapes[kind], path[:-1])[0], figure.path


def test_renaming_a_spec_and_its_fleet_hides_nothing(command, folder):
    project(folder)
    commit(folder)
    git(folder, "mv", "fleet.rms", "other.rms")
    spec = folder.path / "other.rms"
    for old, new in (("fleet f ", "fleet g "), ("[f]", "[g]"), ("wheel.policy.interval, 1", "2")):
        change(spec, old, new)
    found = changes(command, "other.rms")
    assert found["interval", "limit of v.exam"]["adverse"] and found["due", "exam of A"]["adverse"]
    assert command("diff", "other.rms")[1].startswith("fleet.rms@HEAD → other.rms")
    folder.write("new.rms", "")
    assert "new.rms@HEAD (no such file)" in command("diff", "new.rms")[1]


def test_a_longer_first_limit_and_a_rule_weakened_through_a_let_are_marked(command, folder):
    spec = project(folder)
    change(spec, "plan.late_visits == 0", "plan.late_visits <= most")
    change(spec, "depot shed", "let most = 0\ndepot shed")
    commit(folder)
    change(spec, "most = 0", "most = 9")
    change(spec, "takes = 10 day", "takes = 10 day\nfirst = 9 year")
    found = changes(command, "fleet.rms")
    assert found["interval", "limit of v.exam (first)"]["event"] == "lengthened"
    rule = found["requirement", "plan.late_visits <= most"]
    assert rule["adverse"] and "most was 0" in rule["text"]
