"""The manual is current, and its examples work. docs/architecture.md explains the fences."""

import json
import re
import runpy
import shlex
import sys
import types

import pytest

import railmaint_dsl as rms
from railmaint_dsl.blocks import PLURALS, VOCABULARY
from railmaint_dsl.reports.terminal import summary_lines
from tests.conftest import CHECKOUT, valid

PAGES = [
    CHECKOUT / "README.md",
    CHECKOUT / "specs/README.md",
    *sorted((CHECKOUT / "docs").glob("*.md")),
]


def fences(page):
    return re.findall(r"^```(\w+) ?(.*)\n((?s:.*?))^```$", page.read_text("utf-8"), re.M)


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(str(CHECKOUT / "docs/generate.py"))["pages"]().items():
        assert (CHECKOUT / "docs" / name).read_text("utf-8") == text, "run `make docs`"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```rms" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_every_example_compiles(page, folder, command):
    spec, results = "", None
    out = folder.path / "out" if page.name == "reports.md" else None
    for language, name, text in fences(page):
        if name.startswith("command: "):
            assert command(*shlex.split(name)[1:])[1] == text
        elif "." in name:
            folder.write(name, text)
        elif name == "summary":
            assert summary_lines(results) == text.splitlines()
        elif language == "rms":
            if name == "replanned":
                folder.write("issued/results.json", json.dumps(results))
            for head in re.findall(r"^\w+ \w+ \{", text, re.M):
                spec = re.sub(rf"(?ms)^{re.escape(head)}.*?^\}}\n", "", spec)
            spec += text
            outcome = rms.compile(folder.write("fleet.rms", spec), out=out)
            assert outcome.ok, "\n".join(map(str, outcome.diagnostics))
            results = valid(outcome.results)
            assert not [each for each in results["warnings"] if "W202" != each["code"] < "W500"]
    assert results


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(CHECKOUT)
    [code] = [
        text for language, _, text in fences(CHECKOUT / "docs/outputs.md") if language == "python"
    ]
    exec(code, {})
    assert "warning W401" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(CHECKOUT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^):#]+)[)#]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(CHECKOUT)))
def test_links_to_headings_find_them(page):
    for link, anchor in re.findall(r"\]\(([^):#]*)#([^)]+)\)", page.read_text("utf-8")):
        headings = re.findall(
            r"^#+ (.*)", (page.parent / (link or page.name)).read_text("utf-8"), re.M
        )
        assert anchor in [
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
        ]


def test_the_block_that_the_architecture_adds_works(folder, monkeypatch):
    [code] = [
        text for kind, _, text in fences(CHECKOUT / "docs/architecture.md") if kind == "python"
    ]
    module = types.ModuleType("railmaint_dsl.blocks.stock")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(code, vars(module))
    program = VOCABULARY._replace(blocks={**VOCABULARY.blocks, "stock": module.Stock})
    monkeypatch.setattr("railmaint_dsl.compiler.VOCABULARY", program)
    monkeypatch.setitem(PLURALS, "stock", "stocks")
    results = folder.results("stock s {\nprice = 40 UAH\nheld = 3\n}\nlet twice = 2 * s.worth")
    assert (results["stocks"]["s"]["worth"], results["values"]["twice"]["value"]) == (
        120,
        "240 UAH",
    )
