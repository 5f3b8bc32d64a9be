"""Expressions of the domain's own language in a goal, a request or a message."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from golog_executive.errors import GologError
from golog_executive.language.source import ProgramError
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.situation.state import State, with_slot
from golog_executive.situation.theory import Theory
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

# From the arguments, the beliefs and the time.
Compute = Callable[[Arguments, State, float], Value]

_STRING_OR_ARGUMENT = re.compile(r'"(?:[^"\\]|\\.)*"|\$(\w+)')


def compile_computed(text: str, domain: Domain, parameters: Parameters) -> tuple[Compute, Type]:
    if not isinstance(domain, GologDomain):
        raise GologError(f"'{text}' is an expression, which needs a .golog domain")
    theory, names = domain.theory, parameters.names

    def by_name(found: re.Match[str]) -> str:
        return names[parameters.position(found[1])] if found[1] else found[0]

    source = _STRING_OR_ARGUMENT.sub(by_name, text)
    try:
        with _undisturbed(theory):
            formula, type_ = domain.compile_expression(source, names, parameters.types)
    except ProgramError as error:
        raise GologError(f"in '{text}': {error.problems[0].message}") from None

    def compute(arguments: Arguments, state: State, now: float) -> Value:
        if theory.now_slot >= 0:
            state = with_slot(state, theory.now_slot, now)
        theory.effort.renew()
        try:
            with _undisturbed(theory):
                return formula(arguments, state)
        except (GologError, RecursionError) as error:
            # A place in the expression would read like one in the task's text.
            cause = re.sub(r"^line \d+, column \d+: ", "", str(error))
            raise GologError(f"in '{text}': {cause}") from None

    return compute, type_


@contextmanager
def _undisturbed(theory: Theory) -> Iterator[None]:
    """No task waits for this expression, so the executive need not keep time for it."""
    in_use = theory.reads_now, theory.alarm
    try:
        yield
    finally:
        theory.reads_now, theory.alarm = in_use
