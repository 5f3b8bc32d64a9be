"""Finds misspelt and unsupported names before anything runs."""

from collections.abc import Iterable

from golog_executive.indigolog import forms
from golog_executive.indigolog.programs import CONSTRUCTS, Programs
from golog_executive.indigolog.prolog.terms import Key, Ref, key_of
from golog_executive.indigolog.reach import Reach
from golog_executive.indigolog.rules import Rule
from golog_executive.indigolog.vocabulary import error, places_of, unknown
from golog_executive.language.source import ProgramError
from golog_executive.programs.steps import Node, descendants


def check_declarations(programs: Programs) -> None:
    fluents, actions = programs.conditions.fluents, programs.actions
    vocabulary = fluents.vocabulary
    happenings = [*vocabulary.actions, *vocabulary.events, *actions.names]
    happenings += filter(None, actions.phases)
    known_fluents = [family.key for family in fluents.families.values()]

    def check(name: str, arity: int, position: int, noun: str, known: Iterable[Key]) -> None:
        keys = dict.fromkeys(known)
        for clause in vocabulary.clauses(name, arity):
            term = clause.head[position]
            # The reference never reads a clause about something that is not declared.
            with vocabulary.reporting(None if name == "adds_task" else vocabulary.warnings):
                if type(term) is not Ref and (key := key_of(term) or (str(term), 0)) not in keys:
                    raise error(places_of(clause).of(term), unknown(noun, key, keys))

    laws = ("causes_val", 4), ("causes_true", 3), ("causes_false", 3)
    for name, arity in (*laws, ("senses", 2), *[("forget", 2)] * vocabulary.full_dialect):
        check(name, arity, 1, "action", happenings)
        check(name, arity, 2, "fluent", known_fluents)
    check("poss", 2, 1, "action", happenings)
    check("initially", 2, 1, "fluent", known_fluents)
    check("adds_task", 3, 1, "exogenous action", vocabulary.events)


def compile_rules(programs: Programs, reach: Reach) -> dict[str, list[Node]]:
    """Compiles every rule. Returns the clauses of each procedure that is a sound program."""
    conditions = programs.conditions
    vocabulary = conditions.fluents.vocabulary
    compiled: list[tuple[Rule, Node]] = []
    for rule in conditions.rules.all:
        with vocabulary.reporting(reach.mistakes_in(rule)):
            vocabulary.check_goals(rule.clause.body, rule.body.places)
            if rule.clause.head[0] != "proc":
                conditions.of(rule.body).prepare()
            elif node := _procedure(programs, rule):
                compiled.append((rule, node))
    procedures: dict[str, list[Node]] = {}
    for rule, node in compiled:
        with vocabulary.reporting(reach.mistakes_in(rule)):
            if reach.is_sound(rule):
                follow_calls(node)
                for name, _ in vocabulary.subjects(rule.clause):
                    procedures.setdefault(name, []).append(node)
    return procedures


def _procedure(programs: Programs, rule: Rule) -> Node | None:
    """Nothing but its body tells whether a `proc` is a program or a condition."""
    conditions = programs.conditions
    vocabulary, key = conditions.fluents.vocabulary, key_of(rule.body.term)
    try:
        node = programs.node(rule.body)
    except ProgramError:
        is_condition = key in forms.CONNECTIVES or key in conditions.fluents.families
        if key in CONSTRUCTS or not (is_condition or (key and vocabulary.database.defines(key))):
            raise
        conditions.of(rule.body).prepare()
        return None
    return None if _stands_for_condition(programs, rule, set()) else node


def _stands_for_condition(programs: Programs, rule: Rule, seen: set[int]) -> bool:
    """As in `proc(busy, holding(cup))`, where `holding` is itself a defined condition."""
    rules = programs.conditions.rules
    if key_of(rule.body.term) not in programs.conditions.fluents.vocabulary.procedures:
        return False
    seen.add(rule.body.rule)
    for other in rules.about("proc", rule.body.term):
        try:
            programs.node(other.body)
        except ProgramError:
            return True
        if other.body.has_unknown_parts and key_of(other.body.term) is None:
            return True
        if other.body.rule not in seen and _stands_for_condition(programs, other, seen):
            return True
    return False


def follow_calls(root: Node) -> None:
    """Compiles all that the program calls, which shows a condition that is called as a program."""
    for _ in descendants(root):
        pass
