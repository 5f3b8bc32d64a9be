"""Interleaving: concurrency, prioritised concurrency and concurrent iteration."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import is_

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.programs.rosters import with_thread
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
    steps_of,
)
from golog_executive.situation.state import Env, State


class Concurrent(Node):
    def __init__(self, where: Location, branches: Sequence[Node], prioritized: bool) -> None:
        self.where, self.children, self._prioritized = where, tuple(branches), prioritized
        self._last: tuple[Env, Threads] | None = None

    def _threads(self, env: Env) -> Threads:
        # The very same threads each time round a loop, so that their interrupts sleep on.
        last = self._last
        if last is None or len(last[0]) != len(env) or not all(map(is_, last[0], env)):
            threads = tuple([(branch, env, None) for branch in self.children])
            last = self._last = env, Threads(self, threads, self._prioritized)
        return last[1]

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return self._threads(env).steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self._threads(env).final(env, state, context)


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

    def parts_under_way(self, context: Context) -> Sequence[Program]:
        return [self.threads[index] for index in self._under_way(context)]

    def _under_way(self, context: Context) -> Iterable[int]:
        watch = context.watch
        return watch.may_be_under_way(self.threads) if watch else range(len(self.threads))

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
        threads = self.threads
        if thread and (thread[2] or type(thread[0]) is not Threads) and len(threads) > 1:
            threads = with_thread(threads, index, thread)
            return Threads(self.origin, threads, self.prioritized), (), rest
        return self.of((*threads[:index], thread, *threads[index + 1 :]), rest)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        threads, stepped, gate, watch = self.threads, False, context.gate, context.watch
        put_off: list[tuple[Turn, Step]] = []
        for index in watch.may_step(threads, state, context) if watch else range(len(threads)):
            thread, label = threads[index], None
            for label, remainder, after in steps_of(thread, state, context):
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
        threads, watch = self.threads, context.watch
        asked = watch.may_be_unfinished(threads, state) if watch else range(len(threads))
        return all(is_final(threads[index], state, context) for index in asked)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        threads = self.threads
        heard = ((i, inform(threads[i], news, state, context)) for i in self._under_way(context))
        changed = {index: thread for index, thread in heard if thread is not threads[index]}
        if len(changed) > 1:
            return self.of([changed.get(i, thread) for i, thread in enumerate(threads)], rest)
        return self._with(*changed.popitem(), rest) if changed else (self, env, rest)
