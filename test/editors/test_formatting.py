"""`golog fmt`."""

import io
import re
from pathlib import Path
from random import Random

import pytest

from golog_executive.cli.main import main
from golog_executive.editors.formatting import formatted
from golog_executive.language.parser import parse_file, tokens_of
from golog_executive.language.printer import print_lines
from golog_executive.language.source import Source

ROOT = Path(__file__).parents[2]
FILES = sorted([*ROOT.glob("examples/*.golog"), *ROOT.glob("test/data/stories/*.golog")])


def laid_out(text):
    return formatted(Source("", text))


def test_the_examples_are_laid_out():
    assert main(["fmt", "--check", str(ROOT / "examples")]) == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "type  t={ a,b }\nfluent f( x:t )={a:- 1}else 0",
            "type t = {a, b}\nfluent f(x: t) = { a: -1 } else 0",
        ),
        ("proc p{go (1) ;x:=xs [1 : n-1] . y}", "proc p { go(1); x := xs[1:n - 1].y }"),
        ("proc p{for i:1 .. 3{test not(a)}}", "proc p { for i: 1..3 { test not (a) } }"),
        ("durative d{takes 5 s..8 s}", "durative d { takes 5 s .. 8 s }"),
        ("proc p{return [-1, 2- 3]}", "proc p { return [-1, 2 - 3] }"),
        ("constraint go during (a or b)", "constraint go during (a or b)"),
        (
            "\n\nproc p {\nwhile a\nand b {\n\t\tgo # far\n\n\n\n# last\n      }\n}\n\n",
            "proc p {\n  while a\n    and b {\n    go  # far\n\n    # last\n  }\n}",
        ),
        ("proc p {\nif a { b }\nelse { c }\n}", "proc p {\n  if a { b }\n  else { c }\n}"),
        ("given xs = [\n1,\n2,\n]", "given xs = [\n  1,\n  2,\n]"),
        ("fluent  a    = 1\nfluent bcde  = 2", "fluent a    = 1\nfluent bcde = 2"),
        ('action a { s := "two  # spaces" }', 'action a { s := "two  # spaces" }'),
        ("# only a comment  ", "# only a comment"),
    ],
)
def test_it_sets_spaces_and_indentation(text, expected):
    assert laid_out(text) == f"{expected}\n"


def test_a_long_table_is_laid_out_like_a_short_one():
    text = (
        "given d(a: int, b: int) = {\n"
        + "".join(f"({i},-1):-{i},# {i}\n" for i in range(10, 50))
        + "}"
    )
    assert laid_out(text).split("\n")[1:-2] == [f"  ({i}, -1): -{i},  # {i}" for i in range(10, 50)]


def untidy(text, random):
    """With other spaces between its tokens, and more comments."""
    for token in reversed(tokens_of(Source("", text))):
        if token.text in "{},;=" and random.random() < 0.5:
            extra = random.choice((" ", "    ", "\t", " # odd { \n" if token.text in "{," else " "))
            end = token.start + len(token.text)
            text = text[:end] + extra + text[end:]
    return re.sub(r"(?m)^ +", lambda _: " " * random.randrange(7), text)


def comments(text):
    return [each.rstrip() for each in re.findall(r'"(?:\\.|[^"\\\n])*"|(#.*)', text) if each]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_keeps_meaning_and_comments_and_a_second_run_changes_nothing(path):
    text = untidy(path.read_text(), Random(path.stem))
    result = laid_out(text)
    assert print_lines(parse_file(Source("", result))) == print_lines(parse_file(Source("", text)))
    assert comments(result) == comments(text)
    assert laid_out(result) == result


def test_the_command_checks_formats_and_goes_on_after_an_error(tmp_path, capsys):
    good, bad = tmp_path / "b.golog", tmp_path / "a.golog"
    good.write_bytes(b"action  a\r\n")
    assert main(["fmt", "--check", str(tmp_path)]) == 1
    assert good.read_bytes() == b"action  a\r\n"
    bad.write_text("action  (")
    assert main(["fmt", str(tmp_path)]) == 2
    assert "a.golog:1:9: error" in capsys.readouterr().err
    assert (good.read_bytes(), bad.read_text()) == (b"action a\r\n", "action  (")
    assert main(["fmt", "--check", str(good)]) == 0


def test_it_formats_a_pipe(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("action  café".encode())))
    assert main(["fmt", "-"]) == 0
    assert capsys.readouterr().out == "action café\n"
