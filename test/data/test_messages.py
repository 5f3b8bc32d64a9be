"""A habit from Python, C or behaviour trees gets an error that says what to write."""

import pytest
from data_helpers import THINGS

from golog_executive.api import GologError, parse_domain


def first_message(text):
    with pytest.raises(GologError) as error:
        parse_domain(f"{THINGS}proc double(k: int): int {{ return 2 * k }}\n{text}")
    return error.value.problems[0].message


@pytest.mark.parametrize(
    ("program", "advice"),
    [
        ("x += 1", "x := x + 1"),
        ("var x = 3; x++", "x := x + 1"),
        ("x := 3", "`var x = …`"),
        ("let x := 3", "a declaration has `=`"),
        ("int x = 3", "`var x = …`"),
        ("let x = 3; x := 4", "only a fluent or a `var`"),
        ("var x = 1; var x = 2", "write `x := …`"),
        ("var x = 0; x := x + 0.5", "`var x: real`"),
        ("var xs = []", "list of int"),
        ("numbers.append(2)", "xs := xs + [x]"),
        ("numbers := numbers + 2", "write `[2]`"),
        ('say("n: " + n)', "`text(n)`"),
        ('say(f"{n}")', "text(n)"),
        ("say(str(n))", "text(n)"),
        ("for t in seen: a", "braces"),
        ("for (i = 0; i < 3; i++) {}", "0..n - 1"),
        ("for i in range(3) {}", "0..n - 1"),
        ("if seen {}", "len(seen) > 0"),
        ("if target {}", "target != none"),
        ("show(seen.length)", "len(xs)"),
        ("show(numbers[-1])", "xs[len(xs) - 1]"),
        ("say(seen[0].nme)", "did you mean `name`"),
        ("test here.yaw > 0", "p.heading"),
        ("if target is none {}", "`= none`"),
        ("if 0 < n < 3 {}", "a < x and x < b"),
        ("n := clear ? 1 : 2", "if φ then a else b"),
        ("numbers := [k for k in numbers if k > 1]", "where φ"),
        ("numbers := numbers[1..2]", "xs[1:3]"),
        ("n := min(numbers)", "min x in xs of x"),
        ('target := thing(name = "x", colour = red, at = here)', "with a colon"),
        ('target := thing("x")', "`colour` has no value"),
        ("here := pose(1, 2)", "pose(x, y, heading)"),
        ('numbers := [1, "two"]', 'expected int, but this is `"two"`'),
        ("n := double(1) + 1", "let x = double(1)"),
        ("if grasp {}", "`senses`"),
        ("if clear { let k = 1 }; show(k)", "ends with its block"),
        ("break", "only for loops"),
        ("return 3", "result's type"),
        ("retry 3 times { a }", "retry 3 pause 2 s"),
        ("retry 0 { a }", "from 1 up"),
        ("guard clear { a }", "guarded by φ"),
        ("try { a } except { b }", "catch why"),
        ("fallback { a }", "try { … } catch"),
        ("parallel { a }", "concurrent"),
        ("wait until clear", "test φ"),
        ("for k in numbrs {}", "did you mean `numbers`"),
    ],
)
def test_in_a_program(program, advice):
    assert advice in first_message(f"proc main {{\n  {program}\n}}")


@pytest.mark.parametrize(
    ("declaration", "advice"),
    [
        ("proc f(k: int) -> int { return k }", "follows a colon"),
        ("proc f(k: int): int { if k > 0 { return k } }", "may end without a result"),
        ("proc f(xs: list[int]) {}", "list of int"),
        ("proc f(xs: List<int>) {}", "list of int"),
        ("proc f(p: PoseStamped) {}", "did you mean `pose`"),
        ("def f(k: int) {}", "`proc`"),
        ("struct s { k: int }", "record { name: string }"),
        ("type s = record { k: int, k: int }", "two fields"),
        ("type s = record { next: s or none }", "defined by itself"),
        ("const k = 3", "given"),
        ("proc f(xs: list of (real or none)) {}", "`type reading = real or none`"),
        ("fluent xs = []", "list of int"),
        ("action f { let k = 1 }", "`define`"),
        ("action f { n := double(1) }", "runs as a statement"),
        ("type numbers = 1..3\nproc f { for k in numbers {} }", "both a type and a list"),
    ],
)
def test_in_a_declaration(declaration, advice):
    assert advice in first_message(declaration)
