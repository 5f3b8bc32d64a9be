"""Judges a situation by the claim's properties."""

from collections.abc import Iterable
from typing import NamedTuple

from golog_executive.runtime.verifier.choices import view_of
from golog_executive.runtime.verifier.claims import Claim, Property
from golog_executive.runtime.verifier.situations import Owed, Situation
from golog_executive.situation.state import ActionCall, State, with_slot
from golog_executive.situation.theory import Theory
from golog_executive.tasks import life
from golog_executive.tasks.workspace import PROGRAM_FAULTS, describe_fault

DEADLOCK, FAILED, ENDLESS = "deadlock", "failed", "endless"
# Of an invariant, and of a property that is about the end.
BROKEN, MISSED = "broken", "missed"
# Of a response: it has a longest time, which is too long; or it has none.
LATE, NEVER = "late", "never"


class Fault(NamedTuple):
    kind: str
    text: str = ""
    # The formula that is false at the end of the run.
    condition: str = ""


class Judge:
    def __init__(self, theory: Theory, claim: Claim) -> None:
        self._theory, self._claim = theory, claim
        self.invariants = [each for each in claim.properties if each.kind == "invariant"]

    def beliefs(self, situation: Situation) -> State:
        """As a query sees them: with the remembered values of the task that has the robot."""
        configuration, theory = situation.configuration, self._theory
        state = view_of(configuration.task, situation)
        if not theory.reads_idle:
            return state
        idle = all(task.phase is life.SLEEPING for task in configuration.tasks)
        return with_slot(state, theory.idle_slot, idle)

    def broken_invariant(self, beliefs: State) -> Fault | None:
        return self._first_false(self.invariants, beliefs, BROKEN)

    def fault(self, situation: Situation, beliefs: State, at_rest: bool) -> Fault | None:
        """Other than a broken invariant."""
        if failed := situation.circumstances.failed:
            return Fault(FAILED, f"task {failed} fails, although no action did")
        if not at_rest:
            return None
        if situation.configuration.tasks and not self._claim.may_wait:
            return Fault(DEADLOCK)
        owed = (each for each in self._claim.properties if applies(each, situation))
        return self._first_false(owed, beliefs, MISSED)

    def _first_false(self, wanted: Iterable[Property], beliefs: State, how: str) -> Fault | None:
        for kind, text, holds in wanted:
            self._theory.effort.renew()
            try:
                if not holds((), beliefs):
                    return Fault(how, f"`{kind} {text}` does not hold", text)
            except PROGRAM_FAULTS as error:
                return Fault(how, f"`{kind} {text}` has no value: {describe_fault(error)}", text)
        return None

    def owed(self, situation: Situation, events: Iterable[ActionCall]) -> tuple[Owed, ...]:
        """The responses that are still to come. Of equal ones, the oldest is the one to watch."""
        raised = [
            (number, tuple(call.arguments[position] for position in response.variables))
            for call in events
            for number, response in enumerate(self._claim.responses)
            if response.event.matches(call)
        ]
        if not (raised or situation.circumstances.owed):
            return ()
        beliefs, wanted = self.beliefs(situation), (*situation.circumstances.owed, *raised)
        return tuple(each for each in dict.fromkeys(wanted) if not self._is_met(each, beliefs))

    def _is_met(self, owed: Owed, beliefs: State) -> bool:
        self._theory.effort.renew()
        try:
            return bool(self._claim.responses[owed[0]].holds(owed[1], beliefs))
        except PROGRAM_FAULTS:
            return False


def applies(wanted: Property, end: Situation) -> bool:
    """Whether it is a property of the end of a run, and of this one."""
    now = end.circumstances
    return not now.belated and wanted.kind in (("finally",) if now.spoiled else ("finally", "goal"))
