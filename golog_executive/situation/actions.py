"""Compiles checked fluents, effects and actions into an action theory."""

from collections.abc import Callable, Iterable
from functools import reduce

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.checker import Checker
from golog_executive.language.values import Arguments, show_briefly, show_call
from golog_executive.situation import fusing
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.foresight import foresight
from golog_executive.situation.formulas import Scope, scope_of
from golog_executive.situation.selections import SelectionCompiler
from golog_executive.situation.shortcuts import Assignment, shortcut_for
from golog_executive.situation.state import (
    BUILT_IN_SLOTS,
    Changes,
    Env,
    Foresight,
    Formula,
    Pattern,
    State,
)
from golog_executive.situation.tables import table_of
from golog_executive.situation.theory import (
    CANCEL,
    FAILURE,
    START,
    SUCCESS,
    Action,
    Effect,
    Fluent,
    NewTask,
    Shortcut,
    Theory,
)
from golog_executive.situation.unmet import unmet


class TheoryCompiler(SelectionCompiler):
    def __init__(self, checker: Checker) -> None:
        super().__init__(checker, _theory_of_fluents(checker))
        for name, tree in self.names.invocables.items():
            if isinstance(tree, d.Action):
                self.theory.actions[name] = self.action(tree, scope_of(tree))

    def guard(self, tree: s.Expression, scope: Scope) -> Formula:
        """A formula that only ever blocks a step. The monitor's compiler makes use of that."""
        return self.formula(tree, scope)

    def foreseen_arguments(self, call: s.Reference, scope: Scope) -> Foresight:
        parts = [foresight(self, argument, scope) for argument in call.arguments]
        return lambda env: tuple([part(env) for part in parts])

    def action(self, tree: d.Action, scope: Scope) -> Action:
        clauses = d.only(d.Clause, tree.clauses)
        required = [clause.value for clause in clauses if clause.value is not None]
        precondition = reduce(
            lambda left, right: s.Binary(left.where, left, "and", right),
            required or [s.Literal(tree.where, True)],
        )
        takes = [each for each in d.only(d.Timing, tree.clauses) if each.keyword == "takes"]
        expected_seconds, duration_range = self._takes(takes[0], scope) if takes else (None, None)
        sensed = [target for each in d.only(d.Senses, tree.clauses) for target in each.targets]
        by_phase = effects_by_phase(tree)
        return Action(
            name=tree.name,
            kind=tree.keyword,
            where=tree.where,
            parameter_names=scope,
            parameters=self.names.parameter_types(tree),
            possible=self.guard(precondition, scope),
            unmet=unmet(self, precondition, scope),
            effects={phase: self.effect(body, scope) for phase, body in by_phase.items()},
            shortcuts={
                phase: shortcut
                for phase, body in by_phase.items()
                if (shortcut := self._shortcut(body, scope))
            },
            senses=tuple(self._target(target, scope) for target in sensed),
            expected_seconds=expected_seconds,
            duration_range=duration_range,
            interruptible=all(clause.keyword != "uninterruptible" for clause in clauses),
            adds=tuple(self.new_task(each.task, scope) for each in d.only(d.Adds, tree.clauses)),
            maintenance=tree.maintenance,
            uses=self._uses(d.only(d.Uses, tree.clauses), scope),
            changes=frozenset(
                self.theory.fluents[name].slot
                for name in s.names_in(tuple(d.only(d.Changes, tree.clauses)))
            ),
        )

    def _takes(self, tree: d.Timing, scope: Scope) -> tuple[Formula, Formula]:
        one, other = (
            self.seconds(each, scope) for each in (tree.duration, tree.longest or tree.duration)
        )

        def ends(env: Env, state: State) -> tuple[float, ...]:
            return tuple(sorted((one(env, state), other(env, state))))

        return (lambda env, state: sum(ends(env, state)) / 2) if tree.longest else one, ends

    def _uses(
        self, clauses: list[d.Uses], scope: Scope
    ) -> Callable[[Env], tuple[Pattern, ...]] | None:
        used = [
            (resource.name, self.foreseen_arguments(resource, scope))
            for clause in clauses
            for resource in clause.resources
        ]
        if not used:
            return None
        return lambda env: tuple(Pattern.foreseen(name, known(env)) for name, known in used)

    def _shortcut(self, trees: s.Block, scope: Scope) -> Shortcut | None:
        """If all are plain assignments to different fluents."""
        plain = d.only(s.Assign, trees)
        if len({each.target.name for each in plain}) != len(trees):
            return None
        assignments = []
        for tree in plain:
            fluent, key = self._target(tree.target, scope)
            value = self.formula(tree.value, scope)
            assignments.append(Assignment(fluent, key if fluent.parameters else None, value))
        return shortcut_for(assignments, self.effect(trees, scope))

    def new_task(self, tree: s.NewTask, scope: Scope) -> Callable[[Env, State], NewTask]:
        deadline = tree.deadline
        program = self._call_text(tree.call, scope)
        priority = self.number(tree.priority or s.Literal(tree.where, 0), scope)
        within = self.seconds(deadline.duration, scope) if deadline else fusing.constant(None)
        fallback = self._call_text(deadline.fallback if deadline else None, scope)
        parts = program, priority, within, fallback
        return lambda env, state: NewTask(*(part(env, state) for part in parts))

    def _call_text(self, call: s.Reference | None, scope: Scope) -> Formula:
        if call is None:
            return fusing.constant("")
        arguments = self.arguments(call.arguments, scope)
        return lambda env, state: show_call(call.name, arguments(env, state))

    def effect(self, trees: Iterable[s.Statement], scope: Scope) -> Effect:
        effects = [self._one_effect(tree, scope) for tree in trees]
        if len(effects) == 1:
            return effects[0]

        def together(env: Env, state: State, changes: Changes) -> None:
            for effect in effects:
                effect(env, state, changes)

        return together

    def _one_effect(self, tree: s.Statement, scope: Scope) -> Effect:
        if isinstance(tree, s.Assign):
            return self._assignment(tree, scope)
        if isinstance(tree, s.If):
            holds = self.formula(tree.condition, scope)
            then, otherwise = (
                self.effect(part or (), scope) for part in (tree.then, tree.otherwise)
            )
            return lambda env, state, changes: (then if holds(env, state) else otherwise)(
                env, state, changes
            )
        assert isinstance(tree, s.For)
        solve, inner = self.solver(tree.selection, scope)
        body = self.effect(tree.body, inner)

        def for_each(env: Env, state: State, changes: Changes) -> None:
            for extended in solve(env, state):
                body(extended, state, changes)

        return for_each

    def _target(
        self, tree: s.Reference, scope: Scope
    ) -> tuple[Fluent, Callable[[Env, State], Arguments]]:
        fluent = self.theory.fluents[tree.name]
        return fluent, self.typed_arguments(tree, fluent.parameters, scope)

    def _assignment(self, tree: s.Assign, scope: Scope) -> Effect:
        fluent, arguments = self._target(tree.target, scope)
        compute, type_, whole = self.formula(tree.value, scope), fluent.type, fluent.place()
        has_parameters = bool(fluent.parameters)

        def assign(env: Env, state: State, changes: Changes) -> None:
            place = fluent.place(arguments(env, state)) if has_parameters else whole
            value = compute(env, state)
            if value not in type_:
                problem = f"holds {type_}, and cannot be {show_briefly(value)}"
            elif changes.setdefault(place, value) != value:
                problem = f"is set to both {show_briefly(changes[place])} and {show_briefly(value)}"
            else:
                return
            raise EvaluationError(tree.where, f"`{show_call(fluent.name, place[1])}` {problem}")

        return assign


def effects_by_phase(tree: d.Action) -> dict[str, s.Block]:
    written = {each.keyword: each.body for each in d.only(d.Section, tree.clauses)}
    at_any_end = (*d.only(s.Statement, tree.clauses), *written.get("end", ()))
    by_phase = {START: written.get(START, ())}
    for phase in (SUCCESS, FAILURE, CANCEL) if tree.keyword == "durative" else (SUCCESS,):
        by_phase[phase] = (*written.get(phase, ()), *at_any_end)
    return {phase: body for phase, body in by_phase.items() if body}


def _theory_of_fluents(checker: Checker) -> Theory:
    fluents, initial = {}, list(BUILT_IN_SLOTS)
    for name, tree in checker.names.values.items():
        if isinstance(tree, d.Fluent) and tree.keyword != "given":
            stored = checker.names.stored(name)
            remembered = tree.keyword == "remembers"
            fluents[name] = Fluent(
                name, len(initial), stored.parameters, stored.type, stored.default, remembered
            )
            entries = {key: v for key, v in stored.entries.items() if v != stored.default}
            initial.append(table_of(entries) if stored.parameters else stored.default)
    resources = {name: len(tree.parameters) for name, tree in checker.names.resources.items()}
    own = len(initial)
    return Theory(
        fluents,
        {},
        (*initial, False, 0.0, ()),
        resources=resources,
        idle_slot=own,
        now_slot=own + 1,
        variables_slot=own + 2,
    )
