"""Statements that look like calls. They are calls in a domain that declares such a name."""

from collections.abc import Container
from typing import Any

from golog_executive.language import syntax as s


def with_new_words(trees: Any, own_names: Container[str]) -> Any:
    """The trees, with each such call as the statement that it stands for."""

    def statement(tree: s.Syntax) -> s.Syntax:
        if isinstance(tree, s.Invoke) and tree.verb is None and tree.call.name not in own_names:
            match tree.call:
                case s.Reference(where, "achieve", (goal,)):
                    return s.Achieve(where, goal)
        return tree

    return s.rewritten(trees, statement)
