"""Checks a whole domain, and later the programs and formulas that are run in it."""

import re
from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.check_constraints import ConstraintChecker
from golog_executive.language.check_expressions import Scope
from golog_executive.language.check_statements import may_reach_end
from golog_executive.language.names import Names, NotConstant
from golog_executive.language.new_words import as_meant
from golog_executive.language.operators import SECONDS_PER_UNIT
from golog_executive.language.source import ProgramError, did_you_mean
from golog_executive.language.types import ANY, BOOL, INT, NONE, REAL, Type
from golog_executive.language.values import Text, Value

PHASES = ("start", "success", "failure", "cancel", "end")
_COUNT = Type("a count", listed=range(2**31))
_TRIGGERING = ("an action", "a durative action", "an event")
_BOUNDS = ("failures", "ticks", "pauses", "removals", "kills", "crashes")
_SHORTEST_PERIOD = 0.001


def time_of_day(value: Value) -> int | None:
    """Seconds since midnight, or None unless it is a string such as "02:00"."""
    pattern = r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?"
    if found := isinstance(value, Text) and re.fullmatch(pattern, value):
        return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
    return None


class Checker(ConstraintChecker):
    """Making one checks the domain, and raises a ProgramError with all that is wrong."""

    def __init__(self, declarations: Iterable[s.Syntax]) -> None:
        super().__init__(Names(declarations))
        with self.reporting():
            for declaration in self.names.declarations:
                try:
                    self._declaration(declaration)
                except RecursionError:
                    self.report(declaration, "this rests on too long a chain of other declarations")
            self._once_each(tuple(d.only(d.Timing, self.names.declarations)))
            self.maintenance()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Raises the problems found inside, in the order of the text."""
        try:
            yield
        finally:
            problems, self.names.problems = dict.fromkeys(self.names.problems), []
        if problems:
            raise ProgramError(*sorted(problems, key=lambda each: each.where))

    @contextmanager
    def request(self) -> Iterator[None]:
        """Keeps nothing of a text that is checked and compiled inside."""
        of_domain = self.plans, self.types_of
        self.plans, self.types_of = ChainMap({}, self.plans), ChainMap({}, self.types_of)
        try:
            yield
        finally:
            self.plans, self.types_of = of_domain

    def program(self, written: s.Block) -> s.Block:
        """Checks a task's text, and returns the tree to compile."""
        tree: s.Block = as_meant(written, self.names.invocables, self.names.type_names)
        with self.reporting():
            self.body(tree, {}, ANY)
        return tree

    def formula(
        self, written: s.Expression, expected: Type, scope: Scope | None = None
    ) -> s.Expression:
        """The same for a formula."""
        tree: s.Expression = as_meant(written, self.names.invocables, self.names.type_names)
        with self.reporting():
            self.expect(tree, expected, scope or {})
        return tree

    def _declaration(self, tree: s.Syntax) -> None:
        match tree:
            case d.TypeDeclaration(where, name):
                self.names.declared_type(s.TypeName(where, name))
            case d.Fluent() if self.names.values.get(tree.name) is tree:
                self.parameters(tree)
                self.names.stored(tree.name)
            case d.Define():
                self.definition(tree)
            case d.Procedure():
                result = self.names.declared_type(tree.type) if tree.type else NONE
                self.body(tree.body, self.parameters(tree), result)
                if tree.type and may_reach_end(tree.body):
                    self.report(tree, f"`{tree.name}` may end without a result; add a `return`")
            case d.Action():
                self._action(tree, self.parameters(tree))
            case d.Resources(_, resources):
                for resource in resources:
                    self.parameters(resource)
            case d.Timing(_, keyword, duration):
                self._period(keyword, duration)
            case d.Every() | d.Daily() | d.Watch():
                self._raised_event(tree)
            case d.Promise():
                self._promise(tree)
            case d.Handover(_, exceptions):
                if tree is not d.only(d.Handover, self.names.declarations)[0]:
                    self.report(tree, "`handover` is given twice")
                for fluent in exceptions:
                    self._whole_fluent(fluent, "except")
            case d.Verify(_, clauses):
                self._verify(clauses)

    def _once_each(self, clauses: tuple[s.Syntax, ...], *repeatable: str) -> None:
        seen = set(repeatable)
        for clause in clauses:
            if isinstance(clause, d.Clause | d.Section | d.Timing):
                if clause.keyword in seen and clause.keyword not in repeatable:
                    self.report(clause, f"`{clause.keyword}` is given twice")
                seen.add(clause.keyword)

    def _period(self, keyword: str, tree: s.Duration) -> None:
        amount = self.names.declared_constant(tree.amount, REAL)
        if amount in REAL and amount * SECONDS_PER_UNIT[tree.unit] < _SHORTEST_PERIOD:
            self.report(tree, f"`{keyword}` needs a time of at least 1 ms")

    def _raised_event(self, tree: d.Every | d.Daily | d.Watch) -> None:
        scope: Scope = {}
        if isinstance(tree, d.Watch):
            scope = self.select(tree.selection, scope)
        elif isinstance(tree, d.Every):
            self._period("every", tree.period)
        elif time_of_day(tree.time.value) is None:
            self.report(tree.time, 'expected a time of day from "00:00" to "23:59"')
        if not tree.clauses:
            self.report(tree, "this does nothing; give it a block such as `{ adds patrol }`")
        self._action(d.Action(tree.where, False, "event", "", (), (), tree.clauses), scope)

    def _action(self, tree: d.Action, scope: Scope) -> None:
        self._once_each(tree.clauses, "requires")
        manners = {clause.keyword for clause in d.only(d.Clause, tree.clauses)}
        if {"preemptive", "uninterruptible"} <= manners:
            self.report(tree, "an action cannot be both `preemptive` and `uninterruptible`")
        for clause in tree.clauses:
            self._action_clause(tree, clause, scope)
        effects = d.only(s.Statement, tree.clauses)
        self.effects(effects, scope)
        self.simultaneous(effects, [])
        phases = {each.keyword: each.body for each in d.only(d.Section, tree.clauses)}
        at_any_end = d.only(s.Assign, phases.get("end", ()))
        for phase, body in phases.items():
            self.simultaneous(body, [] if phase in ("start", "end") else at_any_end)

    def _action_clause(self, action: d.Action, tree: s.Syntax, scope: Scope) -> None:
        is_event = action.keyword == "event"
        match tree:
            case d.Clause(_, "requires", s.Expression() as condition):
                self.expect(condition, BOOL, scope)
            case d.Section(_, phase, body):
                self._phase(tree, phase)
                self.effects(body, scope)
            case d.Senses() | d.Timing() if is_event:
                self.report(tree, "an event takes no time and senses nothing; give it parameters")
            case d.Senses(_, targets):
                for target in targets:
                    self.target(target, scope)
            case d.Clause(_, "preemptive") | d.Timing(_, "deadline") if not action.maintenance:
                self.report(tree, f"only a maintenance action has `{tree.keyword}`")
            case d.Timing(_, _, duration, longest):
                self.duration(duration, scope)
                if longest is not None:
                    self.duration(longest, scope)
                    self._in_order(duration, longest, scope)
            case d.Adds() if not is_event:
                self.report(tree, "only an event adds tasks")
            case d.Adds(_, task):
                self.new_task(task, scope)
            case d.Uses() if is_event:
                self.report(tree, "an event uses no resources; the actions of its tasks do")
            case d.Uses(_, resources):
                for resource in resources:
                    self._resource(resource, scope)
            case d.Changes() if not action.maintenance:
                self.report(tree, "only a maintenance action has to say what it `changes`")
            case d.Changes(_, fluents):
                for fluent in fluents:
                    self._whole_fluent(fluent, "changes")

    def _in_order(self, shortest: s.Duration, longest: s.Duration, scope: Scope) -> None:
        with suppress(NotConstant, TypeError):
            low, high = (
                self.names.constant(each.amount, scope) * SECONDS_PER_UNIT[each.unit]
                for each in (shortest, longest)
            )
            if low > high:
                self.report(shortest, "the shorter time comes first, as in `takes 5 s .. 8 s`")

    def _resource(self, tree: s.Reference, scope: Scope) -> None:
        known = self.names.resources
        if tree.name in known:
            self.arguments(tree, self.names.parameter_types(known[tree.name]), scope, pattern=True)
        else:
            hint = did_you_mean(tree.name, known) or f"; declare it with `resource {tree.name}`"
            self.report(tree, f"unknown resource `{tree.name}`{hint}")

    def _whole_fluent(self, tree: s.Reference, keyword: str) -> None:
        fluents = d.only(d.Fluent, tuple(self.names.values.values()))
        known = [each.name for each in fluents if each.keyword == "fluent"]
        if tree.name not in known:
            self.report(tree, f"unknown fluent `{tree.name}`{did_you_mean(tree.name, known)}")
        elif tree.arguments:
            self.report(tree, f"`{keyword}` takes names alone; write `{keyword} {tree.name}`")

    def _phase(self, tree: s.Syntax, phase: str) -> None:
        if phase not in PHASES:
            hint = did_you_mean(phase, PHASES) or f"; the phases are {', '.join(PHASES)}"
            self.report(tree, f"unknown phase `{phase}`{hint}")

    def _promise(self, tree: d.Promise) -> None:
        scope = self.parameters(tree)
        self._once_each(tree.clauses)
        for clause in tree.clauses:
            match clause:
                case d.Clause(_, "order", s.Expression() as order):
                    self.names.declared_constant(order, INT)
                case d.Clause(_, "restore", s.Expression() as condition):
                    self.expect(condition, BOOL, scope)
                case d.Section(_, _, body):
                    self.block(body, scope)
                    self._hides_no_parameter(body, tree)
                case d.Triggers(_, keyword, triggers):
                    for trigger in triggers:
                        self._trigger(trigger, scope, names_all=keyword == "asserted")
                case d.Fluent():
                    self._declaration(clause)
        keywords = {getattr(clause, "keyword", "") for clause in tree.clauses}
        for keyword, message in (
            ("asserted", "is never asserted; add `asserted by`"),
            ("retracted", "is never retracted; add `retracted by`"),
            ("postpone", "cannot be handed over; add a `postpone` block"),
        ):
            if keyword not in keywords:
                self.report(tree, f"the promise `{tree.name}` {message}")
        if {"keep", "restore"} <= keywords:
            self.report(tree, "a promise has either `keep` or `restore`, not both")

    def _hides_no_parameter(self, body: s.Block, promise: d.Promise) -> None:
        """Remembered values are looked up by the parameters' names."""
        names = {each.name for each in promise.parameters}
        for tree in s.walk(body) if d.only(d.Fluent, promise.clauses) else ():
            if isinstance(tree, s.Variable) and tree.name in names:
                self.report(tree, f"`{tree.name}` is a parameter of the promise; rename this one")

    def _trigger(self, tree: d.Trigger, scope: Scope, names_all: bool) -> None:
        action = self.call(tree.call, scope, *_TRIGGERING, pattern=True)
        if not isinstance(action, d.Action):
            return
        unnamed = dict(scope)
        for argument in tree.call.arguments:
            if isinstance(argument, s.Reference) and argument.name in scope:
                unnamed.pop(argument.name, None)
            elif not s.is_wildcard(argument):
                self.names.declared_constant(argument, ANY)
        for name in unnamed if names_all else ():
            self.report(tree, f"this does not say for which `{name}`; use `{name}` as an argument")
        if action.keyword != "durative" and tree.phase:
            self.report(tree, f"`{action.name}` is instantaneous, so it has no `.{tree.phase}`")
        elif tree.phase:
            self._phase(tree, tree.phase)
        elif action.keyword == "durative":
            self.report(tree, f"say when, as in `{action.name}.start` or `{action.name}.success`")

    def _verify(self, clauses: tuple[s.Syntax, ...]) -> None:
        self._once_each(clauses, "invariant", "goal", "finally")
        for clause in clauses:
            match clause:
                case d.Adds(_, task):
                    self.new_task(task, {})
                case d.Clause(_, keyword, s.Expression() as bound) if keyword in _BOUNDS:
                    self.names.declared_constant(bound, _COUNT)
                case d.Clause(_, _, s.Expression() as condition):
                    self.expect(condition, BOOL, {})
                case d.Disturbances(_, bound, events):
                    self.names.declared_constant(bound, _COUNT)
                    for event in events:
                        self.call(event, {}, "an event", pattern=True)
                case d.Surprises(_, bound, readings):
                    self.names.declared_constant(bound, _COUNT)
                    for reading in readings:
                        self._reading(reading)
                case d.Response(_, event, condition, limit):
                    scope = self._variables_of(event)
                    self.call(event, scope, "an event", pattern=True)
                    self.expect(condition, BOOL, scope)
                    self._period("within", limit)

    def _variables_of(self, event: s.Reference) -> Scope:
        """In `after order(p) expect served(p)`, a new name stands for any argument."""
        names, scope = self.names, {}
        declared = names.invocables.get(event.name)
        types = names.parameter_types(declared) if declared else ()
        for each, type_ in zip(event.arguments, types, strict=False):
            if isinstance(each, s.Reference) and not (each.arguments or s.is_wildcard(each)):
                if each.name in scope:
                    self.report(each, f"`{each.name}` stands for two arguments")
                elif each.name not in names.symbols and each.name not in names.values:
                    scope[each.name] = type_
        return scope

    def _reading(self, tree: d.Reading) -> None:
        name = tree.fluent.name
        self._whole_fluent(s.Reference(tree.where, name, ()), "of")
        if not isinstance(self.names.values.get(name), d.Fluent):
            return
        stored = self.names.stored(name)
        self.arguments(tree.fluent, stored.parameters, {}, pattern=True)
        values = self.names.declared_type(tree.values) if tree.values else stored.type
        if not values.finite and values is not ANY:
            self.report(tree, f"say which values `{name}` may have, as in `{name} in {{1, 2}}`")
        elif tree.values and any(value not in stored.type for value in values.listed[:1000]):
            self.report(tree.values, f"`{name}` holds {stored.type}, and not all of these")
