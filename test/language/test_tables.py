"""Our driver of Lark's tables against Lark itself, and the cache between them."""

import json
import os
import re
import subprocess
import sys
from unittest.mock import ANY

import lark
import pytest
from hypothesis import given
from hypothesis import strategies as st
from program_texts import expressions, statements

from golog_executive.language.grammar import lark_parser, make_tables
from golog_executive.language.shift_reduce import Branch, Refusal, ShiftReduceParser
from golog_executive.resources import shared_file

EXAMPLES = [
    path.read_text(encoding="utf-8") for path in sorted(shared_file("examples").rglob("*.golog"))
]
TABLES = make_tables()
LARK, OURS = lark_parser(), ShiftReduceParser(TABLES)


def outline(tree, text):
    """Rules, tokens and positions, the same for both kinds of tree."""
    if isinstance(tree, lark.Token):
        return tree.type, str(tree), tree.start_pos
    if isinstance(tree, lark.Tree):
        rule, place = tree.data, None if tree.meta.empty else (tree.meta.line, tree.meta.column)
    elif isinstance(tree, Branch):
        lines = text[: tree.start].split("\n")
        rule, place = tree.rule, None if tree.start is None else (len(lines), len(lines[-1]) + 1)
    else:
        return tree
    return str(rule), place, [outline(child, text) for child in tree.children]


def lark_verdict(text, start):
    """The tree, or where it stops and what it would have taken there."""
    try:
        return outline(LARK.parse(text, start=start), text)
    except lark.UnexpectedToken as error:
        token = error.token
        return (token.type, str(token), token.start_pos if token else len(text)), error.accepts
    except lark.UnexpectedCharacters as error:
        return ("", error.char, error.pos_in_stream), ANY


def assert_both_agree(text, start):
    """Whether the text is accepted."""
    ours = OURS.parse(text, start)
    is_refused = isinstance(ours, Refusal)
    verdict = (ours.token, set(ours.expected)) if is_refused else outline(ours, text)
    assert verdict == lark_verdict(text, start)
    return not is_refused


def test_the_examples():
    for text in EXAMPLES:
        assert assert_both_agree(text, "file")


@given(expressions, statements)
def test_formulas_and_programs(formula, program):
    assert assert_both_agree(formula, "formula")
    assert assert_both_agree(program, "program")


@given(st.sampled_from(EXAMPLES), st.randoms(use_true_random=False))
def test_damaged_declarations(example, random):
    pieces = re.findall(r"(?s)\w+|.", random.choice(example.split("\n\n")))
    for _ in range(random.randint(1, 2)):
        pieces[random.randrange(len(pieces))] = random.choice(
            [random.choice(list(TABLES.literals)), random.choice(pieces), "", " ", "\n", "@"]
        )
    assert_both_agree("".join(pieces), "file")


def run_with_cache(folder, program):
    """The exit status, the output, and whether Lark was imported."""
    domain = shared_file("examples/blocks.golog")
    command = "-X", "importtime", "-m", "golog_executive", "run", domain, "--program", program
    done = subprocess.run(
        [sys.executable, *command, "--actions"],
        env={**os.environ, "XDG_CACHE_HOME": str(folder)},
        capture_output=True,
        text=True,
        check=False,
    )
    imports, messages = [], [done.stdout]
    for line in done.stderr.splitlines():
        (imports if line.startswith("import time") else messages).append(line)
    return done.returncode, "".join(messages), any(line.endswith(" lark") for line in imports)


@pytest.mark.parametrize("damage", ["cut short", "of another grammar"])
def test_lark_is_only_needed_for_new_tables(tmp_path, damage):
    assert run_with_cache(tmp_path, "test true") == (0, "FINAL\n", True)
    (cached,) = tmp_path.glob("golog_executive/tables-*")
    text = cached.read_text()
    cached.write_text(
        text[:1000] if damage == "cut short" else json.dumps(["other", *json.loads(text)[1:]])
    )
    assert run_with_cache(tmp_path, "test true") == (0, "FINAL\n", True)
    assert run_with_cache(tmp_path, "test true") == (0, "FINAL\n", False)
    status, message, has_lark = run_with_cache(tmp_path, "test 1 == 1")
    assert (status, has_lark) == (2, False)
    assert "equality is written `=`" in message


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert run_with_cache(tmp_path / "file", "test true") == (0, "FINAL\n", True)
