"""What only a domain's own names decide: they win over newer words of the language."""

from collections.abc import Container
from typing import Any

from golog_executive.language import syntax as s


def as_meant(trees: Any, invocables: Container[str], types: Container[str]) -> Any:
    """A call of an unknown `break` is the statement, and a name after `in` may be a list's."""

    def values(tree: s.TypeSyntax) -> s.TypeSyntax:
        if isinstance(tree, s.TypeName) and tree.name not in types:
            return s.ItemsOf(tree.where, s.Reference(tree.where, tree.name, ()))
        return tree

    def meant(tree: s.Syntax) -> s.Syntax:
        if isinstance(tree, s.Invoke) and tree.verb is None and tree.call.name not in invocables:
            return _statement(tree.call) or tree
        if isinstance(tree, s.Member):
            return s.Member(tree.where, tree.value, values(tree.type))
        if isinstance(tree, s.Selection):
            variables = (
                s.Variable(each.where, each.name, each.type and values(each.type), each.says_in)
                for each in tree.variables
            )
            return s.Selection(tree.where, tuple(variables), tree.condition)
        return tree

    return s.rewritten(trees, meant)


def _statement(call: s.Reference) -> s.Statement | None:
    match call:
        case s.Reference(where, "achieve", (goal,)):
            return s.Achieve(where, goal)
        case s.Reference(where, "return", (value,)):
            return s.Exit(where, "return", value)
        case s.Reference(where, "break" | "continue" | "return" as word, ()):
            return s.Exit(where, word, None)
    return None
