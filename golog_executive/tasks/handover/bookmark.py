"""What a task carries so that it can be handed over and taken up again. All are plain values."""

from typing import NamedTuple, TypeAlias

from golog_executive.language.values import Arguments, Value
from golog_executive.programs.steps import Origin, Program
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State

# A fluent's slot and arguments.
Entry: TypeAlias = tuple[int, Arguments]
# An entry with its new value; for a counter, with the amount by which it has changed.
Change: TypeAlias = tuple[int, Arguments, Value]
Footprint: TypeAlias = tuple[Change, ...]

# Who has changed the beliefs, if no task has: an event or a trigger, or a sensor.
OUTSIDE, READING = Origin("outside"), Origin("reading")
# The cause of each planned step begins with this. No promise has such a name.
PLANNED = "hand-over: "


class Serial(NamedTuple):
    """Whole tasks that would lead, one after the other, to where the real ones are heading."""

    start: State
    # Each with its id.
    programs: tuple[tuple[int, Program], ...]


class Bookmark(NamedTuple):
    # From its start.
    program: Program
    # The world without this task's steps, and without those for which it made way. None until
    # room has been made for it.
    baseline: State | None = None
    # While it is away: what it should find on top of the baseline when it goes on.
    footprint: Footprint | None = None
    # What other tasks have changed under it.
    touched: frozenset[Read] = frozenset()
    serial: Serial | None = None
    # Calls that have failed too often while room was made for it.
    avoided: tuple[ActionCall, ...] = ()
    # While it is away: the entries of its footprint that other tasks have set since, and whether
    # it left of its own accord.
    overruled: frozenset[Entry] = frozenset()
    slept: bool = False
    # What has to be changed after its own end, for the world to be as after the serial.
    epilogue: Footprint = ()
    # It has had to make way, so it is the one to undo what is done for room. To other tasks
    # those steps are like any others.
    makes_way: bool = False


def overlap(some: frozenset[Read], others: frozenset[Read]) -> bool:
    """Arguments of None stand for every entry of the fluent."""
    slots = {slot for slot, _ in others}
    return any(
        slot in slots and (key is None or (slot, key) in others or (slot, None) in others)
        for slot, key in some
    )
