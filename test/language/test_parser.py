import pytest
from hypothesis import given
from hypothesis import strategies as st
from program_texts import expressions, statements

from golog_executive.language.parser import parse_file, parse_formula, parse_program
from golog_executive.language.printer import print_expression, print_lines
from golog_executive.language.source import ProgramError, Source
from golog_executive.resources import shared_file
from golog_executive.runtime.loading import parse_domain

EXAMPLES = sorted(shared_file("examples").glob("*.golog"))


def program(text):
    return parse_program(Source("", text))


@given(expressions)
def test_a_printed_expression_parses_to_the_same_tree(text):
    tree = parse_formula(Source("", text))
    assert parse_formula(Source("", print_expression(tree))) == tree


@given(statements)
def test_a_printed_program_parses_to_the_same_tree(text):
    tree = program(text)
    assert program(print_lines(tree)) == tree


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_a_printed_example_parses_to_the_same_tree(path):
    tree = parse_file(Source("", path.read_text(encoding="utf-8")))
    assert parse_file(Source("", print_lines(tree))) == tree


def assert_located(error, text):
    assert error.problems
    for where, message in error.problems:
        assert 1 <= where.line <= text.count("\n") + 1
        assert where.column >= 1
        assert message


@given(
    st.text() | st.lists(st.sampled_from([*'{}(),;:="\\#\n -.1', "if ", "a", "or "])).map("".join)
)
def test_any_text_gives_a_tree_or_a_located_error(text):
    for parse in (parse_file, parse_program, parse_formula):
        try:
            assert parse(Source("", text)) is not None
        except ProgramError as error:
            assert_located(error, text)


@given(st.sampled_from(["blocks", "maintenance", "apartment"]), st.randoms(use_true_random=False))
def test_a_damaged_domain_loads_or_gives_a_located_error(name, random):
    words = shared_file(f"examples/{name}.golog").read_text(encoding="utf-8").split(" ")
    for _ in range(random.randint(1, 3)):
        words[random.randrange(len(words))] = random.choice(words)
    text = " ".join(words)
    try:
        assert parse_domain(text).theory.initial
    except ProgramError as error:
        assert_located(error, text)


@pytest.mark.parametrize(
    ("spread", "compact"),
    [
        ("a\n\n  # why\nb\n", "a; b"),
        ("if x\n{ a }\n# or not\nelse\n{ b }", "if x { a } else { b }"),
        ("test x\n  and y +\n 1 > f(2,\n 3\n)", "test x and y + 1 > f(2, 3)"),
        ("wait\ndelay", "wait; delay"),
        ("a; ;\nandroid;", "a; android"),
    ],
)
def test_line_breaks(spread, compact):
    assert program(spread) == program(compact)


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        ("a\nif x == 1 { b }", 2, 7, "equality is written `=`"),
        ("test a && b", 1, 8, "write `and`"),
        ("x = 1", 1, 3, "an assignment is written `:=`"),
        ("a // note", 1, 3, "comments start with `#`"),
        ('say("hi)', 1, 5, "no closing quote"),
        ('say("\\q")', 1, 5, "bad escape"),
        ("a\nwhile x {\n b", 2, 9, "this `{` is never closed"),
        ("go table", 1, 4, "unexpected `table`"),
        ("wait 5", 1, 7, "expected `h`, `min`, `ms` or `s`"),
        ("either { a }\nb", 1, 13, "expected `or`"),
        ("try { a } cach { b }", 1, 11, "did you mean `catch`"),
        ("f(1e999)", 1, 3, "too large"),
        ("a\u200b", 1, 2, "zero width space"),
    ],
)
def test_syntax_errors_name_place_and_cause(text, line, column, message):
    with pytest.raises(ProgramError) as raised:
        program(text)
    ((where, found),) = raised.value.problems
    assert message in found
    assert (where.line, where.column) == (line, column)
