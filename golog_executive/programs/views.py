"""What a block that plans can see of the state. Changes to the rest do not disturb its plan."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Mapping

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.names import Names, NotConstant
from golog_executive.language.operators import COMPARISONS
from golog_executive.language.source import Location
from golog_executive.language.values import Value
from golog_executive.programs.steps import DO, START, Label
from golog_executive.situation import theory
from golog_executive.situation.formulas import FormulaCompiler
from golog_executive.situation.state import RUNNING, TIMERS, State
from golog_executive.situation.tables import TABLES, AnyTable, differences
from golog_executive.situation.theory import Fluent, Theory

# For a fluent that the block only compares with constants: the answers, from what its slot holds.
Gauge = Callable[[Value], Hashable]


class View:
    """Without `slots` it sees everything, and without `actions` or `timers` all of those."""

    def __init__(
        self,
        slots: frozenset[int] | None = None,
        actions: Container[str] | None = None,
        timers: Container[Location] | None = None,
        gauges: Mapping[int, Gauge] | None = None,
    ) -> None:
        self._slots = None if slots is None else slots | {RUNNING, TIMERS}
        self._actions, self._timers, self._gauges = actions, timers, gauges or {}

    def of(self, state: State) -> State:
        if (slots := self._slots) is None:
            return state
        seen = [value if slot in slots else None for slot, value in enumerate(state)]
        if seen[RUNNING] or seen[TIMERS]:
            seen[RUNNING], seen[TIMERS] = self._under_way(state, own=True)
        return tuple(seen)

    def into(self, seen: State, state: State) -> State:
        if (slots := self._slots) is None:
            return seen
        merged = [seen[slot] if slot in slots else value for slot, value in enumerate(state)]
        if state[RUNNING] or state[TIMERS]:
            calls, timers = self._under_way(state, own=False)
            merged[RUNNING], merged[TIMERS] = calls + seen[RUNNING], timers + seen[TIMERS]
        return tuple(merged)

    def _under_way(self, state: State, own: bool) -> tuple[tuple[Value, ...], tuple[Value, ...]]:
        """The running calls and the timers that can be the block's, or the others."""
        actions, timers = self._actions, self._timers
        return (
            tuple(c for c in state[RUNNING] if (actions is None or c.name in actions) == own),
            tuple(t for t in state[TIMERS] if (timers is None or t[0].where in timers) == own),
        )

    def after(self, label: Label, planned: State, state: State, actions: Theory) -> State:
        """The real state after a planned step. The plan may have older readings of the gauges."""
        merged = self.into(planned, state)
        if not self._gauges:
            return merged
        if label.call and label.kind in (DO, START):
            phase = theory.SUCCESS if label.kind == DO else theory.START
            state = actions.actions[label.call.name].apply(phase, label.call.arguments, state)
        return tuple([state[slot] if slot in self._gauges else v for slot, v in enumerate(merged)])

    def gist(self, seen: State) -> State:
        """Equal for states that the block cannot tell apart."""
        if not (gauges := self._gauges):
            return seen
        return tuple([gauges[slot](v) if slot in gauges else v for slot, v in enumerate(seen)])

    def alike(self, one: State | None, other: State) -> bool:
        if one == other:
            return True
        return bool(self._gauges) and one is not None and self.gist(one) == self.gist(other)

    def has_drifted(self, one: State | None, other: State) -> bool:
        """Whether only numbers differ, as with each reading, and no gauge gives another answer."""
        if one is None:
            return False
        pairs = enumerate(zip(self.gist(one), self.gist(other), strict=True))
        return all(
            a == b or (slot not in self._gauges and _are_numbers(a, b)) for slot, (a, b) in pairs
        )


def _are_numbers(one: Value, other: Value) -> bool:
    if type(one) in TABLES:
        keys = differences(one, other)
        return all(
            type(table.get(key, 0)) in (int, float) for key in keys for table in (one, other)
        )
    return type(one) in (int, float) and type(other) in (int, float)


def view_of(compiler: FormulaCompiler, *trees: s.Syntax) -> View:
    names, fluents = compiler.names, compiler.theory.fluents
    reachable = names.reachable(*trees)
    spaces = names.values, names.invocables
    used = [space[name] for name in reachable for space in spaces if name in space]
    actions = {each.name for each in (*used, *trees) if isinstance(each, d.Action)}
    waits = (s.Wait, s.Sleep, s.Within)
    timers = {each.where for each in s.walk(*trees, *used) if isinstance(each, waits)}
    gauges = {
        fluents[name].slot: _gauge(fluents[name], tests)
        for name, tests in _only_compared(names, [*trees, *used]).items()
        if name in fluents
    }
    return View(compiler.slots(*trees), actions, timers, gauges)


Comparison = tuple[Callable[[Value, Value], Value], Value, bool]


def _only_compared(names: Names, trees: list[s.Syntax]) -> dict[str, list[Comparison]]:
    """By name: each comparison with a constant, and whether the name stands on its left."""
    other_uses = Counter[str]()
    found: dict[str, list[Comparison]] = {}
    for root in trees:
        # A plan takes no account of how long an action takes.
        clauses = getattr(root, "clauses", None)
        parts = [each for each in clauses if not isinstance(each, d.Timing)] if clauses else [root]
        variables = {each.name for each in s.walk(root) if isinstance(each, s.Variable)}
        for tree in s.walk(*parts):
            if isinstance(tree, s.Reference):
                other_uses[tree.name] += 1
            elif isinstance(tree, s.Assign) and isinstance(root, d.Action):
                other_uses[tree.target.name] -= 1
            elif isinstance(tree, d.Senses):
                other_uses.subtract(target.name for target in tree.targets)
            elif isinstance(tree, s.Binary) and tree.operator in COMPARISONS:
                for one, other in ((tree.left, tree.right), (tree.right, tree.left)):
                    try:
                        constant = names.constant(other, variables)
                    except NotConstant:
                        continue
                    if isinstance(one, s.Reference):
                        other_uses[one.name] -= 1
                        test = COMPARISONS[tree.operator], constant, one is tree.left
                        found.setdefault(one.name, []).append(test)
    return {name: found.get(name, []) for name, count in other_uses.items() if count == 0}


def _gauge(fluent: Fluent, tests: list[Comparison]) -> Gauge:
    def answers(value: Value) -> Hashable:
        try:
            return tuple([test(value, c) if left else test(c, value) for test, c, left in tests])
        except TypeError:
            unordered: Hashable = value
            return unordered

    def of_table(table: AnyTable) -> Hashable:
        usual = answers(fluent.default)
        return frozenset((key, a) for key, v in table.items() if (a := answers(v)) != usual)

    return of_table if fluent.parameters else answers
