"""Encodings, separators, line ends and quotes."""

import csv
import io

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import railmaint_dsl as rms
from railmaint_dsl.tables import delimited
from tests.tables.reading import CLEAN, read

ROWS = [
    ["Вагон", "Run km", "Last"],
    ["007", "1500.5", "2025-01-31"],
    ["012", "0.25", "2024-02-01"],
    ["103", "12", "2023-12-05"],
]
PLACES = 'id: text("id"), place: text("place")'


def written(rows=ROWS, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"]
)
def test_every_encoding_separator_and_line_end_reads_alike(folder, encoding, separator, end):
    found = read(folder, written(delimiter=separator, lineterminator=end).encode(encoding))
    assert (found.cells, found.codes, found.result["separator"]) == (CLEAN, [], separator)
    assert encoding.startswith(found.result["encoding"][:6])


@pytest.mark.parametrize(
    "text",
    [
        "sep=:\n" + written(delimiter=":"),
        '\ufeff"sep=;"\r\n' + written(delimiter=";"),
        written(quoting=csv.QUOTE_ALL),
        written(quoting=csv.QUOTE_ALL).replace('","', '" , "'),
        written().replace(",", "\xa0, ").rstrip(),
        written().replace("\r\n", ",,\r\n") + "\x1a",
        written().replace("007", '"=""007"""').replace("012", "'012").replace("103", "10\u200b3"),
    ],
)
def test_other_ways_of_saving(folder, text):
    assert read(folder, text)[::2] == (CLEAN, [])


@pytest.mark.parametrize(
    ("encoding", "places"),
    [
        ("cp1251", ["Київ", "Львів"]),
        ("cp1251", ["ДР", "ТО-1"]),
        ("cp1251", ["Львiв", "Одеса"]),
        ("cp1250", ["Łódź", "Kraków"]),
        ("cp1250", ["Gdańsk", "Poznań"]),
        ("cp1250", ["Kraków", "Rzeszów"]),
        ("cp1252", ["München", "Köln"]),
        ("cp1252", ["Größe", "20 °C – 5 €"]),
        ("cp1252", ["£100", "London"]),
    ],
)
def test_a_code_page_is_found_from_a_few_words(folder, encoding, places):
    text = f"id;place\n1;{places[0]}\n2;{places[1]}\n"
    assert read(folder, text.encode(encoding), PLACES).cells["place"] == places


def test_an_open_code_page_is_asked_for_only_if_it_matters(folder):
    content = "id;place\n1;Genève\n".encode("cp1252")
    found = read(folder, content, PLACES)
    assert found.codes == ["E407"]
    assert all(part in found.said for part in ("Genève", "Genčve", "`encoding"))
    assert read(folder, content, 'id: text("id")').cells == {"id": ["1"]}
    assert read(folder, content, PLACES, encoding='"windows-1252"').cells["place"] == ["Genève"]
    named = "Gare Genève;place\n1;Genève\n".encode("cp1252")
    assert read(folder, named, 'a: text("Gare Genève"), b: text(2)').cells["b"] == ["Genève"]


@pytest.mark.parametrize(
    ("encoding", "place"),
    [("cp866", "Одеса"), ("koi8-u", "Одеса"), ("cp850", "Köln"), ("iso-8859-2", "Śląsk")],
)
def test_another_code_page_is_not_taken_for_a_windows_one(folder, encoding, place):
    content = f"id;place\n1;{place}\n".encode(encoding)
    assert "`encoding" in read(folder, content, PLACES).said
    assert read(folder, content, PLACES, encoding=f'"{encoding}"').cells["place"] == [place]


def test_a_file_saved_again_as_utf8_outlives_its_stated_encoding(folder):
    found = read(folder, written(), encoding='"cp1251"')
    assert (found.cells, found.result["encoding"]) == (CLEAN, "utf-8")


def test_one_bad_byte_in_utf8_is_located(folder):
    (error,) = read(folder, written().encode().replace(b"012", b"0\xff2")).diagnostics
    assert (error.code, error.line, error.column) == ("E403", 3, 2)


def test_each_bad_cell_is_located_by_file_row_and_column(folder):
    text = 'Вагон,Run km,Last\n"two\nlines",x,2025-01-01\nB,1,31.02.2025\n'
    first, second = read(folder, text).diagnostics
    assert (first.line, first.column, second.line, second.column) == (3, 8, 4, 5)
    assert first.path.endswith("t.csv")
    assert second.message.startswith('row 4, column 3 ("Last"): "31.02.2025"')


def test_a_wholly_wrong_column_is_summed_up(folder):
    errors = read(folder, "Вагон,Run km,Last\n" + "A,1,soon\n" * 500).diagnostics
    assert len(errors) == 10
    assert "490 more rows" in errors[-1].message


@pytest.mark.parametrize(
    ("content", "code", "says"),
    [
        ("Вагон,Run kms,Last\nA,1,2025-01-01\n", "E404", '"Run kms"'),
        ("Вагон,Run km,Last,Last\nA,1,2025-01-01,2025-01-02\n", "E404", "3 and 4"),
        ("Вагон,Run km,Last\nA,1,5,2025-01-01\n", "E405", "4 cells"),
        ('Вагон,Run km,Last\n"A,1,2025-01-01\nB,1,2025-01-01\n', "E405", "quoted"),
        ('Вагон,Run km,Last\n",1,2025-01-01\n",2,2025-01-01\n', "E405", "look like records"),
        ("Вагон,Run km,Last\n", "E405", "no rows"),
        ("", "E405", "no rows"),
        ("<html><table><tr><td>Вагон", "E401", "web page"),
        ("PK\x03\x04", "E401", "damaged"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(folder, content, code, says):
    found = read(folder, content)
    assert (found.codes, says in found.said) == ([code], True)


_CELL = st.text('abc 019,;"\n', max_size=5).map(lambda text: f"x{text}y")


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 99), _CELL | st.just("x1y")), min_size=1, max_size=12),
    st.sampled_from(",;\t"),
    st.integers(1, 40),
)
def test_rows_and_their_lines_are_the_csv_modules(folder, monkeypatch, records, separator, size):
    """In batches of any size, with quotes or without."""
    monkeypatch.setattr(delimited, "_PIECE_LETTERS", size + 20)
    monkeypatch.setattr(delimited, "_BATCH_CELLS", size)
    rows = [["n", "note", "k"], *([n, note, "1"] for n, note in records), [0, "z", "bad"]]
    text = written(rows, delimiter=separator)
    found = read(folder, text, 'n: number("n"), k: text("k")')
    assert found.cells == {"n": [*(n for n, _ in records), 0], "k": ["1"] * len(records) + ["bad"]}
    assert read(folder, text, 'k: number("k")').diagnostics[0].line == text.count("\n")


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: text.replace(" ", "\xa0").encode(),
        lambda text: text.replace(" ", "\u202f").encode(),
    ],
)
def test_a_spec_compiles_however_it_is_saved(folder, encode):
    folder.write("more.rms", encode("let пробіг = 400 km/day * 2 day # за дві доби\n"))
    spec = folder.write("a.rms", encode('import "more.rms"\nlet a = пробіг + 1 km\n'))
    assert rms.compile(spec).results["values"]["a"]["value"] == "801 km"
