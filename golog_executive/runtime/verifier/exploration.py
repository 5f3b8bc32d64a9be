"""Breadth-first search through all that the executive and its world can do."""

import gc
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from math import inf
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.runtime.verifier import properties
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.clocks import OWED, PER_SECOND, microseconds
from golog_executive.runtime.verifier.counterexamples import Run, run_of
from golog_executive.runtime.verifier.coverage import Coverage
from golog_executive.runtime.verifier.cycles import find_cycle
from golog_executive.runtime.verifier.gaps import gaps_of
from golog_executive.runtime.verifier.graph import Graph
from golog_executive.runtime.verifier.keys import HEAD, TooLarge
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.properties import Fault
from golog_executive.runtime.verifier.relevance import depends_on_now, may_plan
from golog_executive.runtime.verifier.seals import Sealed
from golog_executive.runtime.verifier.situations import Owed, Situation
from golog_executive.runtime.verifier.stakes import Stakes
from golog_executive.runtime.verifier.successors import Expansion, Successors
from golog_executive.runtime.verifier.symmetry import Symmetry, symmetry_of
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain

MAX_STATES = 20_000_000
# Without a limit from the user, the executive is asked about so many states at most.
_MAX_EXPANSIONS = 1_000_000
_STATES_BETWEEN_REPORTS = 256
_SHARDS = 61
_NO_CLOCK = (
    "the domain depends on `now`, which stands still in a proof; "
    "`wait`, `within`, `sleep` and deadlines can be proved"
)

# Is told how many states have been checked, and how many more are known.
Progress = Callable[[int, int], None]


class Verdict(NamedTuple):
    states: int
    # Whether every state was seen. Nothing is proved otherwise.
    complete: bool
    fault: str = ""
    # The run that goes wrong.
    run: Run | None = None
    # Why there is no answer, if not for the limit on states.
    obstacle: str = ""
    # Of a proof: the most seconds that each response takes, with such a run; what it does not
    # cover; and the symbols that stood for each other.
    slowest: tuple[tuple[float, Run | None], ...] = ()
    gaps: tuple[str, ...] = ()
    alike: tuple[tuple[str, ...], ...] = ()

    @property
    def counterexample(self) -> tuple[Trace, ...]:
        return tuple(trace for _, trace in self.run.traces) if self.run else ()


class Delay(NamedTuple):
    """The longest that a response can have been owed in a situation."""

    microseconds: float
    key: int
    owed: Owed


class _Found(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class Search:
    """One pass through the graph. It keeps each key, and the state that first led to it."""

    def __init__(self, successors: Successors, stakes: Stakes | None, sealed: Sealed) -> None:
        self._stakes, self._judge = stakes, successors.judge
        self.graph = Graph(successors, self._examine, sealed)
        self.keys, self._parents = [self.graph.start], array("I", [0])
        self.checked = 0
        self.delays: dict[int, Delay] = {}
        # In a timed search, the heads in which the executive has a step, so that no time passes.
        self.busy: set[int] | None = set() if successors.clocks else None

    def run(self, max_states: int | None, report: Progress | None) -> Fault | bool:
        """The first fault, or whether every state was seen."""
        graph, keys, parents = self.graph, self.keys, self._parents
        # A dict takes less memory than a set, and many small ones need less room to grow in.
        shards: list[dict[int, None]] = [{} for _ in range(_SHARDS)]
        shards[graph.start % _SHARDS][graph.start] = None
        limit = MAX_STATES if max_states is None else max_states
        index, judged = 0, set[int]()
        has_invariants = self._stakes and self._judge.invariants
        try:
            for index, key in enumerate(keys):
                if index >= limit:
                    return False
                if not index % _STATES_BETWEEN_REPORTS:
                    if max_states is None and graph.expansions > _MAX_EXPANSIONS:
                        return False
                    if report:
                        report(index, len(keys) - index)
                if has_invariants and (beliefs := graph.keys.beliefs_key(key)) not in judged:
                    judged.add(beliefs)
                    self._judge_beliefs(key)
                for successor in graph.successors(key):
                    if successor not in (seen := shards[successor % _SHARDS]):
                        seen[successor] = None
                        keys.append(successor)
                        parents.append(index)
            index += 1
        except _Found as found:
            index += 1
            return found.fault
        except TooLarge:
            return False
        finally:
            self.checked = index
        return True

    def way_to(self, key: int, onward: list[int] | None = None) -> list[Move]:
        indexes = [self.keys.index(key)]
        while indexes[-1]:
            indexes.append(self._parents[indexes[-1]])
        keys = [*(self.keys[index] for index in reversed(indexes)), *(onward or ())]
        return [self.graph.move(*pair) for pair in pairwise(keys)]

    def cycle(self, counts: Callable[[int], object]) -> list[int]:
        """Of states whose heads count. Bounds only shrink, so it goes round by itself."""
        graph, following = self.graph, self.graph.between_heads()

        def next_heads(head: int) -> Iterator[int]:
            return filter(counts, following(head))

        def next_keys(key: int) -> Iterator[int]:
            return (each for each in graph.successors(key) if counts(each & HEAD))

        # There are far fewer heads, and every cycle shows among them.
        if not find_cycle(filter(counts, range(len(graph.keys.heads))), next_heads):
            return []
        return find_cycle((key for key in self.keys if counts(key & HEAD)), next_keys)

    def _judge_beliefs(self, key: int) -> None:
        beliefs = self.graph.keys.beliefs(key)
        if fault := self._judge.broken_invariant(beliefs):
            raise _Found(fault)
        if self._stakes:
            self._stakes.see_beliefs(beliefs)

    def _examine(
        self, key: int, situation: Situation, expansion: Expansion, moves: Iterable[Move]
    ) -> None:
        if expansion.fault:
            raise _Found(expansion.fault)
        if self._stakes:
            self._stakes.see(situation, expansion.at_rest, moves)
        if self.busy is not None and expansion.is_busy:
            self.busy.add(key & HEAD)
        for number, clock in enumerate(situation.circumstances.clocks, 1):
            match clock.name:
                case (kind, (int(response), tuple(values))) if kind == OWED:
                    delay = Delay(expansion.zone[number][0], key, (response, values))
                    self.delays[response] = max(
                        self.delays.get(response, delay), delay, key=lambda d: d.microseconds
                    )


class Exploration:
    """`symmetry` and `seals` save work, and change no verdict."""

    def __init__(
        self, domain: Domain, claim: Claim, *, symmetry: bool = True, seals: bool = True
    ) -> None:
        self._domain, self._claim = domain, claim
        self._sealed = Sealed(seals and not domain.handover, not may_plan(domain, claim))
        self._symmetry = symmetry_of(domain, claim) if symmetry else Symmetry()
        self._successors = Successors(domain, claim, self._symmetry)
        self._reads_now = depends_on_now(domain, claim)

    def run(self, max_states: int | None = None, report: Progress | None = None) -> Verdict:
        domain, claim, successors = self._domain, self._claim, self._successors
        stakes = Stakes(domain, claim)
        programs = [successors.executive.compile(task.program) for task in claim.new_tasks]
        with _with_rare_collections(), Coverage(domain, programs) as successors.coverage:
            search = Search(successors, stakes, self._sealed)
            outcome = search.run(max_states, report)
        if isinstance(outcome, Fault):
            return self._refuted(search, outcome, search.way_to(search.keys[search.checked - 1]))
        if not outcome:
            return Verdict(search.checked, complete=False)
        if verdict := self._endless(search):
            return verdict
        gaps = *gaps_of(domain, claim, successors.coverage), *stakes.doubts()
        if self._reads_now:
            return Verdict(search.checked, False, obstacle=_NO_CLOCK)
        proof = Verdict(search.checked, True, gaps=gaps, alike=tuple(self._symmetry.classes))
        return self._measured(proof, max_states, report) if claim.responses else proof

    def _refuted(
        self, search: Search, fault: Fault, moves: list[Move], delay: Delay | None = None
    ) -> Verdict:
        wanted = (delay.owed, delay.microseconds) if delay else None
        try:
            run = run_of(self._domain, self._claim, moves, fault, wanted)
        except GologError:
            # A fresh executive may plan otherwise, or read another `now`.
            run = None
        if self._reads_now and not (run and run.is_confirmed):
            return Verdict(search.checked, False, obstacle=_NO_CLOCK)
        return Verdict(search.checked, False, run.fault if run else fault.text or fault.kind, run)

    def _endless(self, search: Search) -> Verdict | None:
        graph = search.graph
        fault = Fault(properties.ENDLESS, "from here the tasks can go on for ever")
        cycle = [] if self._claim.may_wait else search.cycle(lambda _: True)
        if self._claim.may_wait and search.busy is not None:
            if search.cycle(search.busy.__contains__):
                obstacle = "a loop can go round for ever without waiting, and then no time passes"
                return Verdict(search.checked, False, obstacle=obstacle)
            if cycle := search.cycle(lambda head: graph.keys.circumstances(head).owed):
                response = self._claim.responses[
                    (owed := graph.keys.circumstances(cycle[0]).owed[0])[0]
                ]
                text = f"`{response.text}` does not hold: {fault.text} without it"
                fault = Fault(properties.ENDLESS, text, response.condition_for(owed[1]))
        if not cycle:
            return None
        return self._refuted(search, fault, search.way_to(cycle[0], cycle[1:]))

    def _measured(self, proof: Verdict, max_states: int | None, report: Progress | None) -> Verdict:
        """No response is owed in a cycle, so the search also ends with a clock for each."""
        successors = Successors(self._domain, self._claim, self._symmetry, measures=True)
        with _with_rare_collections():
            search = Search(successors, None, self._sealed)
            complete = search.run(max_states, report) is True
        slowest: list[tuple[float, Run | None]] = []
        for number, response in enumerate(self._claim.responses):
            delay, limit = search.delays.get(number), microseconds(response.seconds)
            if delay is None:
                slowest.append((0, None))
                continue
            moves, seconds = search.way_to(delay.key), delay.microseconds / PER_SECOND
            if delay.microseconds > limit:
                text = f"`{response.text}` does not hold"
                fault = Fault(properties.NEVER, text, response.condition_for(delay.owed[1]))
                if seconds == inf:
                    delay = delay._replace(microseconds=limit + PER_SECOND)
                else:
                    text += f": it can take {seconds:g} s{'' if complete else ' or more'}"
                    fault = fault._replace(kind=properties.LATE, text=text)
                return self._refuted(search, fault, moves, delay)
            wanted = delay.owed, delay.microseconds
            slowest.append((seconds, run_of(self._domain, self._claim, moves, None, wanted)))
        if not complete:
            return Verdict(search.checked, complete=False)
        return proof._replace(states=search.checked, slowest=tuple(slowest))


@contextmanager
def _with_rare_collections() -> Iterator[None]:
    """All that the search keeps stays in use, so going through it again and again is wasted."""
    thresholds = gc.get_threshold()
    gc.set_threshold(5_000, 100, 1_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def timeline_of(verdict: Verdict) -> str:
    return verdict.run.timeline() if verdict.run else ""
