"""Interleaving: concurrency, prioritised concurrency and concurrent iteration."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from golog_executive.language.source import Location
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

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        threads = tuple([(branch, env, None) for branch in self.children])
        return Threads(self, threads, self._prioritized).steps(env, state, rest, context)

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
    threads: tuple[Program, ...]
    prioritized: bool

    @property
    def parts(self) -> tuple[Program, ...]:
        return self.threads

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
        threads = (*self.threads[:index], thread, *self.threads[index + 1 :])
        if thread is None or isinstance(thread[0], Threads) or len(threads) < 2:
            return self.of(threads, rest)
        return Threads(self.origin, threads, self.prioritized), (), rest

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        threads, stepped, gate = self.threads, False, context.gate
        put_off: list[tuple[Turn, Step]] = []
        # To say what it waits for, every interrupt has to be asked. A search rarely comes back
        # to the same thread, so nothing would be gained there.
        watch = None if context.offline or context.obstacles is not None else Watch.of(context)
        for index in watch.awake(threads, state) if watch else range(len(threads)):
            if watch and watch.falls_asleep(threads[index], state):
                continue
            for label, remainder, after in transitions(threads[index], state, context):
                step = label, self._with(index, remainder, rest), after
                if (gate or label.kind == THINK) and (turn := self._turn(index, step, context)):
                    put_off.append((turn, step))
                    break
                stepped = stepped or label.kind != THINK
                yield step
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
        return all(is_final(thread, state, context) for thread in self.threads)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        return self.of([inform(thread, news, state, context) for thread in self.threads], rest)
