import json
import os
import subprocess
import sys
from datetime import date

import pytest

import railmaint_dsl as rms
from railmaint_dsl import outputs
from railmaint_dsl.outputs.appending import append
from railmaint_dsl.spot_check import answer
from tests.tables.test_workbooks import workbook

SPEC = """
table r {
  file = "r.csv"
  ENCODING
  columns = {
    id: text("id"), day: date("day"), age: number("h", unit = h),
    rim: number("обід", unit = 0.1 mm),
  }
}
covariate rim {
  stop_below = 24 mm
  plausible = 10 mm .. 90 mm
}
component c {
  life = weibull(2, 9000 h)
}
assessment a {
  component = c
  id = r.id
  date = r.day
  age = r.age
  covariates = { rim: r.rim }
  stop_below = 30%
}
"""
TABLE = "id;note;day;h;обід\nA;;01.01.2025;1000,5;400\n"
TYPED = ("assess", "spec.rms", "A", "age=2000.5h", "rim=35", "date=2025-02-03")


@pytest.fixture
def table(folder):
    folder.spec(SPEC.replace("ENCODING", ""))
    return folder.write("r.csv", TABLE)


def test_typed_readings_join_the_history_and_change_no_file(command, table):
    status, out, _ = command(*TYPED)
    assert (status, table.read_text("utf-8")) == (0, TABLE)
    assert "Stop zone           in 2,200 h" in out
    assert "rim 40 mm" in command(*TYPED[:3])[1]


def test_a_what_if_may_go_back_before_the_last_reading(command, table):
    found = json.loads(command(*TYPED[:3], "age=10", "rim=23", "date=2024-01-01", "--json")[1])
    assert (found["zone"], found["age"]) == ("stop", 10)


@pytest.mark.parametrize(
    ("encoding", "end", "last"),
    [
        ("utf-8", "\n", ""),
        ("utf-8-sig", "\r\n", "\r\n"),
        ("utf-16", "\r\n", ""),
        ("cp1251", "\r\n", "\r\n"),
    ],
)
def test_a_record_keeps_the_files_style_and_compiles_to_the_same_answer(
    command, folder, encoding, end, last
):
    spec = folder.spec(SPEC.replace("ENCODING", 'encoding = "cp1251"' * (encoding == "cp1251")))
    before = TABLE.strip().replace("\n", end)
    table = folder.write("r.csv", (before + last).encode(encoding))
    found = json.loads(command(*TYPED, "--record", "--json")[1])
    assert table.read_bytes() == f"{before}{end}A;;03.02.2025;2000,5;350{end}".encode(encoding)
    compiled = rms.compile(spec).results["assessments"]["a"]["units"]["A"]
    assert compiled == {key: found[key] for key in compiled}
    assert sorted(path.name for path in folder.path.iterdir()) == ["r.csv", "spec.rms"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("A", "age=2000", "rim=3.5"), 2, "plausible"),
        (("A", "age=2000", "rim=thin"), 2, "takes a number"),
        (("A", "age=2,000", "rim=35"), 2, "could be 2 or 2000"),
        (("A", "age=2000km", "rim=35"), 2, "is in h"),
        (("A", "age=2000", "rym=35"), 2, "did you mean `rim`"),
        (("A", "age=2000", "rim"), 2, "NAME=VALUE"),
        (("A", "rim=35"), 2, "age is needed"),
        (("A", "age=900", "rim=35", "date=2024-01-01"), 2, "as late as this"),
        (("A", "age=1000.5", "rim=35", "date=2025-01-01"), 2, "as late as this"),
        (("A", "age=2000"), 2, "no readings"),
        (("A.", "rim=35"), 2, "is it A?"),
        (("=1+1", "age=2000", "rim=35"), 2, "spreadsheet"),
        (("A\nB", "age=2000", "rim=35"), 2, "spreadsheet"),
        (("A",), 2, "no readings"),
        (("A", "age=5", "--assessment", "b"), 2, "no assessment"),
        (("A", "age=-5", "rim=35"), 1, "cannot be negative"),
    ],
)
def test_nothing_is_recorded_from_a_bad_question(command, table, arguments, status, words):
    found, _, err = command("assess", "spec.rms", *arguments, "--record")
    assert (found, table.read_text("utf-8")) == (status, TABLE)
    assert words in err


def test_a_failed_write_or_a_held_lock_leaves_the_file_as_it_was(command, table, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "no space" in command(*TYPED, "--record")[2]
    monkeypatch.setattr(answer, "_TRIES", 1)
    table.with_name(".r.csv.rms-lock").touch()
    assert "another rms" in command(*TYPED, "--record")[2]
    assert table.read_text("utf-8") == TABLE


def test_a_file_that_changed_meanwhile_is_not_written(table):
    with pytest.raises(outputs.Busy):
        append(table, b"older", b"row")
    assert table.read_text("utf-8") == TABLE


def test_inspectors_who_record_at_once_lose_no_row(folder, table):
    start = [sys.executable, "-m", "railmaint_dsl", "assess", "spec.rms"]
    runs = [
        subprocess.Popen(
            [*start, name, "age=5", "rim=50", "--record"],
            cwd=folder.path,
            stdout=subprocess.DEVNULL,
        )
        for name in "BCD"
    ]
    assert [run.wait() for run in runs] == [0] * 3
    assert sorted(line[0] for line in table.read_text("utf-8").splitlines()[1:]) == list("ABCD")


def test_a_workbook_is_assessed_but_not_written(command, folder):
    folder.spec(SPEC.replace("ENCODING", "").replace("r.csv", "r.xlsx"))
    content = workbook({"s": [["id", "day", "h", "обід"], ["A", date(2025, 1, 1), 1000.5, 400]]})
    book = folder.write("r.xlsx", content)
    assert "Stop zone           in 2,200 h" in command(*TYPED)[1]
    assert "in 2,200 h" not in command(*TYPED[:-1], "date=2024-01-01")[1]
    assert "does not change" in command(*TYPED, "--record")[2]
    assert book.read_bytes() == content


def test_a_record_joins_a_filtered_table_below_its_totals_or_is_refused(command, folder):
    fields = 'where = kind == "x"\nfill_down = wagon'
    spec = SPEC.replace("ENCODING", fields).replace(
        "id: ", 'kind: text("k"), wagon: text("w"), id: '
    )
    folder.spec(spec)
    before = (
        "id;k;w;day;h;обід\nA;x;1;01.01.2025;1000;400\n07;y;2;01.01.2025;5;400\nTotal;;;;1005;\n"
    )
    table = folder.write("r.csv", before)
    assert "leave this row out" in command(*TYPED, "kind=y", "--record")[2]
    assert command(*TYPED, "--record")[0] == 0
    assert table.read_text("utf-8") == before + "A;x;1;03.02.2025;2000,5;350\n"
    folder.spec(SPEC.replace("ENCODING", ""))
    assert "has 07, not 7" in command("assess", "spec.rms", "7", *TYPED[3:])[2]
