"""Notes which actions, events, triggers and branches any run has come to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from golog_executive.language.source import Location
from golog_executive.programs import control, failures, retrying
from golog_executive.programs.steps import Context, Label, Node, Program, Step, descendants
from golog_executive.situation.state import ActionCall, Env, State
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain


class Branch(NamedTuple):
    name: str
    where: Location
    # The branch or procedure that it is written in.
    inside: Node | None


class Coverage:
    """Inside a `with` block, the first node of each branch tells of the steps that it offers.

    A branch is reached once such a step is taken, and is then left alone.
    """

    def __init__(self, domain: Domain, programs: Iterable[Node]) -> None:
        self._domain = domain
        self._unreached: dict[Node, Branch] = {}
        named = {body: f"the procedure `{name}`" for name, body in domain.procedures.items()}
        for name, promise in domain.promises.by_name.items():
            named[promise.postpone] = f"the `postpone` of `{name}`"
            named[promise.keep.children[0]] = f"the `keep` of `{name}`"
        self._find_branches(named, programs)
        self._calls: set[str] = set()
        # A `.pl` procedure is compiled anew for its calls, so there only the places of steps tell.
        self._stepped: set[Node] | None = None if isinstance(domain, GologDomain) else set()
        self._triggers: set[Location | None] = set()
        # The branches that have offered a step: just now, and in any plan.
        self._offered: defaultdict[tuple[Node, ActionCall | None], set[Node]] = defaultdict(set)
        self._planned: defaultdict[tuple[Node, ActionCall | None], set[Node]] = defaultdict(set)

    def __enter__(self) -> "Coverage":
        for node in self._unreached:
            self._watch(node)
        return self

    def __exit__(self, *_: object) -> None:
        for node in self._unreached:
            _leave_alone(node)

    def stepped(self, label: Label | None) -> None:
        if label and self._stepped is not None:
            self._stepped.add(label.node)
        if label and (self._offered or self._planned):
            for offers in self._offered, self._planned:
                for node in offers.pop((label.node, label.call), ()):
                    self._reach(node)
        self._offered.clear()

    def traced(self, trace: Trace) -> None:
        if trace.call:
            self._calls.add(trace.call.name)
        elif trace.kind == "triggered":
            self._triggers.add(trace.where)

    def unseen(self, is_event: bool) -> list[str]:
        actions = self._domain.theory.actions.items()
        return [n for n, a in actions if (a.kind == "event") == is_event and n not in self._calls]

    @property
    def unraised(self) -> list[str]:
        return [each.text for each in self._domain.triggers if each.where not in self._triggers]

    @property
    def unreached(self) -> list[Branch]:
        """Without those that lie inside another."""
        places = {node.where for node in self._stepped or ()}
        left = {
            node: branch
            for node, branch in self._unreached.items()
            if not places or places.isdisjoint(each.where for each in descendants(node))
        }
        return [each for each in left.values() if each.inside not in left]

    def _find_branches(self, named: dict[Node, str], programs: Iterable[Node]) -> None:
        pending: list[tuple[Node, Branch | None, Node | None]] = [
            *((body, Branch(name, body.where, None), None) for body, name in named.items()),
            *((program, None, None) for program in programs),
        ]
        pending.reverse()
        seen = set(named)
        while pending:
            node, branch, inside = pending.pop()
            if branch and (not isinstance(node, control.Nothing) or "catch" in branch.name):
                self._unreached[node], inside = branch, node
            names = dict(_branches_of(node))
            for child in reversed([each for each in node.children if each not in seen]):
                seen.add(child)
                branch = Branch(names[child], node.where, inside) if child in names else None
                pending.append((child, branch, inside))

    def _reach(self, node: Node) -> None:
        if self._unreached.pop(node, None):
            _leave_alone(node)

    def _watch(self, node: Node) -> None:
        real_steps, real_final = node.steps, node.final

        def noted(offered: Iterable[Step], context: Context) -> Iterator[Step]:
            for step in offered:
                offers = self._planned if context.offline else self._offered
                offers[step[0].node, step[0].call].add(node)
                yield step

        def steps(env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
            return noted(real_steps(env, state, rest, context), context)

        def final(env: Env, state: State, context: Context) -> bool:
            if (is_over := real_final(env, state, context)) and not context.offline:
                self._reach(node)
            return is_over

        vars(node).update(steps=steps, final=final)


def _leave_alone(node: Node) -> None:
    del vars(node)["steps"], vars(node)["final"]


def _branches_of(node: Node) -> Iterable[tuple[Node, str]]:
    match node:
        case control.If():
            return zip(node.children, ("the body of `if`", "the `else` of `if`"), strict=True)
        case control.Either():
            return [(each, f"branch {n} of `either`") for n, each in enumerate(node.children, 1)]
        case failures.Try(children=(_, retrying.Again() as again)):
            return [(again, "a second try of `retry`")]
        case failures.Try():
            return [(node.children[1], "the `catch` of `try`")]
        case control.While() | control.For() | control.Pick():
            return [(node.children[0], f"the body of `{type(node).__name__.lower()}`")]
    return ()
