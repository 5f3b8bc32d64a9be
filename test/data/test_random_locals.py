"""Random programs with variables, exits and retries, against the same programs in Python."""

from itertools import count
from random import Random

import pytest

from golog_executive.api import Rehearsal, parse_domain
from golog_executive.runtime.journal.codec import decode, encode
from golog_executive.runtime.journal.nodes import NodeNames

PRELUDE = "durative go(k: int) { takes 2 s }\ndurative other\n"


class Writer:
    """Each method gives a piece of `.golog`, and the same as lines of Python."""

    def __init__(self, random):
        self.random, self.numbers, self.procedures = random, count(), []

    def value(self, names):
        one, other = (self.random.choice([*names, "1", "2"]) for _ in range(2))
        return self.random.choice((one, f"{one} + {other}", f"[{one}, 3, {other}][2]"))

    def block(self, depth, names, variables, in_loop):
        names, variables, golog, python = list(names), list(variables), [], []
        for _ in range(self.random.randint(1, 4)):
            text, lines = self.statement(depth, names, variables, in_loop)
            golog.append(text)
            python += lines
        return "{ " + "; ".join(golog) + " }", ["  " + line for line in python]

    def statement(self, depth, names, variables, in_loop):
        random, value, new = self.random, self.value(names), f"v{next(self.numbers)}"
        kinds = ["go", "go", "let", "var", "var", *["set", "set"] * bool(variables), "leave"]
        kind = random.choice(kinds + ["for", "while", "retry", "try", "plain"] * bool(depth))
        if kind == "go":
            return f"go({value})", [f"done.append({value})"]
        if kind == "leave":
            word = random.choice(
                [f"return {value}", 'fail "no"', *["break", "continue"] * in_loop * 2]
            )
            python = word.replace('fail "no"', "raise Failure")
            return f"if ({value}) mod 3 = 0 {{ {word} }}", [f"if ({value}) % 3 == 0: {python}"]
        if kind in ("let", "var", "set"):
            if self.procedures and random.random() < 0.3:
                value = f"{random.choice(self.procedures)}({value})"
            if kind == "set":
                name = random.choice(variables)
                return f"{name} := {value}", [f"{name} = {value}"]
            names.append(new)
            variables += [new] * (kind == "var")
            return f"{kind} {new} = {value}", [f"{new} = {value}"]
        return self.compound(kind, depth - 1, names, variables, in_loop, value, new)

    def compound(self, kind, depth, names, variables, in_loop, value, new):
        is_loop = kind in ("for", "while")
        inner = [*names, new] if is_loop else names
        # Python would take a `break` in its own loop of tries for that loop's.
        body, lines = self.block(depth, inner, variables, is_loop or (in_loop and kind != "retry"))
        if kind == "for":
            return f"for {new} in [{value}, 1] {body}", [f"for {new} in [{value}, 1]:", *lines]
        if kind == "while":
            golog = f"var {new} = 0; while {new} < 2 {{ {new} := {new} + 1; {body[1:]}"
            return golog, [f"for {new} in (1, 2):", *lines]
        if kind == "retry":
            tried = ["  " + line for line in ["try:", *lines, "  break", "except Failure:"]]
            return f"retry 2 {body}", [f"for {new} in (0, 1):", *tried, f"    if {new}: raise"]
        if kind == "try":
            handler, more = self.block(0, names, variables, in_loop)
            return f"try {body} catch {handler}", ["try:", *lines, "except Failure:", *more]
        around = self.random.choice(("guarded by true", "within 1 h", "uninterrupted", "if true"))
        return f"{around} {body}", ["if True:", *lines]

    def procedure(self):
        name = f"p{len(self.procedures)}"
        body, lines = self.block(2, ["k"], [], False)
        self.procedures.append(name)
        golog = f"proc {name}(k: int): int {{ if true {body}; return k }}"
        return golog, "\n".join([f"def {name}(k):", *lines, "  return k"])


class Failure(Exception):
    pass


def in_python(source):
    scope = {"done": [], "Failure": Failure}
    exec(source, scope)  # noqa: S102 - the test's own text
    try:
        return scope["done"], [str(scope["p2"](1))]
    except Failure:
        return scope["done"], []


def play(domain, program, random):
    """With interruptions, and with the configuration stored and read back at each."""
    rehearsal, names = Rehearsal(domain), NodeNames(domain)
    executive = rehearsal.executive
    executive.compile = names.compile
    rehearsal.add(program)
    while rehearsal.tasks:
        rehearsal.run(random.choice((1, 3, 7, 15)))
        if any(task.id == 1 for task in rehearsal.tasks):
            executive.restore(
                decode(encode(executive.configuration, names), names), executive.counters
            )
            rehearsal.add("other", priority=1)
            rehearsal.run(4)
    traces = [trace for _, trace in rehearsal.trace if trace.task_id == 1]
    done = [trace.call.arguments[0] for trace in traces if trace.kind == "action_succeeded"]
    return done, [trace.detail for trace in traces if trace.kind == "task_result"]


@pytest.mark.parametrize("seed", range(60))
def test_it_does_what_python_does(seed):
    random = Random(seed)
    writer = Writer(random)
    golog, python = map("\n".join, zip(*(writer.procedure() for _ in range(3)), strict=True))
    expected, domain = in_python(python), parse_domain(PRELUDE + golog)
    programs = ["p2(1)"]
    if expected[1]:
        programs += ["search { return p2(1) }", "monitored goal true { return p2(1) }"]
    for program in programs:
        assert play(domain, program, random) == expected, f"{program}\n{golog}"
