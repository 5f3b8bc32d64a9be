import codecs

import pytest

from golog_executive.language.source import ProgramError
from golog_executive.runtime.loading import load_domain, parse_domain

BASE = """\
type place = {home, table, door}
type surface = {table}
given speed = 0.5
fluent at: place or none = home
fluent holding = false
fluent cups = 0
define free = not holding
durative drive_to(p: place) { on success { at := p } }
durative grasp
action put(s: surface)
event bell
"""


def messages(text):
    with pytest.raises(ProgramError) as raised:
        parse_domain(BASE + text)
    return [problem.message for problem in raised.value.problems]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("proc p { drive_to(tabel) }", "unknown name `tabel`; did you mean `table`?"),
        ("proc p { put(moon) }", "unknown name `moon`; expected surface = {table}"),
        ("durative go { at := home }", "effects go in a phase"),
        ("action a(x)", "a parameter needs a type"),
        ("fluent x\nproc p {}", "expected `=` and a first value"),
        ("proc p { driveto(home) }", "did you mean `drive_to`?"),
        ("proc p { drive_to }", "`drive_to` takes 1 argument, but has none here"),
        ("proc p { put(door) }", "expected surface = {table}, but this is `door`"),
        ("proc p { drive_to(cups) }", "but this has the type int"),
        ("proc p { test cups }", "expected bool"),
        ("proc p { test at = 1 }", "share no value"),
        ("proc p { cups := cups / 2 }", "expected int, but this has the type real"),
        ("proc p { test holding + 1 > 0 }", "expected a number"),
        ("proc p { bell }", "`bell` is an event; expected an action or a procedure"),
        ("proc p { start put(table) }", "expected a durative action"),
        ("proc p { test grasp }", "`grasp` is a durative action, not a value"),
        ("proc p { speed := 1 }", "`speed` is a `given`; only a fluent can change"),
        ("proc p(x: int) { x := 1 }", "`x` is a variable"),
        ("proc p { pick n: int where n > cups {} }", "nothing can bind `n`"),
        ("proc p(x: int, x: int) {}", "two variables called `x`"),
        ("proc p(x: float) {}", "unknown type `float`; did you mean `real`?"),
        ("proc wait {}", "`wait` is a keyword here"),
        ("fluent cups = 1", "`cups` is already declared at line 6"),
        ("fluent mode = idle", "a symbol is declared by listing it in a type"),
        ("fluent goal = none", "say what else `goal` can hold"),
        ("fluent twice = cups * 2", "expected a constant"),
        ("given x(p: place) = { home: 1 }", "`x(table)` has no value"),
        ("given x(p: place) = { home: 1, home: 2 } else 0", "`x(home)` is listed twice"),
        ("type loop = loop", "defined by itself"),
        ("action a { cups := 1; cups := 2 }", "conflicting effects"),
        ("action a { cups := 1; if free { cups := 2 } }", "conflicting effects"),
        ("durative a { on end { cups := 1 } on success { cups := 2 } }", "conflicting effects"),
        ("durative a { on sucess {} }", "did you mean `success`?"),
        ("action a { adds grasp }", "only an event adds tasks"),
        ("promise p { asserted by grasp.success; postpone {} }", "is never retracted"),
        ("promise p { asserted by grasp; retracted by put; postpone {} }", "say when"),
        ("promise p { asserted by put.end; retracted by put; postpone {} }", "instantaneous"),
    ],
)
def test_one_mistake_gives_one_message(text, message):
    (found,) = messages(text)
    assert message in found


@pytest.mark.parametrize(
    "text",
    [
        "action a { if free { cups := 1 } else { cups := 2 } }",
        "proc p { drive_to(at); put(at) }",
        "given size = 4; type row = 1..size; fluent queen(r: row) = 0",
        "proc p(table: place) { drive_to(table) }",
        "action home; fluent put = 1; fluent on(p: place) = false; fluent count = 0",
    ],
)
def test_accepted(text):
    assert parse_domain(BASE + text).theory.actions


def test_every_error_is_reported_with_file_line_and_caret(tmp_path):
    (tmp_path / "base.golog").write_text(BASE + "proc q {\n\tgrasp(1)\n}")
    (tmp_path / "main.golog").write_text('include "base.golog"\nproc p { drive_to(tabel) }')
    with pytest.raises(ProgramError) as raised:
        load_domain(tmp_path / "main.golog")
    assert str(raised.value).replace(f"{tmp_path}/", "").split("\n") == [
        "base.golog:13:2: error: `grasp` takes no arguments, but has 1 here",
        "     grasp(1)",
        "     ^",
        "main.golog:2:19: error: unknown name `tabel`; did you mean `table`?",
        "    proc p { drive_to(tabel) }",
        "                      ^",
    ]


def test_includes_are_relative_read_once_and_may_form_a_circle(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/a.golog").write_text('include "../main.golog"\naction a')
    (tmp_path / "main.golog").write_text('include "parts/a.golog"\ninclude "./parts/a.golog"')
    assert list(load_domain(tmp_path / "main.golog").theory.actions) == ["a"]
    (tmp_path / "parts/a.golog").unlink()
    with pytest.raises(ProgramError, match=r"main\.golog:1:1: error: .*a\.golog: cannot read"):
        load_domain(tmp_path / "main.golog")


CLEAN = "type place = {café, hall}\n# a comment\nfluent at = café\nproc p {\n  test at = hall\n}\n"


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("  ", "\t").replace(" = ", "\u00a0= ").encode(),
        CLEAN.replace("é", "e\u0301").encode(),
        CLEAN.rstrip().encode(),
    ],
    ids=["bom", "utf-16", "utf-16-unmarked", "crlf", "tabs", "decomposed", "no-final-newline"],
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "domain.golog").write_bytes(data)
    assert load_domain(tmp_path / "domain.golog").outline == parse_domain(CLEAN).outline
