"""Compiles checked constraints into rules."""

from collections.abc import Callable

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.allen import Shape
from golog_executive.language.check_constraints import CheckedConstraint
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Problem, ProgramError
from golog_executive.maintenance.commitment import A_END, A_START, Commitment, Demand
from golog_executive.maintenance.rules import Rule, Rules
from golog_executive.maintenance.schedule import best_order
from golog_executive.maintenance.transformation import problem_for
from golog_executive.monitoring.reasons import ExplainingCompiler
from golog_executive.monitoring.repertoire import Repertoire
from golog_executive.situation.formulas import Scope, scope_of
from golog_executive.situation.state import ActionCall, Env, Formula, Pattern


def compile_rules(compiler: ExplainingCompiler) -> Rules:
    checked, declarations = compiler.checker.constraints, compiler.names.declarations
    if not checked:
        return Rules()
    actions = d.only(d.Action, declarations)
    own = [action for action in actions if action.maintenance]
    preemptive = frozenset(
        action.name
        for action in own
        if any(clause.keyword == "preemptive" for clause in d.only(d.Clause, action.clauses))
    )
    repairers = [action for action in own if action.name not in preemptive]
    watched = compiler.slots(tuple(each.tree.subject for each in checked if not each.actions))
    rules = Rules(
        all=tuple(_rule(compiler, each, repairers) for each in checked),
        epsilon=compiler.checker.epsilon,
        preemptive=preemptive,
        takes={
            action.name: seconds
            for action in own
            if (seconds := compiler.theory.actions[action.name].expected_seconds)
        },
        deadlines={
            action.name: compiler.seconds(timing.duration, scope_of(action))
            for action in own
            for timing in d.only(d.Timing, action.clauses)
            if timing.keyword == "deadline"
        },
        repairs=Repertoire(compiler, repairers, *own, *(each.tree.other for each in checked)),
        formula_writers=frozenset(a.name for a in actions if compiler.slots(a) & watched),
    )
    _check_room(rules)
    return rules


def _rule(
    compiler: ExplainingCompiler, checked: CheckedConstraint, repairers: list[d.Action]
) -> Rule:
    tree, scope = checked.tree, tuple(checked.variables)
    fixed = Pattern("").fixed
    if checked.actions and isinstance(tree.subject, s.Reference):
        fixed = compiler.constant_pattern(tree.subject, scope).fixed
    return Rule(
        where=tree.where,
        text=f"{print_expression(tree.subject)} {tree.relation} {print_expression(tree.other)}",
        relation=tree.relation,
        zones=checked.zones,
        patterns=tuple(Pattern(action.name, fixed) for action in checked.actions),
        positions=tuple(checked.variables.values()),
        subject=None if checked.actions else compiler.formula(tree.subject, ()),
        shape=checked.other,
        other=_other(compiler, checked, scope),
        describe_other=lambda env, state: print_expression(
            tree.other, dict(zip(scope, env, strict=True))
        ),
        guard=compiler.formula(tree.guard, scope) if tree.guard else None,
        limit=compiler.names.constant(tree.limit) if tree.limit else None,
        request=tree.request,
        may_start=_may_start(compiler, checked, repairers),
    )


def _may_start(
    compiler: ExplainingCompiler, checked: CheckedConstraint, repairers: list[d.Action]
) -> Callable[[Env], tuple[Pattern, ...]]:
    other = checked.tree.other
    if checked.other is Shape.FORMULA:
        repairs = tuple(map(Pattern, Repertoire(compiler, repairers, other).names))
        return lambda env: repairs
    assert isinstance(other, s.Reference)
    required = d.only(d.Clause, getattr(compiler.names.invocables[other.name], "clauses", ()))
    repairs = tuple(map(Pattern, Repertoire(compiler, repairers, *required).names))
    known = compiler.foreseen_arguments(other, tuple(checked.variables))
    return lambda env: (Pattern.foreseen(other.name, known(env)), *repairs)


def _other(compiler: ExplainingCompiler, checked: CheckedConstraint, scope: Scope) -> Formula:
    tree = checked.tree.other
    if checked.other is Shape.FORMULA:
        return compiler.formula(tree, scope)
    assert isinstance(tree, s.Reference)
    arguments = compiler.typed_arguments(tree, compiler.theory.actions[tree.name].parameters, scope)
    return lambda env, state: ActionCall(tree.name, arguments(env, state))


def _check_room(rules: Rules) -> None:
    """Refuses rules that always apply together, and want more in one ε-slot than fits."""
    certain = [rule for rule in rules.all if rule.guard is None]
    for pattern in dict.fromkeys(pattern for rule in certain for pattern in rule.patterns):
        together = [
            rule
            for rule in certain
            if any(p.name == pattern.name and {*p.fixed} <= {*pattern.fixed} for p in rule.patterns)
        ]
        # Rules that say the same of the same B are served by one occurrence of it.
        distinct = {
            (rule.zones, rule.text.split(f" {rule.relation} ")[-1]): rule for rule in together
        }
        commitments = [Commitment(Demand(rule, None, (), None)) for rule in distinct.values()]
        for pivot in (A_START, A_END):
            if (
                best_order(problem_for(commitments, pivot, lambda _: 0.0).slots, rules.epsilon)
                is None
            ):
                listed = ", ".join(f"`{rule.text}`" for rule in together)
                message = (
                    f"{listed} cannot hold together: more must be simultaneous with "
                    f"`{pattern.name}` than `epsilon {rules.epsilon}` allows"
                )
                raise ProgramError(Problem(together[-1].where, message))
