"""Which readings may differ from the beliefs, with which values, and when."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.source import Problem, ProgramError
from golog_executive.language.values import Value
from golog_executive.runtime.verifier.claims import MAX_CALLS, Claim, Feed, Varied, calls_of
from golog_executive.runtime.verifier.moves import SENSE, Move
from golog_executive.runtime.verifier.situations import FIRST_EVENTS
from golog_executive.situation.state import ActionCall, Pattern
from golog_executive.situation.theory import Theory


class Message(NamedTuple):
    """A reading that comes by itself, the bound that it counts against, and what brings it."""

    move: Move
    bound: int
    feed: Feed


class Readings:
    def __init__(self, theory: Theory, claim: Claim) -> None:
        self._theory = theory
        self._feeds = claim.robot.feeds if claim.robot else ()
        actions = theory.actions.values()
        self.sensed = [*dict.fromkeys(f.name for action in actions for f, _ in action.senses)]
        self.read = [*dict.fromkeys([*self.sensed, *(feed.entries.name for feed in self._feeds)])]
        # By the position of their bound.
        self.varied: dict[int, Sequence[Varied]] = {
            position: [*each.listed, *(self._others(each.listed) if each.of_all else ())]
            for position, each in enumerate(claim.surprises, FIRST_EVENTS + len(claim.disturbances))
            if each.bound
        }
        self.messages = [
            message
            for position, listed in self.varied.items()
            for varied in listed
            for message in self._messages(varied, position)
        ]

    @property
    def unvaried(self) -> list[str]:
        """The fluents that sensors set, and for which only the belief was tried."""
        tried = {each.entries.name for listed in self.varied.values() for each in listed}
        return [name for name in self.read if name not in tried]

    def others_for(self, entry: ActionCall, believed: Value) -> Iterator[tuple[int, Value]]:
        """What a sensing action may report in place of the belief, each with its bound."""
        for position, listed in self.varied.items():
            for varied in listed:
                if varied.entries.matches(entry):
                    yield from ((position, value) for value in varied.values if value != believed)

    def _others(self, listed: Sequence[Varied]) -> Iterator[Varied]:
        """The readings that are not listed, and have only so many values."""
        for name in self.read:
            fluent = self._theory.fluents[name]
            fed = [dict(feed.entries.fixed) for feed in self._feeds if feed.entries.name == name]
            parameters = [*enumerate(fluent.parameters)]
            countable = all(n in fixed or each.finite for fixed in fed for n, each in parameters)
            is_listed = any(each.entries.name == name for each in listed)
            if fluent.type.finite and countable and not is_listed:
                yield Varied(Pattern(name), fluent.type.listed)

    def _messages(self, varied: Varied, position: int) -> list[Message]:
        name = varied.entries.name
        feeds = [feed for feed in self._feeds if feed.entries.overlaps(varied.entries)]
        if not feeds and name not in self.sensed:
            feeds = [Feed(varied.entries)]
        try:
            if len(varied.values) > MAX_CALLS:
                raise GologError(f"`{name}` has more than {MAX_CALLS:,} values; list those to try")
            parameters = self._theory.fluents[name].parameters
            return [
                Message(Move(SENSE, entry, (value,)), position, feed)
                for feed in feeds
                for entry in calls_of(
                    name, parameters, dict(feed.entries.fixed + varied.entries.fixed)
                )
                for value in varied.values
            ]
        except GologError as error:
            raise (
                ProgramError(Problem(varied.where, str(error))) if varied.where else error
            ) from None
