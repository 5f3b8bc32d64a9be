"""Proves goals by resolution and backtracking, without using Python's stack for either."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias

from golog_executive.errors import GologError
from golog_executive.indigolog.prolog.builtins import RELATIONS, TESTS
from golog_executive.indigolog.prolog.database import CONTROL, Database, Predicate
from golog_executive.indigolog.prolog.memo import Memo
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import (
    Key,
    PrologError,
    Term,
    Thawing,
    Trail,
    Var,
    arguments_of,
    compound,
    freeze,
    is_ground,
    key_of,
    list_of,
    thaw,
    value_of,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.language.source import Location

MAX_CHOICES = 100_000
# In the units of `spend`, where one is a value tried by a loop.
_COST_OF_CALL = 4

# What is left to prove: a goal, how many choices its cut keeps, its clause, and the rest.
Goals: TypeAlias = "tuple[Term, int, Places, Goals] | None"
# Each is the trail's length, and the ways to go on from there.
Choices: TypeAlias = list[tuple[int, Iterator[Goals]]]
FAILED: Any = object()


class GoalError(GologError):
    """A PrologError with its place."""

    def __init__(self, where: Location, message: str) -> None:
        super().__init__(f"{where}: {message}")
        self.where, self.message = where, message


class Machine:
    def __init__(self, database: Database, spend: Callable[[int, Location], None]) -> None:
        self.database, self._spend = database, spend
        self._known: Memo[Term] = Memo(self.instances)

    def answers(self, goal: Term, places: Places) -> Iterable[Term]:
        """Like `instances`. No clause ever changes, so the answers are kept."""
        return self._known.get(goal, places)

    def holds(self, goal: Term, places: Places) -> bool:
        return any(True for _ in self.answers(goal, places))

    def instances(self, goal: Term, places: Places) -> Iterator[Term]:
        """Each instance of a frozen goal that holds."""
        live = thaw(goal)
        solutions = self.solve(live, Trail(), places)
        if is_ground(goal):
            return (goal for _ in islice(solutions, 1))
        return (_frozen(live, places) for _ in solutions)

    def solve(self, goal: Term, trail: Trail, places: Places) -> Iterator[None]:
        """Yields while the goal's variables are bound to a solution, and undoes them at the end."""
        goals: Goals = goal, 0, places, None
        start = len(trail)
        choices: Choices = []
        try:
            while True:
                if goals is None:
                    yield None
                    goals = FAILED
                elif goals is not FAILED:
                    goal, places = value_of(goals[0]), goals[2]
                    goals = self._call(goal, goals, choices, trail)
                elif choices:
                    self._spend(_COST_OF_CALL, places.start)
                    trail.undo(choices[-1][0])
                    goals = next(choices[-1][1], FAILED)
                    if goals is FAILED:
                        choices.pop()
                else:
                    trail.undo(start)
                    return
        except PrologError as error:
            raise GoalError(places.of(goal), str(error)) from None

    def _call(self, goal: Term, goals: Any, choices: Choices, trail: Trail) -> Any:
        """Takes one step on the first goal. A new choice is entered by failing into it."""
        _, _, places, rest = goals
        key = key_of(goal)
        if key is None:
            found = "a variable without a value" if type(goal) is Var else quote(goal)
            raise PrologError(f"{found} is called as a goal")
        if key in CONTROL:
            return self._control(key, goal, goals, choices, trail)
        predicate = self.database.predicates.get(key)
        if predicate is None and key in TESTS:
            return rest if TESTS[key](trail, *map(value_of, arguments_of(goal))) else FAILED
        if predicate is None and key in RELATIONS:
            ways = _matching(goal, RELATIONS[key](*map(value_of, goal[1:])), places, rest, trail)
        elif predicate := predicate or self.database.predicate(key):
            ways = _resolvents(goal, predicate, choices, places, rest, trail)
        else:
            raise PrologError(f"unknown or unsupported predicate `{key[0]}/{key[1]}`")
        if len(choices) > MAX_CHOICES:
            raise PrologError(f"endless recursion: more than {MAX_CHOICES:,} calls are unfinished")
        choices.append((len(trail), ways))
        return FAILED

    def _control(
        self,
        key: Key,
        goal: Term,
        goals: Any,
        choices: Choices,
        trail: Trail,
    ) -> Any:
        _, cut, places, rest = goals
        name, height = key[0], len(choices)
        if name == ",":
            return goal[1], cut, places, (goal[2], cut, places, rest)
        if name == "!":
            del choices[cut:]
            return rest
        if name == "call":
            called = value_of(goal[1])
            if called_key := key_of(called):
                called = compound(called_key[0], (*arguments_of(called), *goal[2:]))
            return called, height, places, rest
        if name == "findall":
            found = [thaw(freeze(goal[1])) for _ in self.solve(goal[2], trail, places)]
            return rest if trail.unify(goal[3], list_of(found)) else FAILED
        first: Term
        otherwise: Term
        if name == "\\+":
            first, otherwise = ("->", goal[1], False), True
        else:
            first, otherwise = (value_of(goal[1]), goal[2]) if name == ";" else (goal, False)
        if key_of(first) == ("*->", 2):
            # A goal has no side effects, so it may be asked twice.
            each_way = ",", ("call", first[1]), first[2]
            first, otherwise = ("->", ("\\+", first[1]), otherwise), each_way
        choices.append((len(trail), iter([(otherwise, cut, places, rest)])))
        if key_of(first) != ("->", 2):
            return first, cut, places, rest
        then = first[2], cut, places, rest
        return first[1], height + 1, places, ("!", height, places, then)


def _resolvents(
    goal: Term, predicate: Predicate, choices: Choices, caller: Places, rest: Goals, trail: Trail
) -> Iterator[Goals]:
    mark, cut, candidates = len(trail), len(choices) - 1, predicate.candidates(goal)
    for clause in candidates:
        head, body, places, variables = clause
        thawed = Thawing()
        if trail.unify(thawed(head) if variables else head, goal):
            if clause is candidates[-1]:
                # Nothing is left to try here, so a long computation keeps no choice per call.
                choices.pop()
            yield rest if body is True else (thawed(body), cut, places or caller, rest)
        trail.undo(mark)


def _matching(
    goal: Term, solutions: Any, places: Places, rest: Goals, trail: Trail
) -> Iterator[Goals]:
    for arguments in solutions:
        yield rest if trail.unify(goal[1:], arguments) else (False, 0, places, None)


def _frozen(term: Term, places: Places) -> Term:
    try:
        return freeze(term)
    except PrologError as error:
        raise GoalError(places.of(term), str(error)) from None
