"""Finds properties that hold for a dull reason, and so may not say what their author meant."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from golog_executive.errors import GologError
from golog_executive.language import syntax as s
from golog_executive.language.parser import parse_formula
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Source
from golog_executive.language.values import Value
from golog_executive.runtime.verifier.claims import Claim, Property
from golog_executive.runtime.verifier.moves import EVENT, Move
from golog_executive.runtime.verifier.properties import applies
from golog_executive.runtime.verifier.situations import Situation
from golog_executive.situation.reads import Read, observed
from golog_executive.situation.state import Formula, State
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain
from golog_executive.tasks.workspace import PROGRAM_FAULTS


class Stakes:
    """Each suspicion is dropped at the first situation that refutes it."""

    def __init__(self, domain: Domain, claim: Claim) -> None:
        self._domain, self._responses = domain, claim.responses
        invariants = [each for each in claim.properties if each.kind == "invariant"]
        # What each invariant has read in the first state.
        self._unchanged: dict[Property, dict[Read, Value] | None] = dict.fromkeys(invariants)
        # Parts that have been true by themselves so far, and make the rest needless.
        self._sufficient = [
            (each, *part) for each in invariants for part in _alternatives(each.text, domain)
        ]
        self._unasked = [each for each in claim.properties if each.kind != "invariant"]
        self._never_owed = set(range(len(claim.responses)))
        self._never_raised = set(self._never_owed)

    def see_beliefs(self, beliefs: State) -> None:
        for each, first in list(self._unchanged.items()):
            read = self._read_by(each.holds, beliefs)
            self._unchanged[each] = read
            if first is not None and read != first:
                del self._unchanged[each]
        if self._sufficient:
            self._sufficient = [each for each in self._sufficient if self._holds(each[2], beliefs)]

    def see(self, situation: Situation, at_rest: bool, moves: Iterable[Move]) -> None:
        if self._unasked and at_rest:
            self._unasked = [each for each in self._unasked if not applies(each, situation)]
        if self._never_owed:
            self._never_owed -= {number for number, _ in situation.circumstances.owed}
            for move in moves:
                matching = (n for n, r in enumerate(self._responses) if r.event.matches(move.call))
                self._never_raised.difference_update(matching if move.kind == EVENT else ())

    def doubts(self) -> Iterator[str]:
        reasons = dict.fromkeys(self._unchanged, "nothing that it reads ever changes")
        for each, text, _ in reversed(self._sufficient):
            reasons[each] = text
        for each in self._unasked:
            reasons[each] = f"no run ends{' with all tasks finished' * (each.kind == 'goal')}"
        for each, reason in reasons.items():
            yield f"`{each.kind} {each.text}` is never at stake: {reason}"
        for number in sorted(self._never_owed):
            response, never = self._responses[number], number in self._never_raised
            reason = "never happens" if never else "always finds it true"
            yield f"`{response.text}` is never at stake: `{response.event.name}` {reason}"

    def _holds(self, formula: Formula, state: State) -> bool:
        self._domain.theory.effort.renew()
        try:
            return bool(formula((), state))
        except PROGRAM_FAULTS:
            return False

    def _read_by(self, formula: Formula, state: State) -> dict[Read, Value]:
        self._holds(formula, watched := observed(state))
        return {
            (slot, key): state[slot] if key is None else state[slot].get(key, formula)
            for slot, key in watched.reads
        }


def _alternatives(text: str, domain: Domain) -> list[tuple[str, Formula]]:
    """For each condition that would make a conjunct true alone: words for that, and its formula."""
    found = []
    with suppress(GologError):
        if isinstance(domain, GologDomain):
            for conjunct in _split(parse_formula(Source("", text)), "and"):
                ways = _ways(conjunct)
                for way in ways if len(ways) > 1 else ():
                    words = f"`{print_expression(way)}` always holds"
                    if isinstance(way, s.Unary):
                        words = f"`{print_expression(way.operand)}` never holds"
                    found.append((words, domain.compile_condition(print_expression(way))))
    return found


def _split(tree: s.Expression, operator: str) -> list[s.Expression]:
    if isinstance(tree, s.Binary) and tree.operator == operator:
        return _split(tree.left, operator) + _split(tree.right, operator)
    return [tree]


def _negated(tree: s.Expression) -> s.Expression:
    return tree.operand if isinstance(tree, s.Unary) else s.Unary(tree.where, "not", tree)


def _ways(tree: s.Expression) -> list[s.Expression]:
    match tree:
        case s.Binary(_, left, "or", right):
            return _ways(left) + _ways(right)
        case s.Binary(_, left, "implies", right):
            return [_negated(left), *_ways(right)]
        case s.Unary(_, "not", s.Binary(_, _, "and") as both):
            return [*map(_negated, _split(both, "and"))]
        case s.Quantified(where, "forall", selection, s.Expression() as body):
            some = s.Quantified(where, "exists", selection, None)
            inner = [s.Quantified(where, "forall", selection, way) for way in _ways(body)]
            return [_negated(some), *inner] if selection.condition else [*inner]
    return [tree]
