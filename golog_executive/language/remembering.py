"""Gives each instance of a promise its own remembered values."""

from typing import Any

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s


def with_own_values(promise: d.Promise) -> d.Promise:
    """In `promise hand(a: side)`, `remembers left` declares `left(a)`, and `left` means that."""
    names = {each.name for each in d.only(d.Fluent, promise.clauses)}
    if not names or not promise.parameters:
        return promise

    def rewritten(tree: Any) -> Any:
        if type(tree) is tuple:
            return tuple(map(rewritten, tree))
        if isinstance(tree, s.Reference) and tree.name in names and not tree.arguments:
            own = tuple(s.Reference(tree.where, each.name, ()) for each in promise.parameters)
            return s.Reference(tree.where, tree.name, own)
        if isinstance(tree, d.Fluent):
            return d.Fluent(**{**vars(tree), "parameters": promise.parameters})
        if isinstance(tree, s.Invoke | s.NewTask | d.Trigger):
            # Actions have a name space of their own.
            call = s.Reference(tree.call.where, tree.call.name, rewritten(tree.call.arguments))
            return type(tree)(**{**parts(tree), "call": call})
        return type(tree)(**parts(tree)) if isinstance(tree, s.Syntax) else tree

    def parts(tree: s.Syntax) -> dict[str, Any]:
        return {name: rewritten(part) for name, part in vars(tree).items()}

    return d.Promise(promise.where, promise.name, promise.parameters, rewritten(promise.clauses))
