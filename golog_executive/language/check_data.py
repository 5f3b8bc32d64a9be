"""Works out the types of expressions with lists, records, poses and strings."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING

from golog_executive.language import habits, types
from golog_executive.language import syntax as s
from golog_executive.language.constants import NotConstant, field_values, function_arguments
from golog_executive.language.operators import FUNCTIONS
from golog_executive.language.parts import POSE_FIELDS
from golog_executive.language.printer import print_expression
from golog_executive.language.source import did_you_mean
from golog_executive.language.types import ANY, INT, LIST, NOTHING, REAL, STRING, Type

if TYPE_CHECKING:
    from golog_executive.language.check_expressions import ExpressionChecker, Scope

_SORTABLE = Type("a number or a string", ["int", "real", "string", "symbol"])


class DataChecker:
    def __init__(self, checker: ExpressionChecker) -> None:
        self._checker, self._report = checker, checker.report
        self._type_of, self._expect = checker.type_of, checker.expect

    def type_of(self, tree: s.Expression, scope: Scope) -> Type:
        match tree:
            case s.ListLiteral(_, items):
                return types.list_of(self._of_items(items, scope))
            case s.Comprehension(_, item, selection, key):
                inner = self._checker.select(selection, scope)
                for each in key.items if isinstance(key, s.ListLiteral) else filter(None, [key]):
                    self._expect(each, _SORTABLE, inner)
                return types.list_of(self._type_of(item, inner))
            case s.Field(_, owner, field):
                return self._field(tree, self._type_of(owner, scope), field)
            case s.Index(_, owner, index):
                element = self.element(owner, scope)
                self._index(index, scope)
                return element
            case s.Slice(_, owner, first, end):
                for each in filter(None, (first, end)):
                    self._index(each, scope)
                whole = self._expect(owner, FUNCTIONS["len"].forms[0][0], scope)
                return STRING if whole.finite else whole
            case s.Method():
                return self._method(tree, scope)
        assert isinstance(tree, s.Named)
        self._report(tree, "only a record's fields are given by name; leave the name out")
        return ANY

    def _of_items(self, items: tuple[s.Expression, ...], scope: Scope) -> Type:
        # One union for each item would take quadratic time.
        literals = [each.value for each in items if isinstance(each, s.Literal)]
        others = [self._type_of(each, scope) for each in items if not isinstance(each, s.Literal)]
        literals += [
            value
            for each in others
            if len(each.listed) == 1 and each.finite
            for value in each.listed
        ]
        wide = {each.name: each for each in others if not (len(each.listed) == 1 and each.finite)}
        return reduce(
            Type.union, wide.values(), types.enumeration(literals) if literals else NOTHING
        )

    def element(self, tree: s.Expression, scope: Scope) -> Type:
        """The type of a list's items."""
        element = self._expect(tree, LIST, scope).element
        return ANY if element is None or element is NOTHING else element

    def _index(self, tree: s.Expression, scope: Scope) -> None:
        if self._expect(tree, INT, scope) is not ANY and isinstance(tree, s.Unary):
            self._report(tree, "an index starts at 0; the last item is `xs[len(xs) - 1]`")

    def _field(self, tree: s.Expression, owner: Type, field: str) -> Type:
        if owner is ANY:
            return ANY
        kinds: list[Mapping[str, Type]] = [*owner.records.values()]
        kinds += [POSE_FIELDS] if "pose" in owner.whole else []
        if found := [fields[field] for fields in kinds if field in fields]:
            return reduce(Type.union, found)
        known = [name for fields in kinds for name in fields]
        hint = "" if owner.records else habits.advice(habits.MEMBERS, field)
        hint = hint or did_you_mean(field, known) or (f"; it has {', '.join(known)}" * bool(known))
        self._report(tree, f"{owner} has no field `{field}`{hint}")
        return ANY

    def _method(self, tree: s.Method, scope: Scope) -> Type:
        owner = self._type_of(tree.owner, scope)
        if tree.method != "with":
            hint = habits.advice(habits.MEMBERS, tree.method) or "; the only one is `with`"
            self._report(tree, f"there is no method `{tree.method}`{hint}")
            return ANY
        if tree.arguments and all(isinstance(each, s.Named) for each in tree.arguments):
            for change in tree.arguments:
                assert isinstance(change, s.Named)
                self._expect(change.value, self._field(change, owner, change.field), scope)
            self._checker.types_of[id(tree)] = owner
            return owner
        if len(tree.arguments) == 2 and "list" in owner.whole:
            self._index(tree.arguments[0], scope)
            new = self._expect(
                tree.arguments[1], self._checker.names.widened(owner).element or ANY, scope
            )
            return owner if new is ANY else owner.union(types.list_of(new), owner.name)
        self._report(tree, "write `t.with(field: value)`, or for a list `xs.with(index, value)`")
        return ANY

    def call(self, tree: s.Reference, scope: Scope) -> Type:
        """Of a built-in function, or of a record's name."""
        record = self._checker.names.record(tree.name)
        try:
            if record:
                fields = record.records[tree.name]
                arguments = list(zip(field_values(tree, fields), fields.values(), strict=True))
            else:
                arguments = function_arguments(tree)
        except NotConstant as error:
            of_list = tree.name in ("min", "max") and len(tree.arguments) == 1
            hint = f"; for a list, write `{tree.name} x in xs of x`" if of_list else ""
            self._report(error.tree, error.cause + hint)
            return ANY
        found = [self._expect(argument, expected, scope) for argument, expected in arguments]
        return record or FUNCTIONS[tree.name].result or number_type(found)

    def joined(self, tree: s.Binary, left: Type, right: Type) -> Type | None:
        """The type of a `+` of strings or of lists; None for one of numbers."""
        for kind, whole in (("list", LIST), ("string", STRING)):
            having = [each for each in (left, right) if kind in each.kinds and each is not ANY]
            if not having or (left.overlaps(REAL) and right.overlaps(REAL)):
                continue
            for side, type_ in ((tree.left, left), (tree.right, right)):
                if not whole.overlaps(type_):
                    text = print_expression(side)
                    better = f"[{text}]" if whole is LIST else f"text({text})"
                    self._report(side, f"`+` needs a {kind} on both sides; write `{better}`")
                    return ANY
            if whole is STRING:
                return STRING
            return types.list_of((left.element or ANY).union(right.element or ANY))
        return None


def number_type(operands: list[Type]) -> Type:
    if ANY in operands:
        return ANY
    return REAL if any("real" in each.kinds for each in operands) else INT
