"""Interleaving: concurrency, prioritised concurrency and concurrent iteration."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.programs.rosters import FEW_THREADS, with_thread
from golog_executive.programs.running import News, Reacting, Running, inform, urgent_steps
from golog_executive.programs.steps import (
    THINK,
    Context,
    Node,
    Program,
    Step,
    Turn,
    is_final,
    joined,
    transitions,
)
from golog_executive.programs.watching import Watch
from golog_executive.situation.state import Env, State


class Concurrent(Node):
    def __init__(self, where: Location, branches: Sequence[Node], prioritized: bool) -> None:
        self.where, self.children, self._prioritized = where, tuple(branches), prioritized
        self._last: tuple[Env | None, tuple[Program, ...]] = None, ()

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        # The very same threads each time round a loop, so that their interrupts sleep on.
        if self._last[0] is not env:
            self._last = env, tuple([(branch, env, None) for branch in self.children])
        return Threads(self, self._last[1], self._prioritized).steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return all(branch.final(env, state, context) for branch in self.children)


class RepeatConcurrently(Node):
    def __init__(self, where: Location, body: Node) -> None:
        self.where, self.children = where, (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        for label, copy, after in self.children[0].steps(env, state, None, context):
            yield label, Threads(self, (), False).of((copy, (self, env, None)), rest), after

    def final(self, env: Env, state: State, context: Context) -> bool:
        return True


@dataclass(unsafe_hash=True)
class Threads(Running):
    threads: Sequence[Program]
    prioritized: bool

    @property
    def parts(self) -> tuple[Program, ...]:
        return tuple(self.threads)

    def of(self, threads: Iterable[Program], rest: Program) -> Program:
        """Drops finished threads and flattens nested ones, so the program stays small."""
        left: list[Program] = []
        for thread in filter(None, threads):
            node, _, more = thread
            if isinstance(node, Threads) and node.prioritized == self.prioritized and not more:
                left.extend(node.threads)
            else:
                left.append(thread)
        if len(left) > 1:
            return Threads(self.origin, tuple(left), self.prioritized), (), rest
        return joined(left[0], rest) if left else rest

    def _with(self, index: int, thread: Program, rest: Program) -> Program:
        threads, is_plain = self.threads, thread and not isinstance(thread[0], Threads)
        if is_plain and len(threads) > FEW_THREADS:
            threads = with_thread(threads, index, thread)
        else:
            threads = (*threads[:index], thread, *threads[index + 1 :])
        if not is_plain or len(threads) < 2:
            return self.of(threads, rest)
        return Threads(self.origin, threads, self.prioritized), (), rest

    def _awake(self, state: State, context: Context) -> Sequence[int]:
        if context.offline or len(self.threads) <= FEW_THREADS or type(state) is not tuple:
            return range(len(self.threads))
        return Watch.of(context).awake(self.threads, state)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        threads, stepped, gate = self.threads, False, context.gate
        put_off: list[tuple[Turn, Step]] = []
        # To say what it waits for, every interrupt has to be asked. A search rarely comes back
        # to the same thread, so nothing would be gained there.
        watch = None if context.offline or context.obstacles is not None else Watch.of(context)
        for index in watch.awake(threads, state) if watch else range(len(threads)):
            thread, label = threads[index], None
            for label, remainder, after in transitions(thread, state, context):
                step = label, self._with(index, remainder, rest), after
                if (gate or label.kind == THINK) and (turn := self._turn(index, step, context)):
                    put_off.append((turn, step))
                    break
                stepped = stepped or label.kind != THINK
                yield step
            if watch and label is None:
                watch.let_sleep(thread, state)
            if stepped and self.prioritized:
                return
        for _, step in sorted(put_off, key=lambda each: each[0]):
            yield step

    def _turn(self, index: int, step: Step, context: Context) -> Turn:
        label, _, after = step
        if label.kind == THINK and label.detail and not self.prioritized:
            return Turn.LAST
        turn = context.gate.turn(label, after) if context.gate else Turn.NOW
        if turn is Turn.AFTER_EQUALS and context.gate and self._outranks_others(index):
            context.gate.insist(label)
            return Turn.NOW
        return turn

    def _outranks_others(self, index: int) -> bool:
        return self.prioritized and index < len(self.threads) - 1

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        for index, thread in enumerate(self.threads):
            assert thread is not None
            is_guard = reacts and self._outranks_others(index) and thread[0].begins_by_waiting
            asked = (Reacting(self.origin, thread, ()), (), None) if is_guard else thread
            for label, remainder, after in urgent_steps(asked, state, context, reacts):
                yield label, self._with(index, remainder, rest), after

    def final(self, env: Env, state: State, context: Context) -> bool:
        threads = self.threads
        # The reason for a no is usually among the few that are awake.
        likely = (threads[index] for index in self._awake(state, context))
        suspects = chain(likely, threads) if len(threads) > FEW_THREADS else threads
        return all(is_final(thread, state, context) for thread in suspects)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        threads = self.threads
        heard = {i: inform(threads[i], news, state, context) for i in self._awake(state, context)}
        if len(threads) > FEW_THREADS:
            changed = [index for index, thread in heard.items() if thread is not threads[index]]
            if len(changed) <= 1:
                return (
                    self._with(changed[0], heard[changed[0]], rest)
                    if changed
                    else (self, env, rest)
                )
        return self.of([heard.get(index, thread) for index, thread in enumerate(threads)], rest)
