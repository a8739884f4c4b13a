"""The Language Server Protocol, over pygls."""

import asyncio
import os
from collections import Counter
from itertools import accumulate
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from railmaint_dsl.diagnostics import Log, Source, Span
from railmaint_dsl.editor import project
from railmaint_dsl.editor.cursor import Cursor, cursor_at
from railmaint_dsl.editor.offers import Offer, offer_at, offers
from railmaint_dsl.formatting import formatted
from railmaint_dsl.language.program import Program
from railmaint_dsl.version import __version__

_PAUSE_SECONDS, _MOST_DIAGNOSTICS = 0.2, 200
_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "block": types.CompletionItemKind.Class,
    "field": types.CompletionItemKind.Field,
    "function": types.CompletionItemKind.Function,
    "name": types.CompletionItemKind.Variable,
    "result": types.CompletionItemKind.Property,
    "unit": types.CompletionItemKind.Unit,
    "choice": types.CompletionItemKind.EnumMember,
}
At = types.CompletionParams | types.HoverParams | types.DefinitionParams


def _path(uri: str) -> Path:
    """A buffer that has no file yet gets a name that none has."""
    return Path(
        os.path.realpath(to_fs_path(uri) or f"{uri.replace(':', '-').replace('/', '-')}.rms")
    )


def _markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, text)


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__(
            "rms", __version__, text_document_sync_kind=types.TextDocumentSyncKind.Full
        )
        self.specs: dict[str, Path] = {}
        """For each open document, the spec that it is checked through."""
        self._published: dict[Path, set[str]] = {}
        self._edits = Counter[Path]()
        self._one_check = asyncio.Lock()

    def unsaved(self) -> dict[Path, bytes]:
        documents = self.workspace.text_documents.values()
        return {_path(each.uri): each.source.encode(errors="replace") for each in documents}

    def uri_of(self, path: Path) -> str:
        """As the editor spells it, if the file is open."""
        documents = self.workspace.text_documents.values()
        return next((each.uri for each in documents if _path(each.uri) == path), path.as_uri())

    def source_of(self, uri: str) -> Source:
        text = self.workspace.get_text_document(uri).source
        return Source(_path(uri).name, str(_path(uri)), text)

    def range_of(self, span: Span) -> types.Range:
        def position(at: Span) -> types.Position:
            before = at.source.line(at.line)[: at.column - 1]
            return types.Position(
                at.line - 1, self.workspace.position_codec.client_num_units(before)
            )

        return types.Range(position(span), position(span._replace(start=span.end)))

    def location_of(self, span: Span) -> types.Location:
        return types.Location(self.uri_of(project.path_of(span.source)), self.range_of(span))

    def context(self, at: At) -> tuple[Cursor, Program]:
        uri, units = at.text_document.uri, self.workspace.position_codec.client_num_units
        source = self.source_of(uri)
        line = source.line_span(min(at.position.line + 1, len(source.line_starts)))
        column = sum(end <= at.position.character for end in accumulate(map(units, line.text)))
        program = project.program_of(self.specs.get(uri) or _path(uri), self.unsaved())
        return cursor_at(source, line.start + column), program

    async def refresh(self, spec: Path) -> None:
        """Only once typing has paused, and beside the loop, as a long table takes seconds."""
        self._edits[spec] += 1
        edit = self._edits[spec]
        await asyncio.sleep(_PAUSE_SECONDS)
        async with self._one_check:
            found = {}
            if edit == self._edits[spec] and spec in self.specs.values():
                found = await asyncio.to_thread(project.findings, spec, self.unsaved())
        if edit == self._edits[spec]:
            by_uri = {self.uri_of(path): shown for path, shown in found.items()}
            for uri in by_uri.keys() | self._published.get(spec, set()):
                listed = [
                    self._diagnostic(each) for each in by_uri.get(uri, [])[-_MOST_DIAGNOSTICS:]
                ]
                self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, listed))
            self._published[spec] = set(by_uri)

    def _diagnostic(self, shown: project.Shown) -> types.Diagnostic:
        found, severity = shown.diagnostic, types.DiagnosticSeverity
        return types.Diagnostic(
            range=self.range_of(shown.at),
            message=shown.message,
            severity=severity.Error if found.severity == "error" else severity.Warning,
            code=found.code,
            source="rms",
            related_information=[
                types.DiagnosticRelatedInformation(self.location_of(span), label or "here")
                for span, label in shown.related
            ],
        )


async def _opened(
    ls: Server, params: types.DidOpenTextDocumentParams | types.DidSaveTextDocumentParams
) -> None:
    earlier = set(ls.specs.values())
    ls.specs[params.text_document.uri] = _path(params.text_document.uri)
    for uri in ls.specs:
        ls.specs[uri] = project.spec_of(_path(uri))
    for spec in [*earlier - set(ls.specs.values()), *set(ls.specs.values())]:
        await ls.refresh(spec)


async def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    if spec := ls.specs.get(params.text_document.uri):
        await ls.refresh(spec)


async def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    if spec := ls.specs.pop(params.text_document.uri, None):
        await ls.refresh(spec)


def _complete(ls: Server, params: types.CompletionParams) -> list[types.CompletionItem]:
    def item(rank: int, offer: Offer) -> types.CompletionItem:
        return types.CompletionItem(
            label=offer.word,
            kind=_KINDS[offer.kind],
            documentation=_markdown(offer.about),
            insert_text=f"{offer.word} = "
            if offer.kind == "field" and cursor.after != "EQUALS"
            else None,
            sort_text=f"{rank:05}",
        )

    cursor, program = ls.context(params)
    is_in_text = cursor.word and cursor.word.type == "TEXT"
    return [] if is_in_text else [item(*each) for each in enumerate(offers(cursor, program))]


def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    cursor, program = ls.context(params)
    if not (offer := offer_at(cursor, program)) or not cursor.word or not offer.about:
        return None
    return types.Hover(_markdown(offer.about), ls.range_of(cursor.word.span))


def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    cursor, program = ls.context(params)
    if (offer := offer_at(cursor, program)) and offer.declared:
        return ls.location_of(offer.declared)
    if cursor.word and cursor.word.type == "TEXT":
        named = os.path.normpath(_path(params.text_document.uri).parent / cursor.word.text[1:-1])
        for file in (file for file in program.files if project.path_of(file) == Path(named)):
            return ls.location_of(Span(file, 0, 0))
    return None


def _format(ls: Server, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    source = ls.source_of(params.text_document.uri)
    if (text := formatted(source, Log())) is None or text == source.text:
        return []
    is_windows = "\r\n" in ls.workspace.get_text_document(params.text_document.uri).source
    whole = ls.range_of(Span(source, 0, len(source.text)))
    return [types.TextEdit(whole, text.replace("\n", "\r\n") if is_windows else text)]


async def _saved(ls: Server, params: types.DidSaveTextDocumentParams) -> None:
    """A save may change what imports what."""
    await _opened(ls, params)


def serve() -> None:
    server = Server()
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(["."]))(_complete)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(types.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(types.TEXT_DOCUMENT_FORMATTING)(_format)
    server.start_io()
