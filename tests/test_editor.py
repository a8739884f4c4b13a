"""The language server, through a client over its standard input and output; and the colours."""

import asyncio
import json
import re
import sys

from lsprotocol import types
from pygls.lsp.client import LanguageClient

from railmaint_dsl.diagnostics import Source
from railmaint_dsl.editor import project
from railmaint_dsl.editor.cursor import cursor_at
from railmaint_dsl.editor.offers import offer_at, offers
from tests.conftest import CHECKOUT
from tests.review import projects
from tests.review.projects import SPEC


class Editor:
    def __init__(self):
        self.client, self.texts, self.published = LanguageClient("test", "1"), {}, asyncio.Queue()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def _(params):
            self.published.put_nowait(params)

    async def type(self, path, text):
        """The diagnostics that follow, by file."""
        uri = path.as_uri()
        if path in self.texts:
            change = types.TextDocumentContentChangeWholeDocument(text)
            document = types.VersionedTextDocumentIdentifier(2, uri)
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(document, [change])
            )
        else:
            item = types.TextDocumentItem(uri, "rms", 1, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[path] = text
        both = [await asyncio.wait_for(self.published.get(), 60) for _ in range(2)]
        return {each.uri.rpartition("/")[2]: list(each.diagnostics) for each in both}

    def after(self, path, words):
        lines = self.texts[path][: self.texts[path].index(words) + len(words)].split("\n")
        position = types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        return {"text_document": types.TextDocumentIdentifier(path.as_uri()), "position": position}

    async def completions(self, path, words):
        found = await self.client.text_document_completion_async(
            types.CompletionParams(**self.after(path, words))
        )
        return {item.label: item for item in found}

    async def hover(self, path, words):
        return (
            await self.client.text_document_hover_async(
                types.HoverParams(**self.after(path, words))
            )
        ).contents.value

    async def definition(self, path, words):
        found = await self.client.text_document_definition_async(
            types.DefinitionParams(**self.after(path, words))
        )
        return found.uri.rpartition("/")[2], found.range.start.line + 1


async def _session(editor, spec):
    prices, client = spec.with_name("prices.rms"), editor.client
    assert await editor.type(spec, SPEC) == {"fleet.rms": [], "prices.rms": []}

    found = await editor.type(spec, SPEC.replace("bays = 2", 'bays = assumed(2, "🚂") + bais'))
    (error,) = found["fleet.rms"]
    assert (error.code, error.range.start, error.range.end.character) == (
        "E201",
        types.Position(27, 28),
        32,
    )
    (error,) = (await editor.type(spec, SPEC.replace('date("last")', 'number("last")')))[
        "fleet.rms"
    ][:1]
    assert (error.range.start.line, "data/register.csv: row 2" in error.message) == (5, True)

    await editor.type(spec, SPEC)
    found = await editor.type(prices, "let turning = 1000 km\n")
    assert ([d.code for d in found["fleet.rms"]], found["prices.rms"]) == (["E302", "E302"], [])
    assert prices.read_text() == "let turning = 1000 UAH\n"

    assert "holds a bay" in await editor.hover(spec, "    tak")
    assert "exp(-(age / scale) ^ shape)" in await editor.hover(spec, "weib")
    assert "let turning = 1000 km" in await editor.hover(spec, "planned_cost = turn")
    assert "renewal or inspection" in await editor.hover(spec, "wheel.policy.inter")
    assert await editor.definition(spec, "planned_cost = turn") == ("prices.rms", 1)
    assert await editor.definition(spec, "exam: register.la") == ("fleet.rms", 8)
    assert await editor.definition(spec, "last = { ex") == ("fleet.rms", 16)
    assert await editor.definition(spec, 'import "pri') == ("prices.rms", 1)

    await editor.type(
        spec, SPEC.replace("bays = 2", "bays = 2\n  lab") + "let x = wheel.policy.\ndep"
    )
    fields = await editor.completions(spec, "  lab")
    assert ("bays" in fields, fields["labour"].insert_text) == (False, "labour = ")
    assert {"risk", "interval"} <= (await editor.completions(spec, "x = wheel.policy.")).keys()
    assert {"depot", "require"} <= (await editor.completions(spec, ".\ndep")).keys()
    assert {"km", "UAH"} <= (await editor.completions(spec, "takes = 10 ")).keys()

    await editor.type(prices, "let turning=1000 UAH # 🚂\r\n")
    options = types.FormattingOptions(4, True)
    document = types.TextDocumentIdentifier(prices.as_uri())
    (edit,) = await client.text_document_formatting_async(
        types.DocumentFormattingParams(document, options)
    )
    assert (edit.new_text, edit.range.end) == (
        "let turning = 1000 UAH  # 🚂\r\n",
        types.Position(1, 0),
    )


def test_an_editing_session_over_stdio(folder):
    async def run():
        editor = Editor()
        await editor.client.start_io(sys.executable, "-m", "railmaint_dsl", "lsp")
        try:
            await editor.client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
            editor.client.initialized(types.InitializedParams())
            await _session(editor, projects.project(folder))
        finally:
            await editor.client.shutdown_async(None)
            editor.client.exit(None)
            await editor.client.stop()

    asyncio.run(run())


def _words(folder, text):
    spec = folder.write("a.rms", text.replace("|", ""))
    cursor = cursor_at(Source("a", "a", text.replace("|", "")), text.index("|"))
    return [offer.word for offer in offers(cursor, project.program_of(spec, {}))]


def test_what_is_offered_fits_the_place(folder):
    assert _words(folder, "covariate z {\n growth = |")[:3] == ["constant", "linear", "quadratic"]
    assert _words(folder, "let a = weibull(shape = 2, |")[0] == "scale"
    assert "every" in _words(folder, "let a = (\nvehicle v {\n level a {\n |")
    assert _words(folder, "# a comm|ent") == []


def test_no_place_in_a_half_typed_spec_is_a_fault(folder):
    program, found = project.program_of(projects.project(folder), {}), 0
    for end in range(0, len(SPEC), 3):
        found += bool(offer_at(cursor_at(Source("a", "a", SPEC[:end]), end), program))
    assert found > 10


def test_the_colours_tell_each_kind_of_word():
    grammar = json.loads((CHECKOUT / "grammar/editor/rms.tmLanguage.json").read_text())
    rules = [(re.compile(r.get("match") or r'"[^"]*"'), r) for r in grammar["patterns"]]

    def scopes(line):
        """As TextMate does: the earliest match, and of those the first rule's."""
        found, at = {}, 0
        while matches := [
            (m.start(), n, m) for n, (p, _) in enumerate(rules) if (m := p.search(line, at))
        ]:
            _, number, match = min(matches)
            names = rules[number][1].get("captures") or {"0": rules[number][1]}
            found |= {
                match[int(n)].strip(): each["name"].split(".")[:2]
                for n, each in names.items()
                if match[int(n)]
            }
            at = match.end()
        return {word: ".".join(name) for word, name in found.items()}

    assert scopes("vehicle вагон { # a") == {
        "vehicle": "storage.type",
        "вагон": "entity.name",
        "# a": "comment.line",
    }
    assert scopes('usage = max(7 h/day with 5, 2025-03-01, "#")') == {
        "usage": "support.type",
        "=": "keyword.operator",
        "max": "support.function",
        "7": "constant.numeric",
        "h/day": "keyword.other",
        "with": "keyword.operator",
        "5": "constant.numeric",
        "2025-03-01": "constant.numeric",
        '"#"': "string.quoted",
    }
