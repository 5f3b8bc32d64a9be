"""Variables that stay unbound from one step to the next.

An environment holds a Ref for each. During a step, a slot of the state holds what they have
been bound to, so bindings reach every part of the program the way effects do. After the step
the outermost `Unbound` writes them into the remaining program. Between steps the slot is None.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from golog_executive.indigolog.prolog.terms import Freezing, Ref, Term, replaced
from golog_executive.programs.concurrency import Concurrent, Threads
from golog_executive.programs.planning import Plan
from golog_executive.programs.running import News, Running, inform
from golog_executive.programs.search import Following
from golog_executive.programs.steps import (
    THINK,
    Context,
    Node,
    Program,
    Step,
    frames,
    is_final,
    joined,
)
from golog_executive.programs.views import View
from golog_executive.situation.state import BUILT_IN_SLOTS, Env, State, with_slot

BINDINGS = len(BUILT_IN_SLOTS)


def current(term: Term, state: State) -> Term:
    """A term or an environment, with the bindings made so far in this step."""
    values = state[BINDINGS]
    if values is None:
        return term

    def value(ref: Ref) -> Term:
        bound = values[ref.number]
        return ref if bound is None else replaced(bound, value)

    return replaced(term, value)


def bind(query: Term, answer: Term, extra: Term, state: State) -> tuple[Term, State]:
    """Binds the variables of a current term so that it becomes `answer`.

    The variables of `answer` and `extra` are their own. Returns `extra` in the program's.
    """
    values = list(state[BINDINGS] or ())
    renamed: dict[Ref, Ref] = {}
    pairs, found = [(query, answer)], {}
    for asked, given in pairs:
        if type(asked) is tuple:
            pairs += zip(asked, given, strict=True)
        elif type(asked) is Ref and (
            type(given) is not Ref or renamed.setdefault(given, asked) is not asked
        ):
            found[asked] = given

    def rename(ref: Ref) -> Ref:
        if ref not in renamed:
            renamed[ref] = Ref(len(values))
            values.append(None)
        return renamed[ref]

    for ref, value in found.items():
        values[ref.number] = replaced(value, rename)
    extra = replaced(extra, rename)
    return extra, with_slot(state, BINDINGS, tuple(values)) if values else state


def with_variables(
    origin: Node, body: Node, env: Env, outer: State, inner: State, rest: Program, context: Context
) -> Iterable[Step]:
    """The steps of a body whose environment has new variables, which `inner` has room for."""
    if outer[BINDINGS] is not None or inner[BINDINGS] is None:
        return body.steps(env, inner, rest, context)
    return Unbound(origin, (body, env, None), len(inner[BINDINGS])).steps((), outer, rest, context)


class Binding(Node):
    """A node that may bind variables by stopping, as `if(p(x), [], [])` does."""

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        raise NotImplementedError


def ends(node: Node, env: Env, state: State, context: Context) -> Iterable[State]:
    """Final, with the bindings of each way in which the node may stop."""
    if state[BINDINGS] is not None:
        if isinstance(node, Binding):
            return node.ends(env, state, context)
        if isinstance(node, Concurrent):
            return _all_end([(branch, env) for branch in node.children], state, context)
        if isinstance(node, Threads | Following) and not _keeps_to_itself(node):
            return _all_end([each for part in node.parts for each in frames(part)], state, context)
    return (state,) if node.final(env, state, context) else ()


def _all_end(parts: list[tuple[Node, Env]], state: State, context: Context) -> Iterable[State]:
    states = {state: None}
    for node, env in parts:
        states = {end: None for each in states for end in ends(node, env, each, context)}
    return states


def _keeps_to_itself(node: Node) -> bool:
    return isinstance(node, Following) and isinstance(node.origin.view, WithoutBindings)


def preferred_first(reached: Iterable[Any], context: Context) -> Iterable[Any]:
    """Of the parts of a sequence that can take the next step."""
    return reversed(list(reached)) if context.theory.stops_first else reached


def _transitions(program: Program, state: State, context: Context) -> Iterable[Step]:
    for (node, env, rest), bound in preferred_first(_reached(program, state, context), context):
        yield from node.steps(env, bound, rest, context)


def _reached(program: Program, state: State, context: Context) -> Iterable[tuple[Program, State]]:
    pending = [(program, state)]
    while pending:
        program, state = pending.pop()
        if program:
            yield program, state
            node, env, rest = program
            if rest:
                ways = dict.fromkeys(ends(node, env, state, context))
                pending += [(rest, each) for each in reversed(ways)]


@dataclass(unsafe_hash=True)
class Unbound(Running):
    """The part of a program that has unbound variables, numbered from 0."""

    body: Program
    variables: int

    @property
    def parts(self) -> tuple[Program, ...]:
        return (self.body,)

    def _inside(self, state: State) -> State:
        return with_slot(state, BINDINGS, (None,) * self.variables)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        for label, body, after in _transitions(self.body, self._inside(state), context):
            if label.kind == THINK:
                yield label, rest, state
            else:
                yield label, self._settled(body, after, rest), with_slot(after, BINDINGS, None)

    def _settled(self, body: Program, after: State, rest: Program) -> Program:
        if body is None:
            return rest
        numbering = Freezing()
        renamed = _rewritten(body, lambda env: numbering(current(env, after)))
        if not numbering:
            return joined(renamed, rest)
        return Unbound(self.origin, renamed, len(numbering)), (), rest

    def final(self, env: Env, state: State, context: Context) -> bool:
        return is_final(self.body, self._inside(state), context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        body = inform(self.body, news, self._inside(state), context)
        return (Unbound(self.origin, body, self.variables), (), rest) if body else rest


class WithoutBindings(View):
    """For a search that uses none of the variables around it."""

    def of(self, state: State) -> State:
        return state if state[BINDINGS] is None else with_slot(state, BINDINGS, None)

    def into(self, seen: State, state: State) -> State:
        return seen if state[BINDINGS] is None else with_slot(seen, BINDINGS, state[BINDINGS])


def _rewritten(program: Program, rewrite: Callable[[Env], Env]) -> Program:
    result: Program = None
    for node, env in reversed([(_inner(n, rewrite), rewrite(e)) for n, e in frames(program)]):
        result = node, env, result
    return result


def _inner(node: Any, rewrite: Callable[[Env], Env]) -> Any:
    if not isinstance(node, Running) or not node.parts or _keeps_to_itself(node):
        return node
    parts = tuple(_rewritten(part, rewrite) for part in node.parts)
    if parts == node.parts:
        return node
    changes: dict[str, Any] = (
        {"threads": parts} if isinstance(node, Threads) else {"body": parts[0]}
    )
    if isinstance(node, Following):
        changes["plan"] = Plan()
    return replace(node, **changes)
