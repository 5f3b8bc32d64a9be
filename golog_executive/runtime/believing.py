"""Reads an operator's assignments, such as `go := true; cups_on(table) := 2`."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from golog_executive.errors import GologError
from golog_executive.language import syntax as s
from golog_executive.language.source import Problem, ProgramError, Source
from golog_executive.language.values import Arguments, show_briefly, show_call
from golog_executive.runtime.events import Reading
from golog_executive.situation.state import ActionCall, Changes, State
from golog_executive.situation.theory import Theory
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.intake import checked_text

if TYPE_CHECKING:
    from golog_executive.tasks.golog_domain import GologDomain

_USAGE = "expected an assignment to a fluent, such as `go := true`"
# Quoted text, or a character of anything else.
_PIECE = r"""(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^;"'])"""


def admitted(theory: Theory, readings: Iterable[Reading]) -> Changes:
    changes = {}
    for name, arguments, value in readings:
        fluent = theory.fluent(name)
        changes[fluent.place(arguments)] = fluent.admit(arguments, value)
    return changes


def read_assignments(domain: Domain, text: str, state: State) -> Changes:
    """All values are computed in the state before, as an action's effects are."""
    # Each language is imported when it is needed, which keeps start-up quick.
    from golog_executive.tasks.golog_domain import GologDomain

    if isinstance(domain, GologDomain):
        return _of_golog(domain, text, state)
    if not re.fullmatch(f"(?:{_PIECE}|;)*", text):
        raise GologError("a quote is not closed")
    changes: Changes = {}
    for part in filter(str.strip, re.findall(f"{_PIECE}+", text)):
        if not (sides := re.fullmatch(f"({_PIECE}+?):=(.+)", part, re.DOTALL)):
            raise GologError(_USAGE)
        name, arguments = domain.parse_call(sides[1])
        fluent, values = domain.theory.fluent(name), domain.parse_call(f"v({sides[2]})").arguments
        if len(values) != 1:
            raise GologError(f"`{name}` takes one value")
        changes[fluent.place(arguments)] = fluent.admit(arguments, values[0])
    if not changes:
        raise GologError(_USAGE)
    return changes


def _of_golog(domain: "GologDomain", text: str, state: State) -> Changes:
    from golog_executive.language.parser import parse_program

    written = parse_program(Source("", text))
    if not written:
        raise GologError(_USAGE)
    for statement in written:
        if not isinstance(statement, s.Assign):
            raise ProgramError(Problem(statement.where, _USAGE))
    changes: Changes = {}
    with domain.checker.request():
        trees = domain.checker.program(written)
        for tree in trees:
            assert isinstance(tree, s.Assign)
            if getattr(tree.value, "name", "") in domain.procedures:
                raise ProgramError(Problem(tree.value.where, "expected a value, not a procedure"))
        domain.compiler.effect(trees, ())((), state, changes)
    return changes


def read_sensed(domain: Domain, call: ActionCall, text: str, state: State) -> Arguments:
    """The values that an action senses, from a text such as `true, 3`."""
    senses = domain.theory.actions[call.name].senses
    values = domain.parse_call(f"values({checked_text(text)})").arguments if text.strip() else ()
    if len(values) != len(senses):
        names = ", ".join(fluent.name for fluent, _ in senses)
        advice = f"{names}; give a sensed value for each" if senses else "nothing"
        raise GologError(f"`{call}` senses {advice}")
    return tuple(
        fluent.admit(arguments(call.arguments, state), value)
        for (fluent, arguments), value in zip(senses, values, strict=True)
    )


def changes_in_words(theory: Theory, changes: Changes, before: State) -> str:
    by_slot = {fluent.slot: fluent for fluent in theory.fluents.values()}
    texts = []
    for (slot, arguments, _), value in changes.items():
        fluent = by_slot[slot]
        old = show_briefly(fluent.read(before, arguments))
        texts.append(f"{show_call(fluent.name, arguments)} := {show_briefly(value)} (was {old})")
    return "; ".join(texts)
