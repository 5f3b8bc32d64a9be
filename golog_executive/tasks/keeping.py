"""A keep: the interlude in which a task takes a postponed promise back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from golog_executive.deferred import dataclass
from golog_executive.programs.acting import abandon
from golog_executive.programs.failures import Trying
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.running import ActionOver, Interrupted, News, all_frames, inform
from golog_executive.programs.steps import (
    SILENT,
    Context,
    Label,
    Node,
    Origin,
    Program,
    Step,
    is_final,
)
from golog_executive.situation.state import ActionCall, Env, Pattern, State, changed
from golog_executive.situation.theory import Fluent


class Keep(Node):
    """A promise's keep procedure, and what to forget after it."""

    # Whether any of the actions may assert or retract the instance. `Promises` sets it.
    concerns: Callable[[ActionCall, Iterable[Pattern]], bool]

    def __init__(self, promise: str, body: Node, remembered: Sequence[Fluent] = ()) -> None:
        self.where, self.children = body.where, (body,)
        self.promise, self.remembered = promise, remembered


@dataclass(unsafe_hash=True)
class Keeping(Interlude):
    """Its last step has the instance and `reasserts` as detail."""

    origin: Keep
    arguments: Env = ()
    # The postponement left the promise asserted, so no action of the keep will assert it again.
    reasserts: bool = False

    @staticmethod
    def of(keep: Keep, instance: ActionCall, reasserts: bool) -> Keeping:
        body = keep.children[0], instance.arguments, None
        return Keeping(keep, body, (), None, False, instance.arguments, reasserts)

    @property
    def promise(self) -> ActionCall:
        return ActionCall(self.origin.promise, self.arguments)

    def before(self, program: Program) -> Program:
        return replace(self, held=program), (), None

    def purpose(self) -> Origin:
        return Origin("keep", str(self.promise))

    def work_from_start(self) -> Program:
        return self.origin.children[0], self.arguments, None

    def is_needed_for(self, patterns: Iterable[Pattern]) -> bool:
        return self.origin.concerns(self.promise, patterns)

    def finished(self, state: State, rest: Program, context: Context) -> Iterable[Step]:
        forgotten = {each.place(self.arguments): each.default for each in self.origin.remembered}
        label = Label(SILENT, self.origin, None, (self.promise, self.reasserts), self.purpose())
        return ((label, rest, changed(state, forgotten)),)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return False

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if not isinstance(news, Interrupted):
            return super().hear(news, env, state, rest, context)
        if is_final(self.body, state, context):
            body = None
        elif self.promise in news.owned:
            # It has the promise back, so what it began with would no longer be possible.
            done = [each for each in self.origin.may_perform if self.is_needed_for([each])]
            body = inform(self.body, news._replace(done=tuple(done)), state, context)
        else:
            body = abandon(self.origin, self.started, self.work_from_start())
        return replace(self, body=body, held=inform(self.held, news, state, context)), env, rest

    def action_failed(
        self,
        news: ActionOver,
        body: Program,
        started: tuple[ActionCall, ...],
        env: Env,
        rest: Program,
    ) -> Program:
        if not any(isinstance(node, Trying) for node, _ in all_frames(self.held)):
            return self.around(body, started, env, rest)
        cause, news.failure = news.failure or "", None
        return replace(self, started=started).failed(self.origin, cause, rest)
