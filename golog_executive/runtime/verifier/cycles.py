"""Finds a cycle in a graph that is given by its successor function."""

from collections.abc import Callable, Iterable


def find_cycle(starts: Iterable[int], successors: Callable[[int], Iterable[int]]) -> list[int]:
    """Its nodes in order, the first one repeated at the end. Empty if there is none."""
    done: set[int] = set()
    for start in starts:
        # The path from the start, with the successors that are still to be tried.
        path = {} if start in done else {start: iter(successors(start))}
        while path:
            node = next(reversed(path))
            for successor in path[node]:
                if successor in path:
                    nodes = list(path)
                    return [*nodes[nodes.index(successor) :], successor]
                if successor not in done:
                    path[successor] = iter(successors(successor))
                    break
            else:
                path.popitem()
                done.add(node)
    return []
