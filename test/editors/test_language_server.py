"""`golog lsp` as a process, through pygls's client."""

import asyncio
import json
import re
import sys
from pathlib import Path

import pytest

from golog_executive.editors.workspace import keywords
from golog_executive.language.operators import FUNCTIONS

lsp = pytest.importorskip("lsprotocol.types", reason="pygls is not installed")
LanguageClient = pytest.importorskip(
    "pygls.lsp.client", reason="pygls 2 is not installed"
).LanguageClient

PLACES = "type place = {home, door}\ndefine is_home = at = home\n"
ROBOT = """\
include "places.golog"
type thing = record { name: string, at: pose }
fluent at: place = home
fluent open = false
# Drives there.
durative go(p: place) {
  on success { at := p }
}
action open { open := true }
action say(text: string)
event bell { adds main }
proc main {
  let cup = thing("cup", pose(1, 0, 0))
  go(door); open; test open
  say("😀" + cup.name)
}
"""
BINDINGS = """\
actions:
  go: {action: go, type: x, feedback: {fluents: {at: place}}}
topics:
  bell: {type: y, events: [bell]}
"""


class Editor:
    def __init__(self, folder):
        self.folder, self.texts, self._published = folder, {}, {}
        self._loop, self._client = asyncio.new_event_loop(), LanguageClient("test", "1")

        @self._client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def _(params):
            self._published.setdefault(params.uri, asyncio.Queue()).put_nowait(params.diagnostics)

        self.wait(self._client.start_io(sys.executable, "-m", "golog_executive", "lsp"))
        self.ask(
            "initialize", lsp.InitializeParams(lsp.ClientCapabilities(), root_uri=folder.as_uri())
        )
        self.tell("initialized", lsp.InitializedParams())

    def wait(self, awaitable):
        return self._loop.run_until_complete(asyncio.wait_for(awaitable, 100))

    def ask(self, request, params):
        return self.wait(getattr(self._client, f"{request}_async")(params))

    def tell(self, notification, params):
        async def send():
            getattr(self._client, notification)(params)

        self.wait(send())

    def close(self):
        self.ask("shutdown", None)
        self.tell("exit", None)
        self.wait(self._client.stop())
        self._loop.close()

    def document(self, name):
        return lsp.TextDocumentIdentifier((self.folder / name).as_uri())

    def type(self, name, text):
        """Replaces the text, without saving."""
        uri = self.document(name).uri
        if name in self.texts:
            change = lsp.TextDocumentContentChangeWholeDocument(text)
            params = lsp.DidChangeTextDocumentParams(
                lsp.VersionedTextDocumentIdentifier(2, uri), [change]
            )
            self.tell("text_document_did_change", params)
        else:
            item = lsp.TextDocumentItem(uri, "golog", 1, text)
            self.tell("text_document_did_open", lsp.DidOpenTextDocumentParams(item))
        self.texts[name] = text

    def comes_to_report(self, name, expected):
        """Waits until the file's errors are these lines, columns and starts of messages."""
        queue = self._published.setdefault(self.document(name).uri, asyncio.Queue())
        while True:
            found = [
                (*map(int, str(d.range.start).split(":")), d.message)
                for d in self.wait(queue.get())
            ]
            print(found)
            if len(found) == len(expected) and all(
                a[:2] == b[:2] and b[2] in a[2] for a, b in zip(found, expected, strict=True)
            ):
                return True

    def at(self, name, marked):
        """The place of the `|` in a piece of the file."""
        before = self.texts[name][
            : self.texts[name].index(marked.replace("|", "")) + marked.index("|")
        ]
        character = len(before.rpartition("\n")[2].encode("utf-16-le")) // 2
        return self.document(name), lsp.Position(before.count("\n"), character)

    def definition(self, name, marked):
        found = self.ask("text_document_definition", lsp.DefinitionParams(*self.at(name, marked)))
        return found and f"{Path(found.uri).name}:{found.range.start}"

    def completions(self, name, marked):
        found = self.ask("text_document_completion", lsp.CompletionParams(*self.at(name, marked)))
        return {item.label for item in found}


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a project")
    (folder / "places.golog").write_text(PLACES)
    (folder / "robot.golog").write_text(ROBOT)
    editor = Editor(folder)
    yield editor
    editor.close()


@pytest.fixture
def editor(started):
    for name, text in {"places.golog": PLACES, "robot.golog": ROBOT, "ties.yaml": BINDINGS}.items():
        started.type(name, text)
    return started


def test_errors_come_and_go_while_typing(editor):
    editor.type("robot.golog", ROBOT.replace("cup.name", "cup.nme").replace("go(door)", "go(dor)"))
    assert editor.comes_to_report("robot.golog", [(13, 5, "mean `door`"), (14, 13, "mean `name`")])
    editor.type("robot.golog", ROBOT.replace("go(door)", "go(door"))
    assert editor.comes_to_report("robot.golog", [(13, 9, "unexpected `;`")])
    editor.type("robot.golog", ROBOT)
    assert editor.comes_to_report("robot.golog", [])


def test_an_included_file_is_checked_with_the_one_that_includes_it(editor):
    editor.type("places.golog", PLACES + "define wrong = opn")
    assert editor.comes_to_report("places.golog", [(2, 15, "did you mean `open`")])
    assert editor.comes_to_report("robot.golog", [(0, 0, "places.golog:3:16")])


@pytest.mark.parametrize(
    ("name", "marked", "place"),
    [
        ("robot.golog", "g|o(door)", "robot.golog:5:9"),
        ("robot.golog", "go(do|or)", "places.golog:0:20"),
        ("robot.golog", "; op|en;", "robot.golog:8:7"),
        ("robot.golog", "test op|en", "robot.golog:3:7"),
        ("robot.golog", "at := |p", "robot.golog:5:12"),
        ("robot.golog", "at: pl|ace", "places.golog:0:5"),
        ("robot.golog", "+ cup|.", "robot.golog:12:6"),
        ("robot.golog", "cup.na|me", "robot.golog:1:22"),
        ("robot.golog", "= thi|ng(", "robot.golog:1:5"),
        ("robot.golog", "adds ma|in", "robot.golog:11:5"),
        ("robot.golog", '"cu|p"', None),
        ("places.golog", "= a|t", "robot.golog:2:7"),
        ("ties.yaml", "  g|o:", "robot.golog:5:9"),
        ("ties.yaml", "[be|ll]", "robot.golog:10:6"),
        ("ties.yaml", "{a|t:", "robot.golog:2:7"),
    ],
)
def test_a_name_leads_to_its_definition(editor, name, marked, place):
    assert editor.definition(name, marked) == place


def test_hover_shows_the_declaration_with_its_comment(editor):
    found = editor.ask(
        "text_document_hover", lsp.HoverParams(*editor.at("robot.golog", "g|o(door)"))
    )
    declaration = "# Drives there.\ndurative go(p: place) {\n  on success { at := p }\n}"
    assert found.contents.value == f"```golog\n{declaration}\n```"


def test_completion_works_in_a_text_that_does_not_parse(editor):
    editor.type("robot.golog", ROBOT.replace("go(door);", "go(cup.; say( ;"))
    assert {"cup", "door", "is_home", "distance", "while"} <= editor.completions(
        "robot.golog", "say(| ;"
    )
    fields = editor.completions("robot.golog", "cup.|;")
    assert ({"name", "heading"} <= fields, "door" in fields) == (True, False)


def test_completion_works_in_a_file_that_never_parsed(editor):
    editor.type("new.golog", "action wave\nproc main { if wa }")
    assert "wave" in editor.completions("new.golog", "wa| }")


def test_names_in_bindings_are_checked_and_completed(editor):
    editor.type("ties.yaml", BINDINGS.replace("[bell]", "[bel]") + "internal: [go, sai]")
    assert editor.comes_to_report("ties.yaml", [(3, 27, "mean `bell`"), (4, 15, "no action `sai`")])
    editor.type("ties.yaml", BINDINGS.replace("topics:", "  sa\ntopics:"))
    assert editor.completions("ties.yaml", "  sa|\n") == {"go", "open", "say"}


def test_it_formats_and_outlines(editor):
    editor.type("new.golog", "action  wave")
    document = editor.document("new.golog")
    options = lsp.FormattingOptions(4, True)
    (edit,) = editor.ask(
        "text_document_formatting", lsp.DocumentFormattingParams(document, options)
    )
    (symbol,) = editor.ask("text_document_document_symbol", lsp.DocumentSymbolParams(document))
    assert (edit.new_text, symbol.name) == ("action wave\n", "wave")


def test_the_colours_know_every_keyword_and_function():
    path = Path(__file__).parents[2] / "editors/vscode/golog.tmLanguage.json"
    patterns = " ".join(each.get("match", "") for each in json.loads(path.read_text())["patterns"])
    assert {*keywords(), *FUNCTIONS} - set(
        re.findall(r"\w+", re.sub(r"\\.", " ", patterns))
    ) == set()
