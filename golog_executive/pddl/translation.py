"""Writes a PDDL problem as a `.golog` file whose `main` achieves the goal."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from golog_executive.language import syntax as s
from golog_executive.language.binding import conjuncts
from golog_executive.language.names import STATEMENT_WORDS, VALUE_WORDS
from golog_executive.language.printer import print_expression, print_lines, print_selection
from golog_executive.language.types import BUILT_IN_TYPES
from golog_executive.pddl.actions import ActionTranslator
from golog_executive.pddl.expressions import NOWHERE, Expressions, NameSpace, binary, literal

_WIDTH = 100
# At the start of an effect's line, these would be read as clauses.
_CLAUSE_WORDS = ("requires", "senses", "takes", "deadline", "adds", "for", "in", "div", "mod")


class Translation:
    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._values = NameSpace((*VALUE_WORDS, *STATEMENT_WORDS, *_CLAUSE_WORDS))
        self._types = NameSpace((*VALUE_WORDS, *BUILT_IN_TYPES))
        self._doings = NameSpace((*STATEMENT_WORDS, "main"))
        self._expressions = Expressions(self._values, self._types)
        # Parameters come last, since they would hide a fluent or an object of their name.
        for fluent in problem.fluents:
            self._values.name(fluent.name, "fluent")
        for each in problem.all_objects:
            self._values.name(each.name, "object")
        self._costs: dict[Any, Any] = {}
        # What was left out, in words.
        self.notes: list[str] = []
        for metric in problem.quality_metrics:
            if metric.is_minimize_action_costs():
                self._costs = dict(metric.costs)
            elif not (metric.is_minimize_makespan() or metric.is_minimize_sequential_plan_length()):
                self.notes.append("the metric is left out; `achieve` prefers the least time")

    def text(self) -> str:
        translator = ActionTranslator(self._problem, self._expressions)
        actions = [
            translator.action(self._doings.name(each.name), each, self._costs.get(each))
            for each in self._problem.actions
        ]
        sections = [
            "\n".join(
                [
                    f"# The PDDL problem {self._problem.name}.",
                    *(f"# Note: {n}." for n in self.notes),
                ]
            ),
            "\n".join(map(self._type, self._problem.user_types)),
            "\n".join(self._fluents()),
            *(_with_short_blocks(print_lines([action])) for action in actions),
            self._main(),
        ]
        return "\n\n".join(filter(None, sections)) + "\n"

    def _type(self, type_: Any) -> str:
        members = [self._values.name(each.name, "object") for each in self._problem.objects(type_)]
        return _listing(f"type {self._types.name(type_.name)} = ", members, "")

    def _fluents(self) -> Iterator[str]:
        of, static = self._expressions.of, self._problem.get_static_fluents()
        facts = defaultdict(list)
        for term, value in self._problem.explicit_initial_values.items():
            facts[term.fluent()].append((term.args, value))
        for fluent in self._problem.fluents:
            keyword = "given" if fluent in static else "fluent"
            head = f"{keyword} {self._values.name(fluent.name, 'fluent')}"
            if parameters := tuple(map(self._expressions.variable, fluent.signature)):
                head += f"({print_selection(s.Selection(NOWHERE, parameters, None))})"
            is_bool, known = fluent.type.is_bool_type(), facts[fluent]
            if not is_bool:
                # A number that has no value makes an action that reads it impossible.
                head += ": real" if len(known) == self._instances(fluent) > 0 else ": real or none"
            if not (parameters and known):
                first = of(known[0][1]) if known else literal(False if is_bool else None)
                yield f"{head} = {print_expression(first)}"
                continue
            entries = []
            for arguments, value in known:
                key = ", ".join(print_expression(of(each)) for each in arguments)
                key = f"({key})" if len(arguments) > 1 else key
                entries.append(key if value.is_true() else f"{key}: {print_expression(of(value))}")
            yield _listing(f"{head} = ", entries, " ")

    def _instances(self, fluent: Any) -> int:
        count = 1
        for parameter in fluent.signature:
            count *= len(list(self._problem.objects(parameter.type)))
        return count

    def _main(self) -> str:
        goals = [self._expressions.of(each) for each in self._problem.goals] or [literal(True)]
        # Joined to `true`, a part gets the brackets that it needs beside others.
        lines = [
            print_expression(binary("and", (literal(True), part))).removeprefix("true and ")
            for part in conjuncts(binary("and", goals))
        ]
        # Groups keep a long goal within the limit on nesting.
        groups = ["\n    and ".join(lines[i : i + 50]) for i in range(0, len(lines), 50)]
        goal = groups[0] if len(groups) == 1 else "\n    and ".join(f"({each})" for each in groups)
        return f"proc main {{\n  achieve {goal}\n}}"


def _listing(head: str, items: list[str], padding: str) -> str:
    if len(line := f"{head}{{{padding}{', '.join(items)}{padding}}}") <= _WIDTH:
        return line
    unbreakable = " ".join(f"{item.replace(' ', '~')}," for item in items)
    lines = textwrap.wrap(unbreakable, _WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    return "\n  ".join([f"{head}{{", *lines]).replace("~", " ") + "\n}"


def _with_short_blocks(text: str) -> str:
    """A block of one effect goes on one line."""
    return re.sub(r"\{\n +([^\n{}]* := [^\n{}]*)\n +\}", r"{ \1 }", text)
