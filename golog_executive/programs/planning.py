"""Offline execution: finds ways through a program, a slice at a time."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from itertools import count
from typing import Generic, TypeAlias, TypeVar

from golog_executive.language.source import Location
from golog_executive.programs.steps import (
    EXIT,
    FAIL,
    THINK,
    Context,
    Program,
    Step,
    is_final,
    transitions,
)
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import State

MAX_CONFIGURATIONS = 500_000
MAX_PLAN_LENGTH = 10_000
_STEPS_PER_SLICE = 8
_THOUGHTS_KEPT, _UNFINISHED_KEPT = 64, 16
_SLICES_WAITED_FOR = 100
_RESTARTS_BEFORE_REFITTING, _RESTARTS_BEFORE_GIVING_UP = 3, 6

Configuration: TypeAlias = tuple[Program, State]
Result = TypeVar("Result")


class Plan(tuple[Step, ...]):
    """Each step with the program and the state that it leads to."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


def _check_size(where: Location, configurations: int, length: int) -> None:
    if configurations > MAX_CONFIGURATIONS:
        raise EvaluationError(where, f"the search gave up after {MAX_CONFIGURATIONS:,} states")
    if length > MAX_PLAN_LENGTH:
        raise EvaluationError(where, f"the search gave up on a path of {MAX_PLAN_LENGTH:,} steps")


def _ending(step: Step) -> Step:
    """An exit that nothing in the planned program has caught is a way to its end."""
    return (step[0], None, step[2]) if step[0].kind == EXIT else step


def plans(
    where: Location, program: Program, state: State, context: Context
) -> Iterator[Plan | None]:
    """Depth first, every plan of at least one step; None between slices."""
    # The current path and the dead ends, so that a search through a finite space ends.
    visited: set[Configuration] = set()
    path: list[Step] = []
    choices = [transitions(program, state, context)]
    # So many steps at the start of the path are part of a plan, and so no dead ends.
    proven = 0
    try:
        for tried in count(1):
            if not choices:
                return
            context.theory.effort.renew()
            step = next(choices[-1], None)
            if step is None:
                choices.pop()
                if path and proven == len(path):
                    visited.discard(path[-1][1:])
                    proven -= 1
                del path[-1:]
            elif step[0].kind == THINK:
                yield None
            elif step[0].kind == EXIT:
                proven = len(path)
                yield Plan((*path, _ending(step)))
            elif step[0].kind != FAIL and step[1:] not in visited:
                _, remainder, after = step
                visited.add((remainder, after))
                path.append(step)
                _check_size(where, len(visited), len(path))
                if is_final(remainder, after, context):
                    proven = len(path)
                    yield Plan(path)
                choices.append(transitions(remainder, after, context))
            if tried % _STEPS_PER_SLICE == 0:
                yield None
    finally:
        context.discarded.add(visited)


def cheapest_plan(
    where: Location,
    start: Configuration,
    context: Context,
    cost: Callable[[State], float],
    only_rises: bool,
) -> Iterator[Plan | None]:
    """The plan whose last state costs least, and the shortest of those; None between slices.

    It has to see every state, unless the cost is known never to fall.
    """
    came_from: dict[Configuration, tuple[Configuration, Step] | None] = {start: None}
    frontier = [(0.0, 0, 0, start)]
    best: tuple[float, Configuration] | None = None
    try:
        while frontier and not (best and only_rises):
            _, length, _, here = heapq.heappop(frontier)
            context.theory.effort.renew()
            if is_final(*here, context) and (best is None or cost(here[1]) < best[0]):
                best = cost(here[1]), here
            for step in map(_ending, transitions(*here, context)):
                if step[0].kind == THINK:
                    yield None
                elif step[0].kind != FAIL and step[1:] not in came_from:
                    came_from[step[1:]] = here, step
                    _check_size(where, len(came_from), length)
                    so_far = cost(step[2]) if only_rises else 0.0
                    heapq.heappush(frontier, (so_far, length + 1, len(came_from), step[1:]))
                    if len(came_from) % _STEPS_PER_SLICE == 0:
                        yield None
            yield None
        if best:
            steps, link = [], came_from[best[1]]
            while link:
                steps.append(link[1])
                link = came_from[link[0]]
            yield Plan(reversed(steps))
    finally:
        context.discarded.add(came_from, frontier)


def refitted(plan: Plan, program: Program, state: State, context: Context) -> Plan | None:
    """The plan's steps from another state, if they can still be taken and still reach an end."""
    steps: list[Step] = []
    for planned, expected, _ in plan:
        context.theory.effort.renew()
        offered = map(_ending, transitions(program, state, context))
        same = [step for step in offered if step[0][:3] == planned[:3]]
        if not same:
            return None
        steps.append(next((step for step in same if step[1] == expected), same[0]))
        _, program, state = steps[-1]
    return Plan(steps) if is_final(program, state, context) else None


class Thought(Generic[Result]):
    """A computation that yields None between slices, and then its result, if it has one."""

    def __init__(self, slices: Iterator[Result | None], about: Hashable) -> None:
        self._slices: Iterator[Result | None] | None = slices
        self.result: Result | None = None
        # The state that it began in.
        self.about = about
        # Over all the attempts at its question: the slices, and how often the state was another.
        self.spent = self.restarts = 0

    @property
    def done(self) -> bool:
        return self._slices is None

    @property
    def overdue(self) -> bool:
        return self.spent > _SLICES_WAITED_FOR

    def advance(self) -> None:
        if self._slices is None:
            return
        self.spent += 1
        for result in self._slices:
            if result is None:
                return
            self.result = result
            break
        self._slices = None


def think(
    question: Hashable,
    about: Hashable,
    slices: Callable[[], Iterator[Result | None]],
    refit: Callable[[Result], Result | None],
    context: Context,
) -> Thought[Result]:
    """Works on a question about a state for one slice. The work is kept for the next time.

    If the state keeps changing, the work is finished all the same, and `refit` tries the answer
    on the state as it is then.
    """
    thought: Thought[Result] | None = context.thoughts.pop((question, about), None)
    if thought is None:
        effort_left = context.theory.effort.left
        thought = context.thinking.pop(question, None) or Thought(slices(), about)
        if thought.about != about and thought.restarts < _RESTARTS_BEFORE_REFITTING:
            thought = _afresh(thought, slices(), about)
        thought.advance()
        if thought.done and thought.about != about:
            thought.result = None if thought.result is None else refit(thought.result)
            if thought.result is None and thought.restarts < _RESTARTS_BEFORE_GIVING_UP:
                thought = _afresh(thought, slices(), about)
        context.theory.effort.left = effort_left
    if thought.done:
        context.thoughts[question, about] = thought
    else:
        context.thinking[question] = thought
    return thought


def _afresh(
    stale: Thought[Result], slices: Iterator[Result | None], about: Hashable
) -> Thought[Result]:
    thought = Thought(slices, about)
    thought.spent, thought.restarts = stale.spent, stale.restarts + 1
    return thought


def forget_old_thoughts(context: Context) -> None:
    """Call this between steps only: one step may need many answers at once."""
    for thoughts, kept in (
        (context.thoughts, _THOUGHTS_KEPT),
        (context.thinking, _UNFINISHED_KEPT),
    ):
        for question in list(thoughts)[:-kept] if len(thoughts) > kept else ():
            del thoughts[question]
