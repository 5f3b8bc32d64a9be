"""Finds the counterpart of each compiled node in an edited domain.

A domain's code falls into pieces: procedures, the two programs of each promise, constraints, and
the text of each task. A node has a counterpart if its piece reads the same as before.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language.printer import print_lines
from golog_executive.language.source import Location, ProgramError
from golog_executive.language.types import Type
from golog_executive.programs.control import Call
from golog_executive.programs.steps import Node
from golog_executive.runtime.editing.values import Misfit
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

TASK_TEXT = "its own text"


@dataclass(frozen=True)
class Former(Node):
    """Stands for the place at which an action was started, once that place is gone."""

    where: Location


class Version(NamedTuple):
    """A piece as one domain has it."""

    root: Node
    # Equal if the piece reads the same.
    wording: object
    parameters: tuple[Type, ...] = ()


@dataclass(eq=False)
class Piece:
    # Such as "the procedure `go`".
    title: str
    old: Version
    # Raises Misfit if the text of a task no longer compiles.
    find_new: Callable[[], Version | None]
    is_call: Callable[[Node], bool]

    @cached_property
    def new(self) -> Version | None:
        return self.find_new()

    @property
    def fate(self) -> str:
        """Empty if it reads the same."""
        if self.new is None:
            return "is gone"
        return "" if self.new.wording == self.old.wording else "has changed"

    @cached_property
    def nodes(self) -> list[Node]:
        return list(self._below(self.old.root))

    @cached_property
    def counterparts(self) -> dict[Node, Node]:
        """The same words can compile to other nodes, as when an action has become a procedure."""
        pairs: dict[Node, Node] = {}
        pending = [(self.old.root, self.new.root)] if self.new and not self.fate else []
        while pending:
            old, new = pending.pop()
            if old not in pairs:
                pairs[old] = new
                if type(old) is type(new) and not self.is_call(old):
                    alike = len(old.children) == len(new.children)
                    pending += zip(old.children, new.children, strict=True) if alike else ()
        return pairs

    def twin_of(self, node: Node) -> Node:
        """Among its own nodes, for one from another compilation of the same text."""
        alike = [n for n in self.nodes if type(n) is type(node) and n.where == node.where]
        size = sum(1 for _ in self._below(node)) if len(alike) > 1 else 0
        return next(n for n in alike if not size or sum(1 for _ in self._below(n)) == size)

    def _below(self, root: Node) -> Iterator[Node]:
        seen, pending = {root}, [root]
        while pending:
            yield (node := pending.pop())
            for child in () if self.is_call(node) else node.children:
                if child not in seen:
                    seen.add(child)
                    pending.append(child)


class Pieces(ABC):
    """Those of the old domain. `compile_new` is for the texts of tasks."""

    def __init__(self, old: Domain, compile_new: Callable[[str], Node]) -> None:
        self._old, self._compile_new = old, compile_new
        self._texts: dict[str, Piece] = {}

    @abstractmethod
    def locate(self, node: Node) -> tuple[Piece, Node]:
        """The piece of an old node, and the node as that piece has it."""

    @abstractmethod
    def is_call(self, node: Node) -> bool:
        """Whether its children belong to other pieces."""

    def counterpart(self, node: Node, same_kind: bool = False) -> Node:
        """Raises Misfit."""
        if isinstance(node, Former):
            return node
        piece, node = self.locate(node)
        if piece.fate:
            raise Misfit(f"it stands inside {piece.title}, which {piece.fate}")
        new = piece.counterparts.get(node)
        if new is None or (same_kind and type(new) is not type(node)):
            raise Misfit(f"it stands inside {piece.title}, where a name has another meaning now")
        return new

    def compiled(self, text: str) -> Node:
        """For the new domain. Raises Misfit."""
        try:
            return self._compile_new(text)
        except ProgramError as error:
            raise Misfit(error.problems[0].message) from None
        except GologError as error:
            raise Misfit(str(error)) from None

    def of_text(self, text: str) -> Piece:
        if text not in self._texts:
            old = Version(self._old.compile_program(text), text)
            self._texts[text] = Piece(
                TASK_TEXT, old, lambda: Version(self.compiled(text), text), self.is_call
            )
        return self._texts[text]


class GologPieces(Pieces):
    def __init__(self, old: GologDomain, new: Domain, compile_new: Callable[[str], Node]) -> None:
        super().__init__(old, compile_new)
        later = dict(_versions(new)) if isinstance(new, GologDomain) else {}
        self._by_node: dict[Node, Piece] = {}
        for key, version in _versions(old):
            piece = Piece(key[0], version, lambda k=key: later.get(k), self.is_call)  # type: ignore[misc]
            self._by_node.update(dict.fromkeys(piece.nodes, piece))

    def is_call(self, node: Node) -> bool:
        return isinstance(node, Call)

    def locate(self, node: Node) -> tuple[Piece, Node]:
        if node in self._by_node:
            return self._by_node[node], node
        piece = self.of_text(node.where.source.text)
        return piece, piece.twin_of(node)


def _versions(domain: GologDomain) -> Iterator[tuple[tuple[str, object], Version]]:
    """Each with its title, and what tells it from others of that title."""
    names = domain.checker.names
    for tree in d.only(d.Procedure, names.declarations):
        version = Version(
            domain.procedures[tree.name], print_lines([tree]), names.parameter_types(tree)
        )
        yield (f"the procedure `{tree.name}`", ""), version
    for name, tree_ in names.promises.items():
        promise, own = domain.promises.by_name[name], tuple(p.name for p in tree_.parameters)
        for root, *keywords in ((promise.postpone, "postpone"), (promise.keep, "keep", "restore")):
            clauses = [c for c in tree_.clauses if getattr(c, "keyword", "") in keywords]
            version = Version(root, (own, print_lines(clauses)), promise.parameters)
            yield (f"the `{keywords[0]}` of the promise `{name}`", ""), version
    seen: list[str] = []
    for rule, checked in zip(domain.rules.all, domain.checker.constraints, strict=True):
        seen.append(wording := print_lines([checked.tree]))
        key = f"the constraint `{rule.text}`", (wording, seen.count(wording))
        yield key, Version(rule, (rule.shape, rule.positions))
    if domain.handover:
        yield ("`handover automatic`", ""), Version(domain.handover.node, "")
