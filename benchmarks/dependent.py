"""Cascades and cycles of random components, from the spec to results.json."""

import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.measure import RMS, measure


def _compiled(blocks: dict[str, list[str]]) -> tuple[dict[str, Any], list[str]]:
    blocks = {"project": ["currency = UAH"], **blocks}
    with tempfile.TemporaryDirectory() as scratch:
        spec = Path(scratch, "spec.rms")
        spec.write_text("".join("\n".join([f"{h} {{", *b, "}\n"]) for h, b in blocks.items()))
        seconds, megabytes = measure(RMS, "compile", spec, "--format", "json", "--out", scratch)
        results = json.loads(Path(scratch, "results.json").read_text())
    return results, [f"{seconds:.1f}", f"{megabytes:.0f}"]


def _graph(rng: random.Random, highest: float) -> dict[str, list[str]]:
    blocks, pairs = {}, set()
    for number in range(500):
        planned = 1000 * rng.lognormvariate(0, 1)
        blocks[f"component c{number}"] = [
            f"planned_cost = {planned:.2f} UAH",
            f"failure_cost = {planned * rng.uniform(3, 8):.2f} UAH",
        ]
    while len(pairs) < 2000:
        pairs.add(tuple(rng.sample(range(500), 2)))
    arrows = [f"c{a} -> c{b} with {rng.uniform(0.01, highest):.3f}" for a, b in sorted(pairs)]
    return blocks | {"dependencies all": arrows}


def cascades() -> Iterator[list[str]]:
    yield ["Chances up to", "Damaged by a failure", "Worst standard error", "Seconds", "Megabytes"]
    for highest in (0.1, 0.3, 0.5, 0.7, 1.0):
        results, effort = _compiled(_graph(random.Random(1), highest))
        found = [each["cascade"] for each in results["components"].values() if each["cascade"]]
        damaged = sum(sum(each["probability"].values()) for each in found) / len(found)
        error = max((each["standard_error"] or 0) / each["cost"] for each in found)
        yield [f"{highest:.0%}", f"{damaged:.1f}", f"{error:.2%}", *effort]


def _parts(rng: random.Random) -> dict[str, list[str]]:
    """Each has an operation of its own, and up to two of six that are shared."""
    blocks = {}
    for name in [f"shared{n}" for n in range(6)] + [f"own{n}" for n in range(23)]:
        size = 2 if name.startswith("shared") else 1
        blocks[f"operation {name}"] = [
            f"cost = {size * rng.uniform(50, 450):.2f} UAH",
            f"labour = {rng.randint(size, 5 * size)} h",
            f"environment = {rng.randint(0, 2 * size)}",
        ]
    for number in range(23):
        card = [f"own{number}", *(f"shared{n}" for n in rng.sample(range(6), rng.randint(0, 2)))]
        blocks[f"component c{number}"] = [
            f"life = weibull({rng.uniform(1.5, 4):.2f}, {rng.uniform(2e5, 16e5):.0f} km)",
            f"failure_cost = {rng.uniform(1000, 8000):.0f} UAH",
            f"operations = [{', '.join(card)}]",
        ]
    return blocks


def cycles() -> Iterator[list[str]]:
    yield ["Seed", "Rule", "Cost", "Above the bound", "Cycles on the front", "Seconds", "Megabytes"]
    fields = [
        f"components = [{', '.join(f'c{number}' for number in range(23))}]",
        "length = 2_000_000 km",
        "step = 50_000 km",
        "visit_cost = 600 UAH",
    ]

    def solved(seed: int, rule: str, *more: str) -> tuple[list[str], float]:
        results, effort = _compiled(_parts(random.Random(seed)) | {"cycle c": [*fields, *more]})
        found = results["cycles"]["c"]
        front = f"{len(found['front'])}" + ", cut short" * (not found["front_complete"])
        figures = f"{found['cost']:,.0f}", f"{found['cost'] / found['bound'] - 1:.2%}", front
        return [str(seed), rule, *figures, *effort], found["peak_failure_rate"]

    for seed in (1, 2, 3, 4, 5, 14):
        row, peak = solved(seed, "none")
        yield row
        if seed <= 2:
            yield solved(seed, "regular", "regular = true")[0]
            yield solved(seed, "cap", f"max_failure_rate = {0.7 * peak:.4e}/km")[0]
