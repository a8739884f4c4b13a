"""How quickly schedule.html opens and filters in Chromium, for large fleets."""

import os
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measure import RMS, measure
from benchmarks.schedules import write_classes

# From the input to the frame after the one that shows it.
FILTER = """async ([name, value]) => {
  const field = document.querySelector(`[name=${name}]`), started = performance.now();
  field.value = value;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - started;
}"""
CHOICES = {"vehicle": "hopper-0001", "depot": "east", "month": "2026-06"}


def rows() -> Iterator[list[str]]:
    yield ["Vehicles", "Megabytes", "Opens, s", *(f"By {n}, ms" for n in CHOICES), "Cleared, ms"]
    for size in (1500, 15_000):
        with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
            write_classes(folder := Path(scratch), size, 1)
            measure(RMS, "compile", folder / "fleet.rms", "--out", folder, "--format", "html")
            path = os.environ.get("RMS_BROWSER") or shutil.which("chromium")
            browser, report = driver.chromium.launch(executable_path=path), folder / "schedule.html"
            runs = [_run(browser.new_page(), report) for _ in range(5)]
            opens, *filters = map(statistics.median, zip(*runs, strict=True))
            megabytes = report.stat().st_size / 1e6
            yield [f"{size:,}", f"{megabytes:.1f}", f"{opens:.1f}", *(f"{n:.0f}" for n in filters)]


def _run(page, report: Path) -> list[float]:
    started = time.perf_counter()
    page.goto(report.as_uri())
    page.locator(".timeline").scroll_into_view_if_needed()
    times, clearing = [time.perf_counter() - started], []
    for name, value in CHOICES.items():
        times.append(page.evaluate(FILTER, [name, value]))
        clearing.append(page.evaluate(FILTER, [name, ""]))
    page.close()
    return [*times, max(clearing)]
