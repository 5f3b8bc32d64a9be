"""Reuses what an event did in one situation where only the tasks are different.

In a plain domain, an event changes beliefs and promises and adds tasks, and leaves alone the tasks
that are there. An order for any of 30 places is then put to the executive once for each state of
the beliefs, and not at each point of each program.
"""

from golog_executive.language import declarations as d
from golog_executive.runtime.verifier.choices import Choice
from golog_executive.runtime.verifier.keys import CIRCUMSTANCES, FIRST_TASK, HEAD, Keys, Unpacked
from golog_executive.runtime.verifier.moves import Move
from golog_executive.tasks import life
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain


class Precedents:
    """What is known of the events in one situation."""

    def __init__(self, keys: Keys, key: int, known: dict[Move, int]) -> None:
        self._keys, self._known = keys, known
        self._fields, self._tasks = key & ~HEAD, keys.heads[key & HEAD][FIRST_TASK:]

    def successor(self, choice: Choice) -> int | None:
        """That of the precedent, with this situation's tasks and circumstances."""
        # Whether a belated event stays so depends on the tasks that it adds.
        if (known := self._known.get(choice.move)) is None or choice.after.belated:
            return None
        row = self._keys.heads[known & HEAD]
        row[CIRCUMSTANCES] = self._keys.number_of(choice.after)
        row[FIRST_TASK : FIRST_TASK + len(self._tasks)] = self._tasks
        return self._fields + (known & ~HEAD) | self._keys.head(row)

    def note(self, move: Move, successor: int) -> None:
        """Of an event that has broken no seal."""
        self._known[move] = successor - self._fields


class Arrivals:
    def __init__(self, domain: Domain, keys: Keys) -> None:
        self._theory, self._keys, self._is_plain = domain.theory, keys, _is_plain(domain)
        # By all that an event can see, and then by event: the head that it has led to, with what
        # it has added to the fields.
        self._known: dict[tuple[int, ...], dict[Move, int]] = {}

    def at(self, source: Unpacked) -> Precedents | None:
        """None if an event could concern a task that is there."""
        keys, key, tasks = self._keys, source.key, source.situation.configuration.tasks
        if not self._is_plain or self._theory.waits_for_events:
            return None
        if any(task.phase is life.SLEEPING for task in tasks):
            return None
        (state, surroundings, *_), flags = keys.heads[key & HEAD], source.seals.left_open
        entries, count = key & keys.tables.mask & keys.layout[flags], len(tasks)
        known = self._known.setdefault((state, surroundings, flags, entries, count), {})
        return Precedents(keys, key, known)


def _is_plain(domain: Domain) -> bool:
    """An event sees and sets the remembered values of the task that has the robot."""
    if (
        not isinstance(domain, GologDomain)
        or domain.triggers
        or domain.rules.all
        or domain.handover
    ):
        return False
    names, fluents = domain.checker.names, domain.theory.fluents
    events = [each for each in d.only(d.Action, names.declarations) if each.keyword == "event"]
    remembered = {name for name, each in fluents.items() if each.remembered}
    return remembered.isdisjoint(names.reachable(*events))
