"""Names compiled nodes by their place in the source, so that they can be found again."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, Protocol, runtime_checkable
from weakref import WeakKeyDictionary

from golog_executive.indigolog.prolog.tokens import tokens
from golog_executive.language.source import Location, Source
from golog_executive.language.values import Value
from golog_executive.programs.steps import Node
from golog_executive.runtime.journal.tags import CONSTRUCTS
from golog_executive.tasks.domain import Domain

_TAGS = {kind: tag for tag, kind in CONSTRUCTS.items()}


class NodeName(NamedTuple):
    # The path of a domain file, or the text of a task.
    within: str | Source
    line: int
    column: int
    construct: str
    # Tells apart nodes that agree in all the above.
    rank: int


@runtime_checkable
class NamesItsNodes(Protocol):
    """A domain that compiles nodes while it runs, which therefore have no one place."""

    def name_of(self, node: Node) -> Value: ...

    def node_named(self, name: Value) -> Node: ...


class NodeNames:
    """With `earlier`, the same domain in another layout, it reads the names and places of that.

    What it finds is always of `domain`.
    """

    def __init__(self, domain: Domain, earlier: Domain | None = None) -> None:
        self.domain, self.sources = domain, tuple(domain.sources)
        self._files = tuple(earlier.sources) if earlier else self.sources
        self._namer = domain if isinstance(domain, NamesItsNodes) else None
        self._in_domain = {} if self._namer else dict(_named(domain.roots()))
        names = dict(_named(earlier.roots())) if earlier and not self._namer else self._in_domain
        self._by_name = dict(zip(names.values(), self._in_domain, strict=True))
        self._moved: dict[Location, Location] = {}
        if earlier and self._namer:
            self._moved = _moved_tokens(self._files[0], self.sources[0])
        elif earlier:
            self._moved = {a.where: b.where for a, b in zip(names, self._in_domain, strict=True)}
        self._in_tasks: WeakKeyDictionary[Node, NodeName] = WeakKeyDictionary()
        # Tasks have to be compiled with this, or their nodes have no names.
        self.compile = lru_cache(maxsize=256)(self._compile)

    def name(self, node: Node) -> tuple[Value, ...]:
        """Raises KeyError for a node from elsewhere."""
        if self._namer:
            return (self._namer.name_of(node),)
        return self._in_domain.get(node) or self._in_tasks[node]

    def finder(self) -> Callable[..., Node]:
        """A function from a name's parts to its node, which compiles each task's text once."""
        found: dict[NodeName, Node] = {}
        return lambda *parts: self._find(parts, found)

    def file(self, index: int) -> Source:
        return self._files[index]

    def place(self, source: Source, line: int, column: int) -> Location:
        where = Location(source, line, column)
        return self._moved.get(where, where)

    def _find(self, parts: tuple[Value, ...], found: dict[NodeName, Node]) -> Node:
        if self._namer:
            return self._namer.node_named(*parts)
        name = NodeName(*parts)
        if isinstance(name.within, str):
            return self._by_name[name]
        if name not in found:
            nodes = _reachable([self.compile(name.within.text)], self._in_domain)
            found.update((self._in_tasks[node], node) for node in nodes)
        return found[name]

    def _compile(self, text: str) -> Node:
        root = self.domain.compile_program(text)
        if not self._namer:
            self._in_tasks.update(_named([root], self._in_domain, Source("", text)))
        return root


def _reachable(roots: Iterable[Node], known: Container[Node]) -> Iterator[Node]:
    seen, pending = set(), list(roots)[::-1]
    while pending:
        node = pending.pop()
        if node not in seen and node not in known:
            seen.add(node)
            yield node
            pending.extend(reversed(node.children))


def _named(
    roots: Iterable[Node], known: Container[Node] = (), task: Source | None = None
) -> Iterator[tuple[Node, NodeName]]:
    ranks: Counter[object] = Counter()
    for node in _reachable(roots, known):
        source, line, column = node.where
        place = task or source.path, line, column, _TAGS.get(type(node), "")
        yield node, NodeName(*place, ranks[place])
        ranks[place] += 1


def _moved_tokens(earlier: Source, later: Source) -> dict[Location, Location]:
    """Where each token of a Prolog text has gone, if its clause still has the same tokens."""
    old, new = _clauses(earlier), _clauses(later)
    return {a: b for key in old.keys() & new for a, b in zip(old[key], new[key], strict=False)}


def _clauses(source: Source) -> dict[tuple[Value, ...], list[Location]]:
    places: dict[tuple[Value, ...], list[Location]] = {}
    clause = []
    for token in tokens(source):
        clause.append(token)
        if token.kind == "end":
            key = tuple(None if each.kind == "variable" else each.value for each in clause)
            places.setdefault(key, []).extend(each.where for each in clause)
            clause = []
    return places
