"""A task's life, as a state machine. Every change of phase goes through the table below.

A task is QUEUED until the arbiter lets it start. If it needs a promise of another task, it is
PREPARING while that is postponed, and then waits for its turn again. Only RUNNING, STOPPING and
DOZING tasks have actions. A task that has to make room is STOPPING until those have ended, and
then INTERRUPTED. One that only sleeps is DOZING until its maintenance has ended, then SLEEPING.
One that is blocked in work that the executive added is STALLED while others need the robot.
Sleeping and stalled tasks claim nothing. A task that has failed or was removed stops too, and is
ENDING until its promises are postponed.
"""

from enum import Enum


class Phase(str, Enum):
    QUEUED = "queued"
    PREPARING = "preparing"
    RUNNING = "running"
    STOPPING = "stopping"
    INTERRUPTED = "interrupted"
    DOZING = "dozing"
    SLEEPING = "sleeping"
    STALLED = "stalled"
    ENDING = "ending"


QUEUED, PREPARING, RUNNING, STOPPING, INTERRUPTED, DOZING, SLEEPING, STALLED, ENDING = Phase

_NEXT = {
    QUEUED: {"start": RUNNING, "prepare": PREPARING, "end": ENDING},
    PREPARING: {"queue": QUEUED, "interrupt": INTERRUPTED, "end": ENDING},
    RUNNING: {"stop": STOPPING, "doze": DOZING, "stall": STALLED},
    STOPPING: {"stop": STOPPING, "interrupt": INTERRUPTED, "end": ENDING},
    INTERRUPTED: {"start": RUNNING, "prepare": PREPARING, "end": ENDING},
    DOZING: {"stop": STOPPING, "sleep": SLEEPING},
    SLEEPING: {"wake": INTERRUPTED, "end": ENDING},
    STALLED: {"wake": INTERRUPTED, "end": ENDING},
    ENDING: {"end": ENDING},
}

# These may have running actions; these are bringing them to an end; these wait for their turn.
ACTIVE = frozenset({RUNNING, STOPPING, DOZING})
HALTING = frozenset({STOPPING, DOZING})
WAITING_FOR_TURN = frozenset({QUEUED, INTERRUPTED, ENDING})


def after(phase: Phase, event: str) -> Phase:
    return _NEXT[phase][event]
