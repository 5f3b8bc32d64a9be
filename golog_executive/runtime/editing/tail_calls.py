"""Finds the changed procedures that a task stands in although it has no frame of them.

A call at the very end of a procedure leaves no frame behind. Had the edit put something after that
call, the task would skip it without a word.
"""

from collections.abc import Iterable, Sequence

from golog_executive.programs import control
from golog_executive.programs.concurrency import RepeatConcurrently
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.running import Running
from golog_executive.programs.steps import Node, Program, frames
from golog_executive.runtime.editing.pieces import Former, Piece, Pieces
from golog_executive.runtime.editing.values import Misfit

_LOOPS = control.While, control.Repeat, control.Whenever, RepeatConcurrently


def check_callers(pieces: Pieces, program: Program, entries: Sequence[Node]) -> None:
    """`entries` are the nodes whose running can have left this program. Raises Misfit."""
    for node, _ in reversed(list(frames(program))):
        origin = node.origin if isinstance(node, Running) else node
        if isinstance(node, Interlude):
            check_callers(pieces, node.held, entries)
            check_callers(pieces, node.body, origin.children)
        elif not isinstance(origin, Former):
            piece, origin = pieces.locate(origin)
            if origin not in entries:
                _check_ways(pieces, entries, piece)
            for part in node.parts if isinstance(node, Running) else ():
                check_callers(pieces, part, origin.children)
            entries = _before(piece, origin, is_under_way=origin is not node)


def _before(piece: Piece, node: Node, is_under_way: bool) -> list[Node]:
    """What may run with this node as the next frame."""
    thens = (each for each in piece.nodes if isinstance(each, control.Then))
    earlier = [then.children[0] for then in thens if then.children[1] is node]
    rounds = isinstance(node, _LOOPS) or (is_under_way and isinstance(node, control.For))
    return [*earlier, *(node.children if rounds else ())]


def _check_ways(pieces: Pieces, entries: Sequence[Node], goal: Piece) -> None:
    """Follows the tail calls from the entries, and notes the first changed piece on each way."""
    pending: list[tuple[Node, Piece | None]] = [(node, None) for node in entries]
    seen, passed = set(pending), set()
    while pending:
        node, changed = pending.pop()
        is_call = pieces.is_call(node)
        for child in _last_parts(node):
            piece = pieces.locate(child)[0] if is_call else None
            if piece is goal:
                passed.add(changed)
            elif (way := (child, changed or (piece if piece and piece.fate else None))) not in seen:
                seen.add(way)
                pending.append(way)
    if culprits := sorted(filter(None, passed), key=lambda piece: piece.title):
        verb = "may stand" if len(passed) > 1 else "stands"
        raise Misfit(f"it {verb} inside {culprits[0].title}, which {culprits[0].fate}")


def _last_parts(node: Node) -> Iterable[Node]:
    if isinstance(node, control.Then):
        return node.children[1:]
    return () if isinstance(node, _LOOPS) else node.children
