import sys
from functools import cache
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import settings
from jsonschema import Draft202012Validator

import railmaint_dsl as rms
from railmaint_dsl import cli
from railmaint_dsl.results import schema

CHECKOUT = Path(__file__).resolve().parent.parent
PROJECT = "project {\n  as_of = 2025-03-01\n  currency = UAH\n}\n"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@cache
def _validator():
    # Closed, so that a key which the schema does not know is a fault too.
    return Draft202012Validator(schema(is_closed=True))


def valid(results):
    """The results, once they have proved to fit the schema of results.json."""
    _validator().validate(results)
    return results


class Folder:
    """A scratch project. A spec gets a `project` block at its end, so its lines count from 1."""

    def __init__(self, path):
        self.path = path

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode()
        )
        return path

    def spec(self, text):
        text = dedent(text).lstrip("\n")
        return self.write("spec.rms", text if "project {" in text else f"{text}\n{PROJECT}")

    def compile(self, text, **options):
        return rms.compile(self.spec(text), **options)

    def results(self, text, **options):
        outcome = self.compile(text, **options)
        assert outcome.ok, "\n".join(map(str, outcome.diagnostics))
        return outcome.results

    def errors(self, text):
        outcome = self.compile(text)
        assert outcome.results is None
        return [found for found in outcome.diagnostics if found.severity == "error"]

    def error(self, text):
        errors = self.errors(text)
        assert len(errors) == 1, "\n".join(map(str, errors))
        return errors[0]

    def warnings(self, text, code):
        return [each["message"] for each in self.results(text)["warnings"] if each["code"] == code]

    def value(self, expression, before=""):
        return self.results(f"{dedent(before)}\nlet answer = {expression}")["values"]["answer"][
            "value"
        ]


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def command(monkeypatch, capsys, folder):
    monkeypatch.chdir(folder.path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["rms", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return run
