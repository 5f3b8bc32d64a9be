"""Decodes format 1, whose records are rows of the form `[tag, {field: cell, …}]`.

Programs, commitments and events come out as today's values. Records that have no counterpart any
more come out as plain namespaces.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

from golog_executive.language.source import Source
from golog_executive.maintenance.commitment import Commitment, Debt, Demand
from golog_executive.maintenance.commitments import Commitments
from golog_executive.maintenance.transformation import AgendaItem
from golog_executive.monitoring.monitored import Monitored, Watching
from golog_executive.programs.acting import Pending, Restarting
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.planning import Plan
from golog_executive.programs.running import Running, all_frames
from golog_executive.programs.search import Following
from golog_executive.programs.timing import Limited, Sleeping
from golog_executive.runtime import events
from golog_executive.runtime.journal.codec import MAPPINGS, SEQUENCES, WRAPPERS, pairs
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.records import Goal
from golog_executive.runtime.journal.tags import RECORDS
from golog_executive.situation.state import TIMERS, State, with_slot
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.task import Outcome


class Blocked(NamedTuple):
    task_id: int
    waits_for: str


class Entry(NamedTuple):
    """`what` came when the executive had taken so many steps. None only marks those steps."""

    time: float
    steps: int
    # A checksum of the actions started so far.
    decisions: int
    what: events.Event | Goal | Blocked | None


def _in_order(kind: Callable[..., Any], fields: str) -> Callable[..., Any]:
    return lambda **record: kind(*(record[field] for field in fields.split()))


def _unchanged(tag: str, fields: str) -> Callable[..., Any]:
    """For a record whose fields are the first cells of today's record with that tag."""
    kind, attributes = RECORDS[tag]
    pairs = list(zip(attributes, fields.split(), strict=False))
    return lambda **record: kind(**{attribute: record[field] for attribute, field in pairs})


def _pending(origin: Any, call: Any, waits: bool) -> Pending:
    is_planned = isinstance(origin, Monitored)
    return (Pending if is_planned else Restarting)(origin, call, waits)


def _sleeping(origin: Any, number: int | None, seconds: float) -> Sleeping:
    return Sleeping(origin, None if number is None else (origin, number), seconds)


def _limited(origin: Any, body: Any, started: Any, number: int, seconds: float) -> Limited:
    return Limited(origin, body, started, (origin, number), seconds)


def _keeping(origin: Any, body: Any, started: Any, reasserts: bool) -> Keeping:
    return Keeping(origin, body, started, reasserts=reasserts)


def _following(origin: Any, body: Any, **_: Any) -> Following:
    """A plan's states are laid out otherwise today, so it is searched again."""
    return Following(origin, body, Plan(), 0)


_BLOCK = "origin body started"
_UNCHANGED = {
    "setup": "sources external slots",
    "counters": "next_task_id next_token steps_taken",
    "ending": "kind detail tidy_up",
    "call": "name arguments",
    "pattern": "name fixed",
    "origin": "kind cause",
    "awaiting": "origin call cancelled",
    "abandoning": "origin calls",
    "threads": "origin threads prioritized",
    "rounds": "origin bindings done",
    "failing": "origin cause",
    "unbound": "origin body variables",
    "interrupting": "origin body mode over",
    **dict.fromkeys(("trying", "reexecuting", "uninterrupted", "recovering", "guarded"), _BLOCK),
}
_OBSOLETE = "snapshot configuration task activity timer postponement deferral start label note"

_RECORDS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(_OBSOLETE.split(), SimpleNamespace),
    **{tag: _unchanged(tag, fields) for tag, fields in _UNCHANGED.items()},
    "source": _in_order(Source, "path text"),
    "entry": Entry,
    "blocked": Blocked,
    "goal": lambda start, uuid: Goal(start.attempt, start.call, start.task_id, uuid),
    "add_task": _in_order(events.AddTask, "program priority name request_id"),
    "remove_task": _in_order(events.RemoveTask, "id kill"),
    "exogenous": _in_order(events.Exogenous, "call"),
    "sensed": _in_order(events.Sensed, "readings"),
    "reading": _in_order(events.Reading, "fluent arguments value"),
    "action_ended": _in_order(events.ActionEnded, "attempt outcome sensed message"),
    "timer_fired": _in_order(events.TimerFired, "token"),
    "pause": events.Pause,
    "resume": events.Resume,
    "upkeep": _in_order(Commitments, "bonds agenda afterwards owed holding"),
    "bond": _in_order(Commitment, "tie ages released armed"),
    "tie": _in_order(Demand, "rule subject env other"),
    "owed": _in_order(Debt, "tie actions_left"),
    "chore": _in_order(AgendaItem, "kind tie call repaired"),
    "pending": _pending,
    "sleeping": _sleeping,
    "limited": _limited,
    "keeping": _keeping,
    "following": _following,
}


def timer_names(program: Any) -> dict[int, Any]:
    """By the number that the timer had in its task."""
    running = (node for node, _ in all_frames(program) if isinstance(node, Running))
    return {node.timer[1]: node.timer for node in running if node.timer}


def padded(state: State, initial: State) -> State:
    """With the slots that have been added since."""
    return (*state, *initial[len(state) :])


def _tuple(*items: Any) -> tuple[Any, ...]:
    if len(items) == 3 and isinstance(items[0], Interlude):
        # A keep or a recovery stood in front of the rest of the program, which it now holds.
        return replace(items[0], held=items[2]), items[1], None
    return items


def decode(data: bytes, names: NodeNames | None = None) -> Any:
    """Raises ValueError for what is no encoding."""
    values: list[Any] = []
    records = dict(_RECORDS)
    others: dict[str, Callable[..., Any]] = {**WRAPPERS, "outcome": Outcome, "tuple": _tuple}
    if names:
        find, initial = names.finder(), names.domain.theory.initial

        def node(*name: Any) -> Any:
            # A construct's tag is the name that its class had then, in lower case.
            return find(*name) if len(name) == 1 else find(*name[:3], name[3].lower(), name[4])

        def watching(origin: Any, body: Any, started: Any, expected: Any, **rest: Any) -> Watching:
            if expected is not None:
                timers = timer_names(body)
                own = tuple(timers[number] for number in expected[TIMERS] if number in timers)
                expected = origin.view.of(padded(with_slot(expected, TIMERS, own), initial))
            return Watching(origin, body, started, expected, failed=rest["failed"])

        others["node"], records["watching"] = node, watching

    def cell(stored: Any) -> Any:
        return (values[stored[0]] if stored else ()) if type(stored) is list else stored

    try:
        for tag, *cells in json.loads(data):
            if tag in records:
                value = records[tag](**{field: cell(each) for field, each in cells[0].items()})
            elif tag in others:
                value = others[tag](*map(cell, cells))
            elif tag in SEQUENCES:
                value = SEQUENCES[tag](map(cell, cells))
            else:
                value = MAPPINGS[tag](pairs([*map(cell, cells)]))
            values.append(value)
        return values[-1]
    except KeyError as error:
        raise ValueError(f"unknown {error}") from None
    except (TypeError, IndexError, AttributeError) as error:
        raise ValueError(str(error)) from None
