"""The lookahead: every action that a remaining program could come to, with its known arguments."""

from collections import Counter
from functools import lru_cache

from golog_executive.programs.running import Running, all_frames
from golog_executive.programs.steps import Node, Program
from golog_executive.situation.state import Env, Pattern

# A node that is reached with more environments than this, as in a recursion, loses them.
_MAX_ENVIRONMENTS = 16


def may_perform(program: Program) -> frozenset[Pattern]:
    patterns: set[Pattern] = set()
    for node, env in all_frames(program):
        for part in node.ahead(env) if isinstance(node, Running) else ((node, env),):
            patterns.update((part,) if isinstance(part, Pattern) else _reachable(*part))
    return frozenset(patterns)


def forget_lookaheads() -> None:
    """The cache would keep a domain alive that is no longer used."""
    _reachable.cache_clear()


@lru_cache(maxsize=4096)
def _reachable(root: Node, env: Env) -> frozenset[Pattern]:
    patterns: set[Pattern] = set()
    seen, pending, visits = {(root, env)}, [(root, env)], Counter[Node]()
    while pending:
        node, env = pending.pop()
        for part in node.ahead(env):
            if isinstance(part, Pattern):
                patterns.add(part)
                continue
            child = part[0]
            if part not in seen and visits[child] >= _MAX_ENVIRONMENTS:
                part = child, ()  # noqa: PLW2901
            if part not in seen:
                visits[child] += 1
                seen.add(part)
                pending.append(part)
    return frozenset(patterns)
