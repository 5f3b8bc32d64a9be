"""A domain written in the `.golog` language."""

from collections.abc import Iterator

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.checker import Checker, time_of_day
from golog_executive.language.files import DomainFiles
from golog_executive.language.parser import parse_formula, parse_program
from golog_executive.language.printer import print_lines, print_trigger
from golog_executive.language.source import Location, Problem, ProgramError, Source
from golog_executive.language.types import ANY, BOOL, Type
from golog_executive.language.values import Value
from golog_executive.maintenance.compiler import compile_rules
from golog_executive.monitoring.compiler import MonitoringCompiler
from golog_executive.monitoring.strategy import Monitor
from golog_executive.programs.steps import Node
from golog_executive.situation.formulas import scope_of
from golog_executive.situation.state import ActionCall, Formula, State
from golog_executive.situation.theory import CANCEL, FAILURE, SUCCESS
from golog_executive.tasks.domain import Domain, RaisedEvent
from golog_executive.tasks.keeping import Keep
from golog_executive.tasks.promises import Promise, Promises, Trigger


class GologDomain(Domain):
    def __init__(self, files: DomainFiles) -> None:
        self.sources, self.checker = files.sources, Checker(files.declarations)
        self.compiler = MonitoringCompiler(self.checker)
        self.theory, self.procedures = self.compiler.theory, self.compiler.procedures
        self.promises = Promises(map(self._promise, self.checker.names.promises.values()))
        self.rules = compile_rules(self.compiler)
        declarations = self.checker.names.declarations
        raised = (each for each in declarations if isinstance(each, d.Every | d.Daily | d.Watch))
        self.triggers = tuple(map(self._raised_event, raised))
        for timing in d.only(d.Timing, declarations):
            self.patience = self._seconds(timing.duration)
        for handover in d.only(d.Handover, declarations):
            from golog_executive.tasks.handover.declaration import Automatic

            self.handover = Automatic(self.compiler, handover)

    @property
    def outline(self) -> str:
        return print_lines(self.checker.names.declarations)

    @property
    def monitor(self) -> Monitor:
        return self.compiler.monitor

    @monitor.setter
    def monitor(self, monitor: Monitor) -> None:
        self.compiler.monitor = monitor

    def compile_program(self, text: str) -> Node:
        source = Source("", text)
        with self.checker.request():
            tree = self.checker.program(parse_program(source))
            return self.compiler.task(Location(source, 1, 1), tree)

    def evaluate(self, text: str, state: State) -> Value:
        return self._formula(text, ANY)((), state)

    def compile_condition(self, text: str) -> Formula:
        return self._formula(text, BOOL)

    def compile_expression(
        self, text: str, names: tuple[str, ...], types: tuple[Type, ...]
    ) -> tuple[Formula, Type]:
        """With those variables, whose values are its environment."""
        scope = dict(zip(names, types, strict=True))
        with self.checker.request():
            tree = self.checker.formula(parse_formula(Source("", text)), ANY, scope)
            return self.compiler.formula(tree, names), self.checker.type_of(tree, scope)

    def _formula(self, text: str, expected: Type) -> Formula:
        with self.checker.request():
            tree = self.checker.formula(parse_formula(Source("", text)), expected)
            return self.compiler.formula(tree, ())

    def parse_call(self, text: str) -> ActionCall:
        tree = parse_formula(Source("", text))
        if not isinstance(tree, s.Reference):
            raise ProgramError(Problem(tree.where, "expected a name with its arguments"))
        with self.checker.reporting():
            arguments = [self.checker.names.declared_constant(each, ANY) for each in tree.arguments]
        return ActionCall(tree.name, tuple(arguments))

    def _seconds(self, duration: s.Duration) -> float:
        return float(self.compiler.seconds(duration, ())((), self.theory.initial))

    def _raised_event(self, tree: d.Every | d.Daily | d.Watch) -> RaisedEvent:
        compiler, text, where = self.compiler, print_trigger(tree), tree.where
        event = d.Action(where, False, "event", text, (), (), tree.clauses)
        if isinstance(tree, d.Watch):
            solve, scope = compiler.solver(tree.selection, ())
            slots = compiler.slots(tree.selection)
            return RaisedEvent(text, where, compiler.action(event, scope), None, None, solve, slots)
        action = compiler.action(event, ())
        if isinstance(tree, d.Every):
            return RaisedEvent(text, where, action, self._seconds(tree.period))
        return RaisedEvent(text, where, action, 24 * 3600, time_of_day(tree.time.value))

    def _promise(self, tree: d.Promise) -> Promise:
        values = {each.keyword: each.value for each in d.only(d.Clause, tree.clauses)}
        blocks = {each.keyword: each.body for each in d.only(d.Section, tree.clauses)}
        if goal := values.get("restore"):
            blocks["keep"] = (s.Monitored(goal.where, None, goal, ()),)
        remembered = [self.theory.fluents[each.name] for each in d.only(d.Fluent, tree.clauses)]
        keep = self.compiler.block(tree.where, blocks.get("keep", ()), scope_of(tree))
        return Promise(
            name=tree.name,
            order=self.checker.names.constant(values.get("order") or s.Literal(tree.where, 0)),
            asserted_by=tuple(self._triggers(tree, "asserted")),
            retracted_by=tuple(self._triggers(tree, "retracted")),
            postpone=self.compiler.block(tree.where, blocks["postpone"], scope_of(tree)),
            keep=Keep(tree.name, keep, remembered),
            cost_aware="cost_aware" in values,
            parameters=self.checker.names.parameter_types(tree),
        )

    def _triggers(self, tree: d.Promise, keyword: str) -> Iterator[Trigger]:
        for clause in d.only(d.Triggers, tree.clauses):
            for each in clause.triggers if clause.keyword == keyword else ():
                ends, scope = (SUCCESS, FAILURE, CANCEL), scope_of(tree)
                written = [getattr(argument, "name", "") for argument in each.call.arguments]
                positions = tuple(written.index(p) if p in written else None for p in scope)
                pattern = self.compiler.constant_pattern(each.call, scope)
                for phase in ends if each.phase == "end" else (each.phase or SUCCESS,):
                    yield Trigger(pattern, phase, positions)
