"""The language server: turns the protocol's requests into questions to the workspace."""

import asyncio
import os
import re
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from golog_executive.editors.formatting import formatted
from golog_executive.editors.workspace import Workspace, is_yaml
from golog_executive.errors import GologError
from golog_executive.language.source import Location
from golog_executive.text_files import normalise

# Seconds without a key, after which the files are checked.
_QUIET = 0.15
# What each of our kinds is shown as, among both completions and symbols.
_ICONS = {
    **dict.fromkeys(("action", "durative", "function", "define"), "Function"),
    **dict.fromkeys(("type", "kind", "resource", "promise"), "Class"),
    **dict.fromkeys(("fluent", "remembers", "variable"), "Variable"),
    "proc": "Method",
    "event": "Event",
    "given": "Constant",
    "symbol": "EnumMember",
    "field": "Field",
    "keyword": "Keyword",
}


class GologServer(LanguageServer):
    def __init__(self) -> None:
        super().__init__("golog", "1")
        self.files = Workspace([])
        self._uris: dict[Path, str] = {}
        self._check: asyncio.TimerHandle | None = None

    def path_of(self, uri: str) -> Path:
        # A file that was never saved has a URI of the editor's own.
        path = Path(os.path.normpath(to_fs_path(uri) or re.sub(r"\W", "_", uri)))
        self._uris[path] = uri
        return path

    def changed(self, uri: str) -> None:
        if (path := self.path_of(uri)).suffix != ".pl":
            self.files.open[path] = normalise(self.workspace.get_text_document(uri).source)
        self.check_soon()

    def check_soon(self) -> None:
        if self._check:
            self._check.cancel()
        self._check = asyncio.get_running_loop().call_later(_QUIET, self._publish_all)

    def _publish_all(self) -> None:
        for path in self.files.open:
            diagnostics = [
                lsp.Diagnostic(
                    self.range_of(where), message, lsp.DiagnosticSeverity.Error, source="golog"
                )
                for where, message in self.files.problems(path)
            ]
            self.publish(self._uris[path], diagnostics)

    def publish(self, uri: str, diagnostics: list[lsp.Diagnostic]) -> None:
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, diagnostics))

    def place_of(self, uri: str, position: lsp.Position) -> tuple[Path, int, int]:
        lines = self.files.source(path := self.path_of(uri)).text.split("\n")
        line = min(position.line, len(lines) - 1)
        within = lsp.Position(0, position.character)
        ours = self.workspace.position_codec.position_from_client_units(
            [f"{lines[line]}\n"], within
        )
        return path, line + 1, min(ours.character, len(lines[line])) + 1

    def range_of(self, where: Location) -> lsp.Range:
        """Of the word that begins there."""
        line = "".join(where.source.text.split("\n")[where.line - 1 : where.line])
        word = re.match(r'"[^"]*"|\w+|.?', line[where.column - 1 :])
        units = self.workspace.position_codec.client_num_units
        start = units(line[: where.column - 1])
        end = start + units(word[0] if word else "")
        return lsp.Range(lsp.Position(where.line - 1, start), lsp.Position(where.line - 1, end))

    def location_of(self, where: Location) -> lsp.Location:
        path = Path(os.path.normpath(where.source.path))
        return lsp.Location(
            self._uris.get(path) or from_fs_path(str(path)) or "", self.range_of(where)
        )


server = GologServer()


@server.feature(lsp.INITIALIZED)
def initialized(ls: GologServer, _: lsp.InitializedParams) -> None:
    uris = [*ls.workspace.folders] or filter(None, [ls.workspace.root_uri])
    ls.files = Workspace([ls.path_of(uri) for uri in uris])


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(ls: GologServer, params: lsp.DidOpenTextDocumentParams) -> None:
    ls.changed(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(ls: GologServer, params: lsp.DidChangeTextDocumentParams) -> None:
    ls.changed(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(ls: GologServer, params: lsp.DidCloseTextDocumentParams) -> None:
    ls.files.open.pop(ls.path_of(params.text_document.uri), None)
    ls.publish(params.text_document.uri, [])
    ls.check_soon()


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(ls: GologServer, params: lsp.DefinitionParams) -> lsp.Location | None:
    meaning = ls.files.meaning(*ls.place_of(params.text_document.uri, params.position))
    return ls.location_of(where) if meaning and (where := meaning.name_place()) else None


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def hover(ls: GologServer, params: lsp.HoverParams) -> lsp.Hover | None:
    meaning = ls.files.meaning(*ls.place_of(params.text_document.uri, params.position))
    if meaning is None:
        return None
    text = meaning.text()
    # Longer than any in a comment, which therefore stays text.
    fence = "`" * (3 + max(map(len, re.findall("`+", text)), default=0))
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, f"{fence}golog\n{text}\n{fence}"))


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=["."]))
def completion(ls: GologServer, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    meanings = ls.files.completions(*ls.place_of(params.text_document.uri, params.position))
    return [
        lsp.CompletionItem(
            each.name, kind=lsp.CompletionItemKind[_ICONS[each.kind]], detail=each.kind
        )
        for each in meanings
    ]


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(ls: GologServer, params: lsp.DocumentSymbolParams) -> list[lsp.SymbolInformation]:
    return [
        lsp.SymbolInformation(ls.location_of(where), each.name, lsp.SymbolKind[_ICONS[each.kind]])
        for each in ls.files.outline(ls.path_of(params.text_document.uri))
        if (where := each.name_place())
    ]


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(ls: GologServer, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    path = ls.path_of(params.text_document.uri)
    try:
        source = ls.files.source(path)
        text = source.text if is_yaml(path) else formatted(source)
    except GologError:
        return None
    whole = lsp.Range(lsp.Position(0, 0), lsp.Position(source.text.count("\n") + 1, 0))
    return [] if text == source.text else [lsp.TextEdit(whole, text)]
