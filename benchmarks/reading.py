"""Whether time and memory grow in step with a table's rows and a spec's lines."""

import csv
import random
import statistics
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import RMS, measure
from railmaint_dsl.tables.wagon_numbers import check_digit

HEADER = ["Вагон", "Депо", "Ремонт", "Пробіг", "Обід", "Оренда", "Примітка"]
TABLE = """
table register {{
  file = "{}"
  columns = {{
    number: wagon_number("Вагон"),
    depot: text("Депо"),
    repaired: date("Ремонт"),
    run: number("Пробіг", unit = km),
    rim: number("Обід", unit = mm),
    leased: flag("Оренда"),
  }}
}}
"""
PART = """let price_{n} = {price} UAH + price_{before} * 0
cost work_{n} {{
  parts  = price_{n}
  labour = 3 h * 400 UAH/h
}}
component part_{n} {{
  life         = weibull(shape = 2.2, scale = {scale} day)
  planned_cost = work_{n}
  failure_cost = work_{n} * 6
}}
"""


def _records(count: int) -> Iterator[list[object]]:
    """Every number is another wagon's, and nearly every run differs."""
    rng, days = random.Random(1), [date(2015, 1, 1) + timedelta(n) for n in range(3650)]
    for row in range(count):
        digits = str(5_000_000 + row)
        depot, day = rng.choice(["Київ", "Львів", "Одеса", "Харків"]), rng.choice(days)
        run, rim = rng.randrange(10**7) / 10, rng.randrange(240, 800) / 10
        yield [f"{digits}{check_digit(digits)}", depot, day, run, rim, row % 3 == 0, ""]


def _clean(path: Path, count: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(HEADER)
        csv.writer(file).writerows(_records(count))


def _printed(path: Path, count: int) -> None:
    """As a Ukrainian Excel saves a printed form."""
    with path.open("w", encoding="cp1251", newline="") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(["Реєстр вагонів"])
        for row, (number, depot, day, run, rim, leased, note) in enumerate(_records(count)):
            if row % 50 == 0:
                writer.writerow(HEADER)
            run, rim = (f"{x:,.1f}".replace(",", "\xa0").replace(".", ",") for x in (run, rim))
            writer.writerow(
                [number, depot, f"{day:%d.%m.%Y}", run, rim, "так" if leased else "ні", note]
            )
        writer.writerow(["Разом", "", "", "", "", "", count])


def _workbook(path: Path, count: int) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "default_date_format": "dd.mm.yyyy"}
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for row, (number, *others) in enumerate(_records(count), 1):
            sheet.write_row(row, 0, [int(number), *others])


def _checked(spec: Path, repeats: int) -> tuple[float, float]:
    seconds, megabytes = zip(*(measure(RMS, "check", spec) for _ in range(repeats)), strict=True)
    return statistics.median(seconds), max(megabytes)


def tables() -> Iterator[list[str]]:
    sizes = (100_000, 300_000, 1_000_000)
    yield ["File", *(f"{size:,} rows" for size in sizes)]
    for title, name, write in (
        ("CSV in UTF-8", "a.csv", _clean),
        ("CSV in cp1251, as printed", "a.csv", _printed),
        ("xlsx", "a.xlsx", _workbook),
    ):
        found = []
        for size in sizes:
            with tempfile.TemporaryDirectory() as scratch:
                write(Path(scratch, name), size)
                (spec := Path(scratch, "spec.rms")).write_text(TABLE.format(name), "utf-8")
                found.append("{:.1f} s, {:,.0f} MB".format(*_checked(spec, 3)))
        yield [title, *found]


def specs() -> Iterator[list[str]]:
    yield ["Lines", "`rms check`"]
    for lines in (5000, 15_000, 50_000):
        parts = [
            PART.format(n=n, before=n - 1, price=1000 + n, scale=100 + n % 900)
            for n in range(1, lines // PART.count("\n") + 1)
        ]
        with tempfile.TemporaryDirectory() as scratch:
            spec = Path(scratch, "spec.rms")
            spec.write_text("".join(["project { currency = UAH }\nlet price_0 = 0 UAH\n", *parts]))
            yield [f"{lines:,}", "{:.1f} s, {:,.0f} MB".format(*_checked(spec, 3))]
