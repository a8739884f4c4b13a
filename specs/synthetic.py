"""Writes the synthetic tables of the example specs: `python specs/synthetic.py`.

Every vehicle, date and reading that this makes is invented.
"""

import csv
import math
import random
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from railmaint_dsl.tables.wagon_numbers import check_digit

AS_OF = date(2026, 1, 5)
DE1_LEVELS = {"ТО-3": 15_000, "ПР-1": 30_000, "ПР-2": 200_000, "ПР-3": 400_000}
DE1_LEVELS |= {"КР-1": 800_000, "КР-2": 2_400_000}


def write(path: Path, header: str, rows: list[list[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def ago(days: float, as_of: date = AS_OF) -> date:
    return as_of - timedelta(int(days))


def locomotives(folder: Path, count: int, seed: int) -> None:
    """A year of monthly odometer readings, and each level's last visit."""
    rng = random.Random(seed)
    register: list[list[object]] = []
    readings: list[list[object]] = []
    visits: list[list[object]] = []
    for number in range(1, count + 1):
        name, usage = f"DE1-{number:03}", rng.uniform(350, 650)
        run = odometer = rng.uniform(300_000, 2_400_000)
        register.append([name, ago(odometer / usage)])
        for code, every in reversed(DE1_LEVELS.items()):
            if run >= every:
                run %= every
                visits.append([name, code, ago(run / usage)])
        for month in range(13):
            jitter = rng.uniform(-300, 300) * (0 < month < 12)
            readings.append([name, ago(30 * month), round(odometer - usage * 30 * month + jitter)])
    # One reading is lost, as happens in real logs.
    readings[4][2] = 0
    write(folder / "synthetic_register.csv", "locomotive,in service", register)
    write(
        folder / "synthetic_odometer.csv",
        "locomotive,date,km",
        sorted(readings, key=lambda r: str(r[1])),
    )
    write(folder / "synthetic_visits.csv", "locomotive,kind,finished", visits)


def wagons(folder: Path, count: int, seed: int) -> None:
    rng = random.Random(seed)
    rows: list[list[object]] = []
    for digits in sorted(map(str, rng.sample(range(5_800_000, 5_900_000), count))):
        usage, age = round(rng.uniform(70, 170)), rng.uniform(30, 26 * 365)
        capital = age - 13 * 365 if age > 13 * 365 else None
        since = age if capital is None else capital
        first = min(1095, (210_000 if capital is None else 160_000) / usage)
        depot = (since - first) % min(1095, 110_000 / usage) if since > first else None
        run = round(usage * (since if depot is None else depot) * rng.uniform(0.9, 1.0))
        repairs = ["" if days is None else ago(days) for days in (depot, capital)]
        rows.append([f"{digits}{check_digit(digits)}", ago(age), *repairs, run, usage])
    header = "wagon,built,depot repair,capital repair,km since repair,km a day"
    write(folder / "synthetic_register.csv", header, rows)


def wheelset_records(folder: Path, count: int, seed: int) -> None:
    """A Weibull life (2.5, 9000 h), with effects of 0.038 for each m/s² and 0.5 for mountains."""
    rng = random.Random(seed)
    rows: list[list[object]] = []
    for number in range(1, count + 1):
        route, growth = rng.choice(["plain", "mountain"]), rng.lognormvariate(-5.3, 0.5)
        left, removed = rng.expovariate(1), round(rng.uniform(1500, 9000))
        for start in range(0, removed, 1000):
            acceleration, end = round(growth * start, 1), min(start + 1000, removed)
            factor = math.exp(0.038 * acceleration + 0.5 * (route == "mountain"))
            fails_at = 9000 * ((start / 9000) ** 2.5 + left / factor) ** 0.4
            left -= factor * ((end / 9000) ** 2.5 - (start / 9000) ** 2.5)
            end = min(end, math.ceil(fails_at))
            rows.append([f"R{number:03}", route, start, end, int(left <= 0), acceleration])
            if left <= 0:
                break
    write(folder / "synthetic_records.csv", "wheelset,route,from,to,failed,acceleration", rows)


def wheelset_readings(folder: Path, count: int, seed: int) -> None:
    """Four wheelsets on each wagon, each read up to three times, at 7 h a day."""
    rng = random.Random(seed)
    register: list[list[object]] = []
    rows: list[list[object]] = []
    for digits in sorted(map(str, rng.sample(range(5_900_000, 6_000_000), count))):
        wagon, route = f"{digits}{check_digit(digits)}", rng.choice(["plain", "mountain"])
        repaired, read = rng.randint(150, 1080), rng.randint(0, 20)
        register.append([wagon, ago(repaired)])
        for axle in range(1, 5):
            days, rim = min(repaired, rng.randint(120, 520)), rng.uniform(27, 70)
            growth = rng.lognormvariate(-5.3, 0.5) / 51.6
            for back in (back for back in (read + 120, read + 60, read) if back < days):
                hours = 7 * (days - back)
                flat, worn = (growth * hours) ** 2 * rng.uniform(0.95, 1.05), hours / 900
                cells = [ago(back), hours, round(flat, 2), round(rim - worn, 1)]
                rows.append([f"{wagon}-{axle}", wagon, route, *cells])
    write(folder / "synthetic_register.csv", "wagon,depot repair", register)
    rows.sort(key=lambda row: str(row[3]))
    write(folder / "synthetic_readings.csv", "wheelset,wagon,route,date,hours,flat,rim", rows)


def past_repairs(folder: Path, count: int, seed: int) -> None:
    """The price rises with age after 22 years. New wheelsets add to it, and to the stay."""
    rng = random.Random(seed)
    works = {"Central": (92_000, 16), "Riverside": (84_000, 27), "Hill": (79_000, 38)}
    rows: list[list[object]] = []
    for days in sorted((rng.uniform(0, 1460) for _ in range(count)), reverse=True):
        name, age, wheelsets = (
            rng.choice(list(works)),
            rng.randint(8, 36),
            rng.choice([0, 0, 1, 2, 4]),
        )
        price, stay = works[name]
        price += 900 * max(age - 22, 0) + 5500 * wheelsets + rng.gauss(0, 3000)
        stay *= (1 + 0.15 * wheelsets) * rng.lognormvariate(0, 0.35)
        rows.append([ago(days), name, age, wheelsets, round(price, -2), max(round(stay), 4)])
    write(folder / "synthetic_repairs.csv", "finished,works,age,new wheelsets,price,days", rows)


def stationed_wagons(folder: Path, count: int, seed: int) -> None:
    rng = random.Random(seed)
    stations = ["Quarry", "Quarry", "Cement plant", "Cement plant", "Port", "Junction", "Border"]
    rows: list[list[object]] = [
        [f"{digits}{check_digit(digits)}", rng.choice(stations), ago(rng.uniform(0, 1060))]
        for digits in sorted(map(str, rng.sample(range(5_700_000, 5_800_000), count)))
    ]
    write(folder / "synthetic_register.csv", "wagon,station,depot repair", rows)


def depot_logs(folder: Path, count: int, seed: int) -> None:
    """Half a year of snapshots, and six years of repairs, of locomotives of two generations."""
    rng = random.Random(seed)
    before = partial(ago, as_of=date(2025, 3, 1))
    rates = {
        "work": {"reserve": 0.12, "exam": 0.07, "repair": 0.015},
        "reserve": {"work": 0.5},
        "exam": {"work": 1.8, "repair": 0.2},
        "repair": {"work": 0.06, "reserve": 0.04},
    }
    register: list[list[object]] = []
    looks: list[list[object]] = []
    visits: list[list[object]] = []
    for name in (f"S-{number:02}" for number in range(1, count + 1)):
        built = round(rng.gauss(1988, 3) if rng.random() < 0.65 else rng.gauss(2011, 2))
        register.append([name, built])
        state, until = "work", -100.0
        for look in range(360):
            while until < look / 2:
                waits = {other: rng.expovariate(rate) for other, rate in rates[state].items()}
                seen, state = state, min(waits, key=waits.__getitem__)
                until += waits[state]
            looks.append([name, f"{before(180 - look // 2)} {8 + 12 * (look % 2):02}:00", seen])
        back, turn = rng.uniform(10, 330), rng.randrange(4)
        for number in range(6):
            kind, days, cost = ("ПР-3", 30, 900) if number % 4 == turn else ("ПР-2", 9, 210)
            takes, price = days * rng.lognormvariate(0, 0.3), round(cost * rng.uniform(0.8, 1.3))
            visits.append([name, kind, before(back + takes), before(back), price])
            back += takes + rng.uniform(320, 360)
        for back in (rng.uniform(1, 2100) for _ in range(rng.randint(0, (2025 - built) // 6))):
            visits.append(
                [
                    name,
                    "unplanned",
                    before(back + rng.expovariate(0.15)),
                    before(back),
                    rng.randint(20, 260),
                ]
            )
    write(folder / "synthetic_register.csv", "locomotive,built", register)
    write(folder / "synthetic_states.csv", "locomotive,when,state", looks)
    write(folder / "synthetic_visits.csv", "locomotive,kind,started,finished,thousand UAH", visits)


if __name__ == "__main__":
    here = Path(__file__).parent
    locomotives(here / "locomotives", 40, seed=1)
    wagons(here / "large_fleet", 1510, seed=1)
    wheelset_records(here / "wheelsets", 160, seed=3)
    wheelset_readings(here / "wheelsets", 20, seed=1)
    past_repairs(here / "repair_routing", 240, seed=1)
    stationed_wagons(here / "repair_routing", 300, seed=1)
    depot_logs(here / "fleet_review", 20, seed=1)
