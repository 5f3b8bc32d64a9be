"""Finds symbols that a domain cannot tell apart, such as shelves that only orders name.

Renaming such symbols turns each run into another run with the same verdict. So where the world
brings up one that it has not brought up before, it is enough to try the first of those. The
executive and its states are not touched.

It is decided from the syntax, and whatever is not known to be harmless tells all symbols apart.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.binding import conjuncts
from golog_executive.language.checker import Checker
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import Arguments, Value, show_value
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.readings import Readings
from golog_executive.runtime.verifier.relevance import (
    cannot_fail,
    may_be_fractional,
    relevant_trees,
)
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

# These treat all symbols alike, apart from what `_told_apart_by` finds. Planners are missing,
# since they try arguments in their declared order.
_EVEN_HANDED = {
    *(s.Literal, s.Reference, s.Unary, s.Binary, s.Member, s.Conditional, s.Quantified),
    *(s.TypeName, s.Enumeration, s.Range, s.OrNone, s.Variable, s.Selection, s.Duration),
    *(s.Invoke, s.Assign, s.Test, s.If, s.While, s.For, s.Pick, s.Whenever, s.Branches),
    *(s.Enclosed, s.Search, s.Try, s.Fail, s.Wait, s.Sleep, s.SleepUntil, s.Within),
    *(s.Deadline, s.NewTask, s.Add, d.Include, d.TypeDeclaration, d.Entry, d.Entries, d.Fluent),
    *(d.Define, d.Procedure, d.Action, d.Clause, d.Section, d.Senses, d.Timing, d.Adds),
    *(d.Resource, d.Resources, d.Uses, d.Changes, d.Every, d.Daily, d.Watch, d.Promise),
    *(d.Trigger, d.Triggers, d.ActionKind, d.Constraint, d.Verify, d.Disturbances, d.Reading),
    *(d.Surprises, d.Response, d.PlainEntries, s.ListLiteral, s.Comprehension, s.Field, s.Index),
    *(s.Slice, s.Named, s.Method, s.ListOf, s.RecordType, s.ItemsOf, s.Declare, s.Exit, s.Retry),
    s.Guarded,
}
# All but `text`, which shows a symbol's name.
_FUNCTIONS = {
    *("abs", "min", "max", "floor", "ceil", "round", "sqrt", "hypot", "sin", "cos", "atan2"),
    *("len", "starts_with", "pose", "distance", "offset", "running"),
}

# A table, with a set as a table of its members.
Relation: TypeAlias = Mapping[Arguments, Value]


class Symmetry:
    def __init__(self, classes: Iterable[Sequence[str]] = ()) -> None:
        self.classes = [tuple(each) for each in classes if len(each) > 1]
        self.none_named = (0,) * len(self.classes)
        self._places = {
            symbol: (number, place)
            for number, members in enumerate(self.classes)
            for place, symbol in enumerate(members)
        }

    def after(self, named: tuple[int, ...], values: Arguments) -> tuple[int, ...] | None:
        """How many of each class have been named then. None if a value jumps the queue."""
        for value in values if named else ():
            number, place = self._places.get(value, (0, -1))
            if place > named[number]:
                return None
            if place == named[number]:
                named = (*named[:number], place + 1, *named[number + 1 :])
        return named


def symmetry_of(domain: Domain, claim: Claim) -> Symmetry:
    if not isinstance(domain, GologDomain):
        return Symmetry()
    checker, choices = domain.checker, _choices(domain, claim)
    try:
        with checker.request():
            trees = relevant_trees(domain, claim)
            fixed = {symbol for tree in trees for symbol in _told_apart_by(tree, checker)}
    except GologError:
        return Symmetry()  # A property that was made in Python, whose text is no formula.
    relations = [*choices, *_relations(trees, checker)]
    for value in (v for each in relations for key, entry in each.items() for v in (*key, entry)):
        if type(value) not in (str, bool, int, float):
            fixed.update(_words(show_value(value)))
    chosen = {value for each in choices for key in each for value in key}
    classes: list[list[str]] = []
    for symbol in checker.names.symbols:
        if symbol in chosen and symbol not in fixed:
            alike = (c for c in classes if all(_can_swap(c[0], symbol, r) for r in relations))
            if members := next(alike, None):
                members.append(symbol)
            else:
                classes.append([symbol])
    return Symmetry(classes)


def _choices(domain: Domain, claim: Claim) -> list[Relation]:
    """What the world can choose from. The first of each key says what for, and is no symbol."""
    readings = Readings(domain.theory, claim)
    keys = [
        ((number, call.name), *call.arguments)
        for number, group in enumerate(claim.disturbances)
        for call in group.calls
    ]
    keys += [
        ((bound, move.call.name, feed.source, feed.action), *move.call.arguments, *move.values)
        for move, bound, feed in readings.messages
    ]
    keys += [
        ((bound, number), *(value for _, value in varied.entries.fixed), value)
        for bound, listed in readings.varied.items()
        for number, varied in enumerate(listed)
        for value in varied.values
    ]
    purposes = {key[0]: number for number, key in enumerate(keys)}
    return [{(purposes[key[0]], *key[1:]): True for key in keys}]


def _relations(trees: list[s.Syntax], checker: Checker) -> Iterator[Relation]:
    for tree in s.walk(*trees):
        if isinstance(tree, s.Enumeration):
            yield {(each.name,): True for each in _listed_names(tree)}
        elif isinstance(tree, d.Fluent):
            stored = checker.names.stored(tree.name)
            unusual = (e for e in stored.entries.items() if e[1] != stored.default)
            yield dict(unusual if stored.has_default else stored.entries)


def _can_swap(one: str, other: str, relation: Relation) -> bool:
    swapped = {one: other, other: one}
    return all(
        relation.get(tuple([swapped.get(each, each) for each in key]), relation)
        == swapped.get(value, value)
        for key, value in relation.items()
    )


def _listed_names(tree: s.Enumeration) -> list[s.Reference]:
    return [each for each in tree.members if isinstance(each, s.Reference) and not each.arguments]


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text)


def _told_apart_by(tree: s.Syntax, checker: Checker) -> Iterator[str]:
    """The symbols that a declaration names, or whose order it depends on."""
    names, parts = checker.names, [*s.walk(tree)]
    # These are in `_relations`.
    tables = [each.entries for each in parts if isinstance(each, d.Entries)]
    members = [_listed_names(each) for each in parts if isinstance(each, s.Enumeration)]
    skipped = {id(each) for each in (*s.walk(*tables), *(m for some in members for m in some))}
    declared = {*names.values, *names.invocables, *names.resources, *_FUNCTIONS}
    declared |= {each.name for each in d.only(d.TypeDeclaration, names.declarations)}
    # The cause of a failure has names in it, which is harmless while it is only passed on.
    causes = {id(each) for part in parts if isinstance(part, s.Fail) for each in s.walk(part)}
    caught = {each.cause.name for each in parts if isinstance(each, s.Try) and each.cause}
    # A `for` among effects does all its rounds at once.
    has_effects = isinstance(tree, d.Action | d.Every | d.Daily | d.Watch)
    for part in parts:
        match part:
            case _ if type(part) not in _EVEN_HANDED:
                yield from names.symbols
            case d.Clause(_, "restore"):
                yield from names.symbols
            case s.Reference(_, name, arguments) if id(part) not in causes and (
                name in caught or (arguments and name not in declared)
            ):
                yield from names.symbols
            case s.Comprehension(key=s.Expression()):
                yield from names.symbols
            case s.Reference(_, name) if id(part) not in skipped:
                yield name
            case s.Literal(_, str(text)):
                yield from _words(text)
            case s.For() if has_effects:
                pass
            case s.For() | s.Pick() | s.Whenever() | s.Comprehension() | d.Watch():
                yield from _gone_through(part.selection, checker)
            case s.Quantified() if _order_may_matter(part, tree, checker):
                yield from _gone_through(part.selection, checker)
            case d.Promise() | d.Action(maintenance=True):
                # Instances are postponed in the order of their names, and repairs are planned.
                for type_ in names.parameter_types(part):
                    yield from _symbols_of(type_, checker)


def _order_may_matter(tree: s.Quantified, around: s.Syntax, checker: Checker) -> bool:
    """Rounding depends on it, and so does whether an answer or a fault is found first."""
    if tree.operator == "sum":
        return may_be_fractional(tree, checker.names, around)
    return tree.operator in ("exists", "forall") and not cannot_fail(tree, checker.names, around)


def _gone_through(selection: s.Selection, checker: Checker) -> Iterator[str]:
    """The symbols that a variable may take one after the other."""
    if _has_one_value(selection):
        return
    plan = checker.plans.get(id(selection))
    if plan is None:
        yield from checker.names.symbols
    for binding in plan.bindings if plan else ():
        if binding.sources or not isinstance(binding.variable.type, s.ItemsOf):
            yield from _symbols_of(binding.type, checker)


def _has_one_value(selection: s.Selection) -> bool:
    """As in `p: place where at = p`."""
    match selection.variables, conjuncts(selection.condition):
        case (variable,), [s.Binary(_, left, "=", right), *_]:
            alone = s.Reference(variable.where, variable.name, ())
            sides = ((left, right), (right, left))
            return any(a == alone and variable.name not in s.names_in(b) for a, b in sides)
    return False


def _symbols_of(type_: Type, checker: Checker) -> list[str]:
    is_plain = type_ is not ANY and type_.kinds <= {
        "bool",
        "int",
        "real",
        "string",
        "symbol",
        "none",
    }
    return [symbol for symbol in checker.names.symbols if symbol in type_ or not is_plain]
