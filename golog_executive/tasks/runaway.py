"""Notices programs that would use up the processor or the memory."""

from golog_executive.programs.running import all_frames
from golog_executive.programs.steps import Program
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import State

MAX_FRAMES = 10_000
STEPS_BETWEEN_SIZE_CHECKS = 1024
_SILENT_STEPS_UNWATCHED = 64
# How the status of a task ends that goes round in a circle.
SPINNING = "never acts"


class RunawayGuard:
    def __init__(self) -> None:
        self.silent_steps = 0
        self._landmark: tuple[Program, State] | None = None

    def passes(self, program: Program, state: State) -> bool:
        """Counts a silent step, unless it closes a circle, which `goes_round` is then to find."""
        if self.goes_round(program, state):
            self.silent_steps -= 1
            return False
        return True

    def goes_round(self, program: Program, state: State) -> bool:
        """After a silent step: whether such steps alone have led back here (Brent's method)."""
        self.silent_steps = steps = self.silent_steps + 1
        if steps < _SILENT_STEPS_UNWATCHED:
            return False
        if steps & (steps - 1) == 0:
            self._landmark = program, state
            return False
        assert self._landmark is not None
        return state == self._landmark[1] and _same(program, self._landmark[0])


def _same(first: Program, second: Program) -> bool:
    # Comparing the chains as tuples would recurse once per frame.
    while first is not second:
        if not first or not second or first[:2] != second[:2]:
            return False
        first, second = first[2], second[2]
    return True


def check_size(steps_taken: int, program: Program) -> None:
    if steps_taken % STEPS_BETWEEN_SIZE_CHECKS or not program:
        return
    if sum(1 for _ in all_frames(program)) > MAX_FRAMES:
        node = getattr(program[0], "origin", program[0])
        message = f"endless recursion: more than {MAX_FRAMES:,} calls or threads are unfinished"
        raise EvaluationError(node.where, message)
