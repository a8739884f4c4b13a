"""Titles, headers, totals and notes."""

import shutil

import pytest

from tests.conftest import CHECKOUT
from tests.tables.reading import CLEAN, read

HEAD = "Вагон;Run km;Last\n"
A, B, C = "007;1500,5;31.01.2025\n", "012;0,25;01.02.2024\n", "103;12;05.12.2023\n"
BY_NUMBER = "id: text(1), km: number(2), last: date(3)"


@pytest.mark.parametrize(
    ("text", "header", "left_out"),
    [
        ("Fleet, 2025\n\nDepot:;Kyiv;\n" + HEAD + A + B + C, (4, 4), {}),
        ("\n;;\n" + HEAD + "\n" + A + ";;\n ; ;\n" + B + C + "\n\n", (3, 3), {}),
        (" ВАГОН ;run  KM;LAST\n" + A + B + C, (1, 1), {}),
        ('Вaгoн;"Run\nkm";Lаst\n' + A + B + C, (1, 1), {}),
        ("Вагон;Run;Last\n;km;dd.mm.yyyy\n" + A + B + C, (1, 2), {}),
        (HEAD + "Wagon;Пробіг;Останній\n" + A + B + C, (1, 2), {}),
        (";Figures;\n" + HEAD + A + B + C, (2, 2), {}),
        (HEAD + "1;2;3\n" + A + B + "1;2;3\n" + C, (1, 2), {"header": [5]}),
        (HEAD + A + HEAD + B + HEAD.upper() + C, (1, 1), {"header": [3, 5]}),
        (HEAD + A + "Вагон;Run km;Lasts\n" + B + C, (1, 1), {"header": [3]}),
        (
            "Fleet\n" + HEAD + A + "Page 1 of 2\nFleet\n" + HEAD + B + C,
            (2, 2),
            {"header": [4, 5, 6]},
        ),
        (HEAD + "---;---;---\n" + A + B + C, (1, 1), {"note": [2]}),
        *(
            (HEAD + A + B + C + f"{word};1512,75;\n", (1, 1), {"totals": [5]})
            for word in (
                "Total",
                "Разом:",
                "ВСЬОГО",
                "Summe",
                "Razem",
                "Grand total",
                "Разом по депо",
            )
        ),
        (HEAD + A + B + C + "\nВсього вагонів: 3\n", (1, 1), {"totals": [6]}),
        (HEAD + A + B + C + "Total;3;\nAverage;504,25;\n", (1, 1), {"totals": [5, 6]}),
        (
            HEAD + A + B + "Subtotal;1500,75;\n" + C + "Subtotal;12;\nTotal;1512,75;\n",
            (1, 1),
            {"totals": [4, 6, 7]},
        ),
    ],
)
def test_a_printed_table_reads_as_the_clean_one(folder, text, header, left_out):
    found = read(folder, text)
    assert (found.cells, found.codes, found.result["left_out"]) == (CLEAN, [], left_out)
    assert (found.result["header_row"], found.result["last_header_row"]) == header


def test_empty_columns_play_no_part(folder):
    text = "".join(f";;{row.replace(';', ';;').strip()};;\n" for row in (HEAD, A, B, C))
    assert read(folder, text)[::2] == (CLEAN, [])


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (HEAD + A + B + C + "Head of the depot\n", "taken for a note"),
        (HEAD + "Hoppers;;\n" + A + B + C, "taken for a note"),
        (HEAD + A + B + C + "Total;9999;\n", "not the sum"),
        (HEAD + A + B + C + "Total;9999;31.01.2025\n", "not the sum"),
    ],
)
def test_a_row_that_is_left_out_in_doubt_is_a_warning(folder, text, says):
    found = read(folder, text)
    assert (found.cells, found.codes, says in found.said) == (CLEAN, ["W414"], True)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name;n\nShell;1\nTotal Energies;7\nBP;2\n", ["Shell", "Total Energies", "BP"]),
        (
            "name;n;d\nTotal;1;01.01.2025\nBP;2;01.01.2025\nTotal;3;02.01.2025\n",
            ["Total", "BP", "Total"],
        ),
        ("name;n\nСуми;1\nSummerau;2\ntotal_cost;3\n", ["Суми", "Summerau", "total_cost"]),
        ("name;wear;n\n0;Good;1\n1;Average;1\n2;Average;1\n", ["0", "1", "2"]),
        ("name;n\nGood;1\nAverage;1\nPoor;4\nAverage;2\n", ["Good", "Average", "Poor", "Average"]),
        ("name;n\nP1;\nP2;5\nP-3;\n", ["P1", "P2", "P-3"]),
        ("name;n;k\n1;2;3\n4;5;6\n", ["1", "4"]),
        ("name;n;k\nA1;;\nA2;5;6\nA3;;\n", ["A1", "A2", "A3"]),
        ("name;n;k\nrelay;;\ncoil;5;6\nfuse;n/a;unknown\n", ["relay", "coil", "fuse"]),
    ],
)
def test_a_record_that_looks_like_something_else_is_kept(folder, text, names):
    assert read(folder, text, 'name: text("name"), n: number("n")').cells["name"] == names


def test_a_first_record_with_a_bad_cell_is_not_taken_for_the_header(folder):
    assert read(folder, HEAD + "007;far;soon\n" + B + C).codes == ["E406", "E406"]
    assert read(folder, HEAD + "A7;far;\n" + "A8;1;\nA9;2;\n").codes == ["E406"]


def test_parts_with_their_columns_in_another_order_are_refused(folder):
    text = "id;built;last\nA1;01.01.1990;01.01.2025\nid;last;built\nA2;01.01.2025;01.01.1990\n"
    found = read(folder, text, 'id: text("id"), last: date("last")')
    assert (found.codes, found.diagnostics[0].line) == (["E405"], 3)


def test_a_page_above_the_header_is_not_taken_for_a_title(folder):
    text = "Wagon;km;Date\n" + A + B + HEAD + C
    assert "header_row = 4" in read(folder, text).said
    assert "header_row = 2" in read(folder, A + HEAD + C).said
    assert read(folder, text, header_row=4).cells["id"] == ["103"]


def test_columns_by_number_under_a_title_or_no_header(folder):
    assert read(folder, "Fleet, 2025\n" + HEAD + A + B + C, BY_NUMBER).cells == CLEAN
    assert "header_row = none" in read(folder, A + B + C, BY_NUMBER).said
    assert read(folder, A + B + C, BY_NUMBER, header_row="none").cells == CLEAN
    assert read(folder, "x\n1,5\n2,5\n", "x: number(1)").cells == {"x": [1.5, 2.5]}


def test_a_stated_header_is_followed(folder):
    text = "Part;Kind\nДеталь;Вид\nrelay;new\n"
    assert read(folder, text, 'a: text("Part")', header_row="1 .. 2").cells == {"a": ["relay"]}


def test_the_parts_of_a_merged_header(folder):
    text = "id;Repairs;;Cost;\n;2023;2024;2023;2024\nA;1;2;30;40\nB;3;4;50;60\n"
    found = read(folder, text, 'a: number("Repairs / 2024"), b: number("cost 2023")')
    assert found.cells == {"a": [2, 4], "b": [30, 50]}
    assert read(folder, "id;km;km\n;2023;2024\nA;1;2\n", 'a: number("km / 2024")').cells == {
        "a": [2]
    }
    assert '"Repairs / 2024"' in read(folder, text, 'a: number("2024")').said


def test_a_merged_id_that_was_saved_as_csv_is_filled_down(folder):
    found = read(
        folder, "id;n\nA;1\n;2\n-//-;2\nB;3\n", 'id: text("id"), n: number("n")', fill_down="id"
    )
    assert found.cells["id"] == ["A", "A", "A", "B"]


@pytest.mark.parametrize(
    "headers",
    [
        ('"Номер вагона"', '"Деповський ремонт"', '"Капітальний ремонт"'),
        ('"Номер вагона"', '"Деповський ремонт дата"', '"Капітальний ремонт дата"'),
        ("2", "3", "4"),
    ],
)
def test_the_register_as_printed_gives_the_clean_registers_due_dates(folder, headers):
    shutil.copy(CHECKOUT / "specs/hoppers/wagon_register.csv", folder.path / "clean.csv")
    shutil.copy(
        CHECKOUT / "specs/printed_register/wagon_register_as_printed.tsv", folder.path / "p.tsv"
    )

    def vehicles(file, number, depot, capital, rim):
        results = folder.results(f"""
            table t {{
              file = "{file}"
              columns = {{ id: wagon_number({number}), a: date({depot}), b: date({capital}) }}
            }}
            table rims {{
              file = "{file}"
              columns = {{ right: number("{rim}") }}
            }}
            let rims_range = max(rims.right) * 1000 + min(rims.right)
            vehicle v {{
              level a {{ every = 3 year }}
              level b {{
                every = 13 year
                includes = a
              }}
            }}
            fleet f {{
              vehicle = v
              id = t.id
              last = {{ a: t.a, b: t.b }}
            }}
        """)
        assert {each["code"] for each in results["warnings"]} == {"W401", "W501"}
        due = {name: each["due"] for name, each in results["fleets"]["f"]["vehicles"].items()}
        return due, results["values"]["rims_range"]["value"], results["tables"]["rims"]["rows"]

    clean = vehicles("clean.csv", "2", "3", "4", "КП3 обід правий")
    assert len(clean[0]) == clean[2] == 136
    assert vehicles("p.tsv", *headers, "Колісна пара 3 / Товщина обода / праве") == clean


WAGONS = "".join(f"5800001{n};0{n}.01.2025;{n}0\n" for n in range(1, 5))


@pytest.mark.parametrize(
    ("row", "rows", "warned"),
    [
        *(
            (f"{word};;100", 4, False)
            for word in ("Hopper Total", "Київ Підсумок", "*", "Übertrag", "Zusammen")
        ),
        ("В середньому;;25", 4, False),
        ("Seite 1 von 2;01.03.2025;", 4, False),
        (";;100", 4, True),
        ("Начальник депо;Петренко І.І.;", 4, True),
        ("Stand:;01.03.2025;", 4, True),
        ("davon Miete;;35", 4, True),
        ("reserve;01.03.2025;35", 5, False),
    ],
)
def test_what_other_programs_print_below_the_records(folder, row, rows, warned):
    found = read(folder, f"id;day;km\n{WAGONS}{row}\n", 'id: text("id"), km: number("km")')
    assert (found.result["rows"], found.codes) == (rows, ["W414"] * warned)


def test_a_groups_row_above_its_records_is_doubted(folder):
    text = "id;km\nДепо Київ;30\n58000019;10\n58000027;20\n58000035;5\n"
    assert read(folder, text, 'km: number("km")').codes == ["W414"]


def test_a_complete_record_is_no_row_of_totals(folder):
    text = "owner;id;axles\nShell;58000019;4\nTotal;58000027;4\nBP;58000035;4\nTotal;58000043;3\n"
    assert read(folder, text, 'n: number("axles")')[::2] == ({"n": [4, 4, 4, 3]}, [])


@pytest.mark.parametrize("numbering", ["А;Б;1", "1;2;7", "1;2;3=2-1"])
def test_other_ways_of_numbering_the_columns(folder, numbering):
    assert read(folder, f"id;day;km\n{numbering}\n{WAGONS}", 'km: number("km")').result["rows"] == 4


def test_a_first_record_of_text_is_not_lost_as_a_header(folder):
    assert (
        "header_row = none" in read(folder, "SM42-001;Kraków\nSM42-002;Łódź\n", "id: text(1)").said
    )
    text = "id;depot;note;\nMaus;Kiel;old;sold\nFuchs;Ulm;3;4\n"
    assert read(folder, text, 'id: text("id")').cells == {"id": ["Maus", "Fuchs"]}
