"""Takes the README's pictures of a real schedule and a real error. It needs Chromium."""

import io
import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from rich.console import Console
from rich.terminal_theme import MONOKAI
from rich.text import Text

import railmaint_dsl as rms
from railmaint_dsl.diagnostics.record import terminal_text

HERE = Path(__file__).resolve().parent
DEMO = HERE.parent.parent / "specs/hoppers/fleet.rms"
MISTAKES = """project {
  currency = UAH
}

component wheelset {
  life         = weibull(shape = 3.8, scale = 6200 h)
  planed_cost  = 30_100 UAH
  failure_cost = 92_000 UAH + 1650 UAH/day
}
"""
TERMINAL = """<body style="margin: 0"><pre style="margin: 0; padding: 16px; color: {foreground};
background: {background}; font: 14px/1.35 'DejaVu Sans Mono', monospace">{code}</pre>"""


def schedule(page: Page) -> None:
    rms.compile(DEMO, out="build", formats=["html"])
    page.goto(Path("build/schedule.html").resolve().as_uri())
    page.select_option("[name=month]", "2025-03")
    page.evaluate("document.querySelector('.planner').previousElementSibling.scrollIntoView()")
    page.screenshot(path=HERE / "schedule.png")


def error(page: Page) -> None:
    Path("fleet.rms").write_text(MISTAKES, "utf-8")
    found = [terminal_text(each, colour=True) for each in rms.check("fleet.rms").diagnostics]
    console = Console(record=True, width=110, file=io.StringIO())
    console.print(Text.from_ansi("$ rms check fleet.rms\n" + "\n\n".join(found)))
    page.set_content(console.export_html(theme=MONOKAI, code_format=TERMINAL, inline_styles=True))
    page.locator("pre").screenshot(path=HERE / "error.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        os.chdir(scratch)
        path = os.environ.get("RMS_BROWSER") or shutil.which("chromium")
        browser = driver.chromium.launch(executable_path=path)
        for take in (schedule, error):
            take(browser.new_page(viewport={"width": 1040, "height": 722}))
