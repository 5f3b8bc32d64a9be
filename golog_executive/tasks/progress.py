"""What came of asking for a step."""

from enum import Enum


class Progress(Enum):
    STEPPED = "stepped"
    THINKING = "thinking"
    WAITING = "waiting"
    # The runner asks the scheduler for a change of phase.
    FINISHED = "finished"
    SLEEPY = "sleepy"
    LACKS_PROMISE = "lacks a promise"
    GIVES_WAY = "gives way"


# Reaching a member through its class is slow before Python 3.12.
STEPPED, THINKING, WAITING, FINISHED, SLEEPY, LACKS_PROMISE, GIVES_WAY = Progress
