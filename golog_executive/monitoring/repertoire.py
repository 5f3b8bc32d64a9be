"""The actions that a planner may use, and which fluents each can change."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import islice, product

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.names import NotConstant
from golog_executive.language.values import Arguments
from golog_executive.monitoring.reasons import ExplainingCompiler
from golog_executive.programs.views import View, view_of
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.formulas import scope_of
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall

MAX_CALLS = 100_000


class Repertoire:
    """Those of the candidates that bear on the given trees, with every choice of arguments.

    An action with a parameter of an infinite type is left out.
    """

    def __init__(
        self, compiler: ExplainingCompiler, candidates: Iterable[d.Action], *trees: s.Syntax
    ) -> None:
        self.compiler, self.theory = compiler, compiler.theory
        self.trail = None if compiler.plain else compiler.trail
        self.slots = compiler.slots(*trees)
        usable = [
            tree
            for tree in candidates
            if all(each.finite for each in self.theory.actions[tree.name].parameters)
        ]
        self._actions: list[d.Action] = []
        while (bearing := [tree for tree in usable if self._bears(tree)]) != self._actions:
            self._actions = bearing
            self.slots |= compiler.slots(tuple(bearing))
        self.names = [tree.name for tree in self._actions]
        self._trees = trees

    @cached_property
    def view(self) -> View:
        return view_of(self.compiler, *self._trees, *self._actions)

    def _bears(self, tree: d.Action) -> bool:
        return any(self.theory.fluents[each.name].slot in self.slots for each in _targets(tree))

    @cached_property
    def calls(self) -> list[ActionCall]:
        """In declared order."""
        calls: list[ActionCall] = []
        for tree in self._actions:
            listings = [
                each.listed[: MAX_CALLS + 1] for each in self.theory.actions[tree.name].parameters
            ]
            choices = islice(product(*listings), MAX_CALLS + 1)
            calls += [ActionCall(tree.name, arguments) for arguments in choices]
            if len(calls) > MAX_CALLS:
                raise EvaluationError(tree.where, f"more than {MAX_CALLS:,} actions to plan with")
        return calls

    @cached_property
    def _writers(self) -> dict[Read | int, set[int]]:
        """By entry, by slot with None where the entry is not known, and by slot alone for all."""
        writers: dict[Read | int, set[int]] = defaultdict(set)
        targets = {tree.name: (_targets(tree), _fixed_parameters(tree)) for tree in self._actions}
        for index, call in enumerate(self.calls):
            written, parameters = targets[call.name]
            for target in written:
                slot = self.theory.fluents[target.name].slot
                writers[slot].add(index)
                writers[slot, self._key(target, parameters, call.arguments)].add(index)
        return writers

    def _key(
        self, target: s.Reference, parameters: dict[str, int | None], arguments: Arguments
    ) -> Arguments | None:
        key = []
        for each in target.arguments:
            position = parameters.get(each.name) if isinstance(each, s.Reference) else None
            try:
                constant = self.compiler.names.constant
                key.append(constant(each, parameters) if position is None else arguments[position])
            except NotConstant:
                return None
        return tuple(key)

    def changing(self, reads: Iterable[Read]) -> list[ActionCall]:
        """The calls that can change one of the entries in some state, in declared order."""
        writers, indexes = self._writers, set[int]()
        for slot, key in reads:
            indexes |= writers[slot] if key is None else writers[slot, key] | writers[slot, None]
        return [self.calls[index] for index in sorted(indexes)]


def _targets(tree: d.Action) -> list[s.Reference]:
    return [each.target for each in s.walk(tree.clauses) if isinstance(each, s.Assign)]


def _fixed_parameters(tree: d.Action) -> dict[str, int | None]:
    """Each variable's position among the arguments; None for one that an effect binds."""
    bound = [each.name for each in s.walk(tree.clauses) if isinstance(each, s.Variable)]
    return {**{name: i for i, name in enumerate(scope_of(tree))}, **dict.fromkeys(bound)}
