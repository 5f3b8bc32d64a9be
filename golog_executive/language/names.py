"""What each name in a domain means: its declarations, with types and constants worked out."""

from collections.abc import Container, Iterable, Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language import types
from golog_executive.language.new_words import with_new_words
from golog_executive.language.operators import ARITHMETIC, ARITHMETIC_ERRORS, MAX_INTEGER
from golog_executive.language.remembering import with_own_values
from golog_executive.language.source import Location, Problem, did_you_mean
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value, show_call, show_value

_JOINING_WORDS = {
    *("_", "else", "catch", "or", "and", "then", "where", "when", "minimizing", "implies"),
}
_VALUE_WORDS = _JOINING_WORDS | {"not", "exists", "forall", "if", "true", "false", "none"}
_STATEMENT_WORDS = _JOINING_WORDS | {
    *("start", "await", "cancel", "test", "if", "while", "for", "pick", "whenever", "either"),
    *("concurrent", "prioritized", "repeat", "forever", "reexec", "uninterrupted", "search"),
    *("try", "fail", "wait", "within", "monitored"),
}
# The built-in formula, unless the domain has a value of that name.
IDLE = "idle"
Invocable = d.Action | d.Procedure | d.ActionKind


class NotConstant(Exception):
    def __init__(self, tree: s.Syntax) -> None:
        self.tree = tree


class Stored(NamedTuple):
    """A fluent or a given. One without parameters has only a default."""

    declaration: d.Fluent
    parameters: tuple[Type, ...]
    type: Type
    default: Value
    has_default: bool
    entries: dict[Arguments, Value]


class Names:
    """Types, values and things to do are separate name spaces, so `open` can be all three."""

    def __init__(self, declarations: Iterable[s.Syntax]) -> None:
        written = tuple(declarations)
        own_names = {each.name for each in written if isinstance(each, Invocable)}
        self.declarations = tuple(_as_meant(each, own_names) for each in written)
        self.problems: list[Problem] = []
        self.symbols: dict[str, Location] = {}
        self.values: dict[str, d.Fluent | d.Define] = {}
        self.invocables: dict[str, Invocable] = {}
        self.promises: dict[str, d.Promise] = {}
        self.resources: dict[str, d.Resource] = {}
        self._type_declarations: dict[str, d.TypeDeclaration] = {}
        self._types = dict(types.BUILT_IN_TYPES)
        self._stored: dict[str, Stored] = {}
        self._resolving: set[str] = set()
        for declaration in self.declarations:
            self._declare(declaration)
        for declaration in self.declarations:
            self._declare_symbols(declaration)

    def report(self, tree: s.Syntax, message: str) -> None:
        self.problems.append(Problem(tree.where, message))

    def _declare(self, tree: s.Syntax) -> None:
        if isinstance(tree, d.TypeDeclaration):
            self._add(self._type_declarations, tree, _VALUE_WORDS | set(types.BUILT_IN_TYPES))
        elif isinstance(tree, d.Fluent | d.Define):
            self._add(self.values, tree, _VALUE_WORDS)
        elif isinstance(tree, Invocable):
            self._add(self.invocables, tree, _STATEMENT_WORDS)
        elif isinstance(tree, d.Promise):
            self._add(self.promises, tree, set())
            for remembered in d.only(d.Fluent, tree.clauses):
                self._declare(remembered)
        elif isinstance(tree, d.Resources):
            for resource in tree.resources:
                self._add(self.resources, resource, _JOINING_WORDS)

    def _add(self, space: dict[str, d.Named], tree: d.Named, reserved: set[str]) -> None:
        if tree.name in reserved:
            self.report(tree, f"`{tree.name}` is a keyword here; choose another name")
        elif (earlier := space.setdefault(tree.name, tree)) is not tree:
            self.report(tree, f"`{tree.name}` is already declared at {earlier.where}")

    def _declare_symbols(self, tree: s.Syntax) -> None:
        """A symbol is declared by being listed in a declaration's type."""
        parts = [getattr(tree, name, ()) for name in ("type", "parameters", "resources")]
        for listing in s.walk(*parts, tuple(d.only(d.Fluent, getattr(tree, "clauses", ())))):
            for member in listing.members if isinstance(listing, s.Enumeration) else ():
                if not isinstance(member, s.Reference) or member.arguments:
                    continue
                other = self.values.get(member.name)
                if member.name in _VALUE_WORDS:
                    self.report(member, f"`{member.name}` is a keyword here; choose another name")
                elif other is None:
                    self.symbols.setdefault(member.name, member.where)
                elif not (isinstance(other, d.Fluent) and other.keyword == "given"):
                    self.report(member, f"`{member.name}` is already declared at {other.where}")

    def constant(self, tree: s.Expression, variables: Container[str] = ()) -> Value:
        """The value of an expression that no state affects; else raises NotConstant."""
        match tree:
            case s.Literal(_, value):
                return value
            case s.Reference(_, name, ()) if name not in variables:
                if name in self.symbols:
                    return name
                found = self.values.get(name)
                given = isinstance(found, d.Fluent) and found.keyword == "given"
                if given and name not in self._resolving and self.stored(name).has_default:
                    return self.stored(name).default
            case s.Unary(where, "-", operand):
                return self.constant(s.Binary(where, s.Literal(where, 0), "-", operand), variables)
            case s.Binary(_, left, operator, right) if operator in ARITHMETIC:
                operands = self.constant(left, variables), self.constant(right, variables)
                try:
                    if all(operand in types.REAL for operand in operands):
                        return ARITHMETIC[operator](*operands)
                except ARITHMETIC_ERRORS:
                    pass
        raise NotConstant(tree)

    def fixed_type(self, tree: s.TypeSyntax, variables: Container[str] = ()) -> Type:
        """The type, if no state affects its members; else raises NotConstant."""
        match tree:
            case s.OrNone(_, inner):
                return self.fixed_type(inner).union(types.NONE)
            case s.Enumeration(_, members):
                return types.enumeration(self.constant(each, variables) for each in members)
            case s.Range(_, low, high):
                first, last = self.constant(low, variables), self.constant(high, variables)
                if first in types.INT and last in types.INT and last - first < MAX_INTEGER:
                    return Type(f"{first}..{last}", listed=range(first, last + 1))
                self.report(tree, "a range goes from one whole number to another")
                return types.ANY
        assert isinstance(tree, s.TypeName)
        return self._named_type(tree)

    def _named_type(self, tree: s.TypeName) -> Type:
        name, declaration = tree.name, self._type_declarations.get(tree.name)
        if name in self._types:
            return self._types[name]
        if declaration is None:
            usual = {"float": "real", "double": "real", "str": "string", "boolean": "bool"}
            known = [*self._types, *self._type_declarations]
            self.report(tree, f"unknown type `{name}`{did_you_mean(usual.get(name, name), known)}")
            return types.ANY
        if f"type {name}" in self._resolving:
            self.report(tree, f"the type `{name}` is defined by itself")
            return types.ANY
        self._resolving.add(f"type {name}")
        meaning = self.declared_type(declaration.type)
        is_plain = meaning is types.ANY or meaning in types.BUILT_IN_TYPES.values()
        self._types[name] = meaning if is_plain else Type(name, meaning.whole, meaning.listed)
        return self._types[name]

    def declared_type(self, tree: s.TypeSyntax | None) -> Type:
        try:
            return self.fixed_type(tree) if tree else types.ANY
        except NotConstant as error:
            self._report_not_constant(error.tree)
            return types.ANY

    def declared_constant(self, tree: s.Expression, expected: Type) -> Value:
        try:
            value = self.constant(tree)
        except NotConstant as error:
            self._report_not_constant(error.tree)
            return None
        if value not in expected:
            self.report(tree, f"expected {expected}, but this is `{show_value(value)}`")
        return value

    def _report_not_constant(self, tree: s.Syntax) -> None:
        if isinstance(tree, s.Reference) and tree.name not in self.values:
            hint = did_you_mean(tree.name, [*self.symbols, *self.values, "true", "false", "none"])
            advice = "; a symbol is declared by listing it in a type"
            self.report(tree, f"unknown name `{tree.name}`{hint or advice}")
        else:
            self.report(tree, "expected a constant: a number, a string, a symbol or a `given`")

    def widened(self, narrow: Type) -> Type:
        """The type that a user means who gives only a value."""
        for wide in self._wide_types():
            if all(value in wide for value in narrow.listed):
                return wide
        return narrow

    def _wide_types(self) -> Iterator[Type]:
        yield from (types.BOOL, types.INT, types.REAL, types.STRING)
        # Only now: a range may rest on the very `given` that is being worked out.
        for name, tree in self._type_declarations.items():
            if isinstance(tree.type, s.Enumeration):
                named = self._named_type(s.TypeName(tree.where, name))
                if named.kinds == {"symbol"}:
                    yield named
        yield types.SYMBOL

    def parameter_types(self, tree: d.Parameterised | d.ActionKind) -> tuple[Type, ...]:
        return tuple(self.declared_type(each.type) for each in getattr(tree, "parameters", ()))

    def stored(self, name: str) -> Stored:
        if name not in self._stored:
            self._resolving.add(name)
            declaration = self.values[name]
            assert isinstance(declaration, d.Fluent)
            self._stored[name] = self._work_out(declaration)
            self._resolving.remove(name)
        return self._stored[name]

    def _work_out(self, tree: d.Fluent) -> Stored:
        parameters, type_ = self.parameter_types(tree), self.declared_type(tree.type)
        if tree.initial is None:
            optional = type_ if None in type_ else type_.union(types.NONE)
            return Stored(tree, parameters, optional, None, True, {})
        problems_before = len(self.problems)
        table = tree.initial if isinstance(tree.initial, d.Entries) else None
        entries = self._entries(table, tree, parameters, type_) if table else {}
        written = tree.initial.default if isinstance(tree.initial, d.Entries) else tree.initial
        default = self.declared_constant(written, type_) if written else None
        if tree.type is None and len(self.problems) == problems_before:
            values = [*entries.values(), *([default] if written else [])]
            type_ = self.widened(types.enumeration(values))
            if None in values:
                self.report(tree, f"say what else `{tree.name}` can hold, as in `: place or none`")
        if written is None and (type_ is types.BOOL or None in type_):
            return Stored(tree, parameters, type_, None if None in type_ else False, True, entries)
        if written is None and len(self.problems) == problems_before:
            self._check_complete(tree, parameters, entries)
        return Stored(tree, parameters, type_, default, written is not None, entries)

    def _entries(
        self, table: d.Entries, tree: d.Fluent, parameters: tuple[Type, ...], type_: Type
    ) -> dict[Arguments, Value]:
        entries: dict[Arguments, Value] = {}
        if not parameters:
            self.report(table, f"`{tree.name}` has no parameters, so it takes a single value")
            return entries
        for entry in table.entries:
            if len(entry.key) != len(parameters):
                self.report(entry, wrong_count(tree.name, len(parameters), len(entry.key)))
                continue
            key = tuple(map(self.declared_constant, entry.key, parameters))
            if key in entries and None not in key:
                self.report(entry, f"`{show_call(tree.name, key)}` is listed twice")
            entries[key] = self.declared_constant(
                entry.value or s.Literal(entry.where, True), type_
            )
        return entries

    def _check_complete(
        self, tree: d.Fluent, parameters: tuple[Type, ...], entries: dict[Arguments, Value]
    ) -> None:
        advice = "add `else VALUE` after the `}`"
        if not all(each.finite and len(each.listed) <= 1_000_000 for each in parameters):
            self.report(tree, f"`{tree.name}` needs a value for what is not listed: {advice}")
        elif prod(len(each.listed) for each in parameters) > len(entries):
            keys = product(*(each.listed for each in parameters))
            missing = show_call(tree.name, next(key for key in keys if key not in entries))
            self.report(tree, f"`{missing}` has no value: list it, or {advice}")

    def reachable(self, *trees: object) -> set[str]:
        """Every name that the trees use, also through definitions, procedures and actions."""
        found: set[str] = set()
        pending = self._used_by(*trees)
        while pending:
            found.add(name := pending.pop())
            pending |= self._used_by(self.values.get(name), self.invocables.get(name)) - found
        return found

    def _used_by(self, *trees: object) -> set[str]:
        used: set[str] = set()
        for node in s.walk(*trees):
            if isinstance(node, s.Reference):
                used.add(node.name)
            elif isinstance(node, s.Achieve):
                # Its plan may have any task action.
                actions = d.only(d.Action, self.declarations)
                used |= {a.name for a in actions if a.keyword != "event" and not a.maintenance}
        return used


def _as_meant(tree: s.Syntax, own_names: Container[str]) -> s.Syntax:
    if isinstance(tree, d.Procedure | d.Promise):
        tree = with_new_words(tree, own_names)
    return with_own_values(tree) if isinstance(tree, d.Promise) else tree


def wrong_count(name: str, expected: int, given: int) -> str:
    count = {0: "no arguments", 1: "1 argument"}.get(expected, f"{expected} arguments")
    return f"`{name}` takes {count}, but has {given or 'none'} here"
