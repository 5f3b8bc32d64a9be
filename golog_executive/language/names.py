"""What each name in a domain means: its declarations, with types and constants worked out."""

from collections.abc import Container, Iterable, Iterator
from itertools import chain

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language import types
from golog_executive.language.constants import NotConstant as NotConstant
from golog_executive.language.constants import constant
from golog_executive.language.constants import wrong_count as wrong_count
from golog_executive.language.habits import type_hint, type_name_hint
from golog_executive.language.new_words import as_meant
from golog_executive.language.operators import FUNCTIONS, MAX_INTEGER
from golog_executive.language.poses import Pose
from golog_executive.language.remembering import with_own_values
from golog_executive.language.source import Location, Problem, did_you_mean
from golog_executive.language.stored import Stored, work_out
from golog_executive.language.types import Type
from golog_executive.language.values import Items, Record, Value, show_briefly

_JOINING_WORDS = {
    *("_", "else", "catch", "or", "and", "then", "where", "when", "minimizing", "implies"),
}
VALUE_WORDS = _JOINING_WORDS | {"not", "exists", "forall", "if", "true", "false", "none"}
STATEMENT_WORDS = _JOINING_WORDS | {
    *("start", "await", "cancel", "test", "if", "while", "for", "pick", "whenever", "either"),
    *("concurrent", "prioritized", "repeat", "forever", "reexec", "uninterrupted", "search"),
    *("try", "fail", "wait", "within", "monitored"),
}
# Built in, unless the domain has a value of that name.
IDLE, NOW = "idle", "now"
Invocable = d.Action | d.Procedure | d.ActionKind


class Names:
    """Types, values and things to do are separate name spaces, so `open` can be all three."""

    def __init__(self, declarations: Iterable[s.Syntax]) -> None:
        written = tuple(declarations)
        own_names = {each.name for each in written if isinstance(each, Invocable)}
        own_types = {each.name for each in d.only(d.TypeDeclaration, written)}
        self.type_names = {*own_types, *types.BUILT_IN_TYPES, "pose"}
        self.declarations = tuple(
            with_own_values(each) if isinstance(each, d.Promise) else each
            for each in as_meant(written, own_names, self.type_names)
        )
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
        if "pose" not in self._type_declarations:
            self._types["pose"] = types.POSE
        for declaration in self.declarations:
            self._declare_symbols(declaration)

    def report(self, tree: s.Syntax, message: str) -> None:
        self.problems.append(Problem(tree.where, message))

    def _declare(self, tree: s.Syntax) -> None:
        if isinstance(tree, d.TypeDeclaration):
            self._add(self._type_declarations, tree, VALUE_WORDS | set(types.BUILT_IN_TYPES))
        elif isinstance(tree, d.Fluent | d.Define):
            self._add(self.values, tree, VALUE_WORDS)
        elif isinstance(tree, Invocable):
            self._add(self.invocables, tree, STATEMENT_WORDS)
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
                if member.name in VALUE_WORDS:
                    self.report(member, f"`{member.name}` is a keyword here; choose another name")
                elif other is None:
                    self.symbols.setdefault(member.name, member.where)
                elif not (isinstance(other, d.Fluent) and other.keyword == "given"):
                    self.report(member, f"`{member.name}` is already declared at {other.where}")

    def constant(self, tree: s.Expression, variables: Container[str] = ()) -> Value:
        """The value of an expression that no state affects; else raises NotConstant."""
        return constant(self, tree, variables)

    def given_value(self, name: str) -> tuple[Value, ...]:
        """Empty unless it is a `given` with a value for no arguments."""
        found = self.values.get(name)
        is_given = isinstance(found, d.Fluent) and found.keyword == "given"
        known = is_given and name not in self._resolving and self.stored(name).has_default
        return (self.stored(name).default,) if known else ()

    def is_built_in(self, tree: s.Reference, variables: Container[str] = ()) -> bool:
        """Whether it calls a function or makes a record. The domain's own name wins, but one that
        takes no arguments leaves room: beside `fluent pose`, `pose(1, 2, 0)` is still a pose."""
        name, own = tree.name, self.values.get(tree.name)
        if name not in FUNCTIONS and not self.record(name):
            return False
        if own is not None and own.parameters:
            return False
        return bool(tree.arguments) or not (own or name in variables or name in self.symbols)

    def record(self, name: str) -> Type | None:
        found = self._type_declarations.get(name)
        if found is None or not isinstance(found.type, s.RecordType):
            return None
        type_ = self._named_type(s.TypeName(found.where, name))
        return type_ if type_.records else None

    def fixed_type(self, tree: s.TypeSyntax, variables: Container[str] = ()) -> Type:
        """The type, if no state affects its members; else raises NotConstant."""
        if isinstance(tree, s.ItemsOf):
            raise NotConstant(tree, type_hint(tree))
        match tree:
            case s.OrNone(_, inner):
                return self.fixed_type(inner).union(types.NONE)
            case s.ListOf(_, element):
                return types.list_of(self.fixed_type(element))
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
            known = [*self._types, *self._type_declarations]
            self.report(tree, f"unknown type `{name}`{type_name_hint(name, known)}")
            return types.ANY
        if f"type {name}" in self._resolving:
            self.report(tree, f"the type `{name}` is defined by itself")
            return types.ANY
        self._resolving.add(f"type {name}")
        if isinstance(declaration.type, s.RecordType):
            meaning = self._record_type(name, declaration.type.fields)
        else:
            meaning = self.declared_type(declaration.type)
        is_plain = meaning is types.ANY or meaning in types.BUILT_IN_TYPES.values()
        self._types[name] = meaning if is_plain else meaning.named(name)
        return self._types[name]

    def _record_type(self, name: str, written: tuple[s.Variable, ...]) -> Type:
        fields: dict[str, Type] = {}
        for field in written:
            if field.name in fields:
                self.report(field, f"there are two fields called `{field.name}`")
            fields[field.name] = self.declared_type(field.type)
        return types.record(name, fields)

    def declared_type(self, tree: s.TypeSyntax | None) -> Type:
        try:
            return self.fixed_type(tree) if tree else types.ANY
        except NotConstant as error:
            self._report_not_constant(error)
            return types.ANY

    def declared_constant(self, tree: s.Expression, expected: Type) -> Value:
        try:
            value = self.constant(tree)
        except NotConstant as error:
            self._report_not_constant(error)
            return None
        if value not in expected:
            self.report(tree, f"expected {expected}, but this is `{show_briefly(value)}`")
        return value

    def _report_not_constant(self, error: NotConstant) -> None:
        tree = error.tree
        if error.cause:
            self.report(tree, error.cause)
        elif isinstance(tree, s.Reference) and tree.name not in (*self.values, *FUNCTIONS, NOW):
            hint = did_you_mean(tree.name, [*self.symbols, *self.values, "true", "false", "none"])
            advice = "; a symbol is declared by listing it in a type"
            self.report(tree, f"unknown name `{tree.name}`{hint or advice}")
        else:
            self.report(tree, "expected a constant: a number, a string, a symbol or a `given`")

    def widened(self, narrow: Type) -> Type:
        """The type that a user means who gives only a value."""
        if narrow.element is not None:
            return types.list_of(self.widened(narrow.element)) if not narrow.listed else narrow
        if narrow.whole or not narrow.listed:
            return narrow
        for wide in self._wide_types():
            if all(value in wide for value in narrow.listed):
                return wide
        return narrow

    def of_variable(self, first: Type) -> Type:
        """The type of a `var` with such a first value."""
        if first.kinds == {"int"}:
            return types.INT
        return first if first.name in self.type_names else self.widened(first)

    def procedure_with_result(
        self, tree: s.Expression, variables: Container[str]
    ) -> d.Procedure | None:
        """The one that the tree calls, unless its name is also a value's."""
        if not isinstance(tree, s.Reference):
            return None
        name, found = tree.name, self.invocables.get(tree.name)
        if not (isinstance(found, d.Procedure) and found.type) or self.record(name):
            return None
        if name in variables or name in self.symbols or name in self.values:
            takes_none = not getattr(self.values.get(name), "parameters", ())
            return found if takes_none and tree.arguments else None
        return found

    def type_of_values(self, values: Iterable[Value]) -> Type:
        listed, inside, type_ = [], [], types.NOTHING
        for value in values:
            if type(value) is Items:
                inside.append(value)
            elif type(value) in (Pose, Record):
                found = types.POSE if type(value) is Pose else self.record(value.type_name)
                type_ = type_ if value in type_ else type_.union(found or types.ANY)
            else:
                listed.append(value)
        if inside:
            type_ = type_.union(types.list_of(self.type_of_values(chain(*inside))))
        return type_.union(types.enumeration(listed)) if listed else type_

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
            self._stored[name] = work_out(self, declaration)
            self._resolving.remove(name)
        return self._stored[name]

    def reachable(self, *trees: object) -> set[str]:
        """Every name that the trees use, also through definitions, procedures and actions."""
        found: set[tuple[str, bool]] = set()
        pending = self._used_by(*trees)
        while pending:
            found.add(use := pending.pop())
            name, is_called = use
            meant = self.invocables.get(name) if is_called else self.values.get(name)
            pending |= self._used_by(meant) - found
        return {name for name, _ in found}

    def _used_by(self, *trees: object) -> set[tuple[str, bool]]:
        """Each name, and whether it is called: the place `dock` is not the action `dock`."""
        used: set[tuple[str, bool]] = set()
        for node in s.walk(*trees):
            if isinstance(node, s.Reference):
                is_value = node.name in self.values or node.name in self.symbols
                used.add((node.name, not is_value or bool(self.procedure_with_result(node, ()))))
            elif isinstance(node, s.Achieve):
                # Its plan may have any task action.
                actions = d.only(d.Action, self.declarations)
                used |= {
                    (a.name, True) for a in actions if a.keyword != "event" and not a.maintenance
                }
            elif not isinstance(node, s.Expression):
                parts = vars(node)
                for call in (parts.get("call"), parts.get("fallback"), *parts.get("parents", ())):
                    used |= {(call.name, True)} if call else set()
        return used
