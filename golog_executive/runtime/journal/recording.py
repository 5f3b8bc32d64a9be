"""An executive that writes its journal as it goes, and starts from where the journal ends."""

import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from os import PathLike
from pathlib import Path

from golog_executive.runtime import events
from golog_executive.runtime.editing import Consequences, Edit
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.codec import encode
from golog_executive.runtime.journal.ledger import Cause, Ledger, Report, report_of
from golog_executive.runtime.journal.logbook import Line, Page, read_logbook
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.opening import Standing, recover
from golog_executive.runtime.journal.reading import JournalError
from golog_executive.runtime.journal.records import (
    EDIT,
    GAP,
    RESTART,
    Accepted,
    Moment,
    Setup,
    Snapshot,
)
from golog_executive.runtime.journal.retention import HISTORY_BYTES
from golog_executive.runtime.journal.segments import SegmentWriter
from golog_executive.runtime.journal.store import Store
from golog_executive.tasks.commands import CancelAction, Command, SetTimer, StartAction, Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.progress import STEPPED, THINKING
from golog_executive.tasks.task import Outcome

# A restart reads the last snapshot and about so many bytes after it.
SNAPSHOT_BYTES = 512_000


class JournaledExecutive(Executive):
    """Call `commit` after carrying out commands, and `close` at the end.

    Whatever must not be forgotten is on disk before the driver hears of it: an added task, a
    resume, the start of an action. If the disk fails, the executive pauses and sets `fault`.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        domain: Domain,
        external: Iterable[str] = (),
        clock: Callable[[], float] = time.time,
        *,
        history_bytes: int = HISTORY_BYTES,
        durable: bool = True,
    ) -> None:
        super().__init__(domain, external, clock)
        self.fault = ""
        self.restarted = False
        # The earlier process may have sent these. They are to be answered, and never sent again.
        self.left_running: tuple[StartAction, ...] = ()
        self._now = clock
        # What the restart did, if the domain or the bound actions had changed.
        self.edit: Consequences | None = None
        self._page: Page | None = None
        self._names: NodeNames
        self._reports: list[Report] = []
        self._unwritten: list[Moment] = []
        self._outbox: list[Command] = []
        self._withheld: dict[int, StartAction] = {}
        self._owes_sync = False
        self._bytes_since_snapshot = self._reported_steps = 0
        self._store = Store(Path(path).expanduser(), history_bytes, durable)
        try:
            if standing := recover(self._store, domain):
                self._restart(standing)
            else:
                self._begin()
        except BaseException:
            self._store.close()
            raise

    @property
    def doubt(self) -> str:
        """What a migration or an edit has left uncertain, until the next resume."""
        return self._current_ledger().doubt

    def handle(self, event: events.Event) -> int | None:
        if isinstance(event, events.AddTask | events.AddAgain | events.Resume):
            return self._handle_durably(event)
        super().handle(event)
        self._report(event)
        # Sensors report too often to wait for the disk each time.
        self._owes_sync |= not isinstance(event, events.Sensed)
        return None

    def advance(self, max_steps: int = 100, only: int | None = None) -> bool:
        more = super().advance(max_steps, only)
        if self.scheduler.workspace.commands:
            self._report()
        return more

    def _advance(self, max_steps: int, only: int | None) -> bool:
        """Goes step by step, so that each trace is recorded with the beliefs of its moment."""
        step, workspace = self.scheduler.step, self.scheduler.workspace
        for _ in range(max_steps):
            progress = step(1, only)
            if workspace.commands:
                self._report()
            if progress is not STEPPED:
                return progress is THINKING
            if self.cancels_first and CancelAction in map(type, self._outbox):
                break
        return True

    def take_commands(self) -> list[Command]:
        kinds = {type(command) for command in self._outbox}
        # A cancel does not wait for the disk: a restart would cancel that action anyway.
        if not self.fault and (StartAction in kinds or (kinds and CancelAction not in kinds)):
            try:
                self._write_moments(sync=StartAction in kinds)
            except JournalError as error:
                self._stop_for(error)
        if self._withheld and not self.scheduler.paused:
            self._outbox[:0], self._withheld = self._withheld.values(), {}
        commands, self._outbox = self._outbox, []
        return commands

    def commit(self) -> bool:
        """Puts all that has happened on disk. False if that failed: there are new commands."""
        if self.fault:
            self._current_ledger()
            return True
        try:
            self._write_moments(sync=self._owes_sync)
            if self._snapshot_is_due():
                self._write_snapshot(self._ledger)
            self._store.merge()
            if self._page:
                self._page.catch_up()
        except JournalError as error:
            self._stop_for(error)
        return not self.fault

    def reload(self, domain: Domain, external: Iterable[str] = ()) -> Consequences:
        """The edit is on disk as a whole or not at all. If this raises, nothing has changed."""
        if self.fault:
            raise JournalError(self.fault)
        self._report()
        before, names, new_names = self._current_ledger(), self._names, NodeNames(domain)
        bound = self.scheduler.context.external
        try:
            self._write_moments(sync=False)
            edit = Edit(self, domain, external, new_names.compile)
            edit.apply()
            commands = Executive.take_commands(self)
            snapshot = before.snapshot(EDIT)._replace(
                time=self._now(), configuration=self.configuration, counters=self.counters
            )
            self._ledger, self._names = Ledger(snapshot), new_names
            moment = self._ledger.moment_of(report_of(self, snapshot.time, None, commands))
            assert moment is not None
            self._write_snapshot(self._ledger, EDIT, moment)
        except BaseException as error:
            self.load(names.domain, bound)
            self._ledger, self._names, self.compile = before, names, names.compile
            before.restore(self)
            if isinstance(error, JournalError):
                self._stop_for(error)
            raise
        self._ledger.enter(moment)
        self._outbox += commands
        return edit.consequences

    def logbook(self) -> Iterator[Line]:
        """Up to the last `commit`."""
        return read_logbook(self._store.path)

    def goal_id(self, attempt: int) -> uuid.UUID:
        """The UUID for a running attempt's goal."""
        return uuid.UUID(self._current_ledger().goals[attempt].uuid)

    def new_goal_id(self, attempt: int) -> uuid.UUID:
        """The UUID for another try. If this raises JournalError, the goal must not be sent."""
        if not self.fault:
            self._report(self._current_ledger().goals[attempt]._replace(uuid=uuid.uuid4().hex))
            self._owes_sync = True
            self.commit()
        if self.fault:
            raise JournalError(self.fault)
        return self.goal_id(attempt)

    def close(self) -> None:
        # The moments are enough to recover from, and a fault has been reported already.
        with suppress(JournalError):
            if not self.fault:
                self._write_moments(sync=True)
            if self.fault or self._bytes_since_snapshot:
                self._write_snapshot(self._current_ledger(), GAP if self.fault else "")
        self._store.close()

    def _begin(self) -> None:
        self._names = NodeNames(self.domain)
        self.compile = self._names.compile
        self._ledger = Ledger(
            Snapshot(self._now(), "", self.configuration, self.counters, {}, (), {})
        )
        self._write_snapshot(self._ledger)

    def _restart(self, standing: Standing) -> None:
        """First as it was, and then through the edit if there is one."""
        ledger, names, bound, self._page, self.request_ids = standing
        domain, external = self.domain, self.scheduler.context.external
        is_edited = names.domain is not domain or external != frozenset(bound)
        if is_edited:
            self.load(names.domain, bound)
        self._ledger, self._names, self.compile = ledger, names, names.compile
        ledger.restore(self)
        self.restarted = True
        self._outbox.append(Trace("restarted"))
        if ledger.doubt:
            self._outbox.append(Trace("note", detail=ledger.doubt))
        now = self._now()
        for token, rings in ledger.timers.items():
            # Simulated time may have begun again, and then none of it has passed.
            left = max(0.0, rings - max(now, ledger.time))
            ledger.timers[token] = now + left
            self._outbox.append(SetTimer(token, left))
        ledger.time = now
        self._outbox += [CancelAction(a.attempt) for a in self.scheduler.activities if a.stopping]
        self._write_snapshot(ledger, RESTART)
        if is_edited:
            self.edit = self.reload(domain, external)
        self._take_up_goals()
        self.handle(events.Pause())
        self._write_moments(sync=True)

    def _take_up_goals(self) -> None:
        """One that an edit has given up is still cancelled, if its action still has a binding."""
        scheduler, actions = self.scheduler, self.domain.theory.actions
        followed = {each.attempt for each in scheduler.activities}
        for attempt, goal in list(self._ledger.goals.items()):
            if goal.call.name in actions and scheduler.runner.activities.is_driven(goal.call):
                self.left_running += (goal.start,)
                if attempt not in followed and CancelAction(attempt) not in self._outbox:
                    self._outbox.append(CancelAction(attempt))
            else:
                self.handle(events.ActionEnded(attempt, Outcome.LOST))

    def _handle_durably(
        self, event: events.AddTask | events.AddAgain | events.Resume
    ) -> int | None:
        ledger, request_id = self._current_ledger(), getattr(event, "request_id", "")
        is_new = request_id not in self.request_ids
        oldest = dict(islice(self.request_ids.items(), 1))
        task_id, commands = super().handle(event), super().take_commands()
        accepted = Accepted(request_id, task_id) if task_id and is_new else None
        moment = ledger.moment_of(report_of(self, self._now(), accepted, commands))
        try:
            if self.fault:
                after = Ledger(ledger.snapshot())
                if moment:
                    after.enter(moment)
                self._write_snapshot(after, GAP)
                self._ledger = after
            else:
                self._unwritten += [moment] if moment else []
                self._write_moments(sync=True)
                if moment:
                    ledger.enter(moment)
        except JournalError as error:
            ledger.restore(self)
            if is_new:
                # The new id may have pushed the oldest out.
                self.request_ids = oldest | self.request_ids
                self.request_ids.pop(request_id, None)
            self._stop_for(error)
            raise
        self.fault = ""
        self._outbox += commands
        return task_id

    def _report(self, cause: Cause = None) -> None:
        commands = Executive.take_commands(self)
        self._outbox += commands
        self._reports.append(report_of(self, self._now(), cause, commands))
        self._reported_steps = self.scheduler.steps_taken

    def _current_ledger(self) -> Ledger:
        """Makes moments of all that has been reported, and of the silent steps since."""
        if self._reported_steps != self.scheduler.steps_taken:
            self._report()
        for report in self._reports:
            if moment := self._ledger.moment_of(report):
                self._ledger.enter(moment)
                if not self.fault:
                    self._unwritten.append(moment)
        self._reports.clear()
        return self._ledger

    def _write_moments(self, sync: bool) -> None:
        ledger = self._current_ledger()
        if sync and self._owes_sync and not self._unwritten:
            # SQLite syncs only when it writes.
            self._unwritten.append(Moment(ledger.time, ledger.surroundings, ledger.counters, ()))
        if self._unwritten:
            try:
                batch = self._segment.batch(self._unwritten)
            except ValueError as error:
                raise self._cannot_encode(error) from None
            self._store.append(batch, sync)
            if self._page:
                self._page.note(self._unwritten)
            self._unwritten.clear()
            self._owes_sync &= not sync
            self._bytes_since_snapshot += len(batch)

    def _snapshot_is_due(self) -> bool:
        # Large snapshots are rarer, so that their cost per step stays the same.
        return self._bytes_since_snapshot >= max(SNAPSHOT_BYTES, 10 * len(self._segment.snapshot))

    def _write_snapshot(self, ledger: Ledger, cause: str = "", *moments: Moment) -> None:
        snapshot = ledger.snapshot(cause)._replace(request_ids={})
        setup = encode(Setup.of(self.domain, self.scheduler.context.external))
        try:
            segment = SegmentWriter(snapshot, self._names)
            batches = [segment.batch([moment]) for moment in moments]
        except ValueError as error:
            raise self._cannot_encode(error) from None
        page = self._page.packed() if self._page else b""
        self._store.add_snapshot(setup, page, ledger.request_ids, segment.snapshot, *batches)
        ledger.request_ids = {}
        self._segment, self._bytes_since_snapshot = segment, sum(map(len, batches))
        self._page = Page(snapshot)
        self._page.note(moments)

    def _cannot_encode(self, error: ValueError) -> JournalError:
        return JournalError(f"{self._store.path}: cannot write the journal: {error}")

    def _stop_for(self, error: JournalError) -> None:
        """Nothing may start that a restart would not know of."""
        if self.fault:
            return
        self.fault = f"{error}. The executive is paused; resume it when that is mended."
        self._unwritten.clear()
        self._outbox.append(Trace("journal_failed", detail=self.fault))
        self.handle(events.Pause())
        commands, self._outbox = self._outbox, []
        for command in commands:
            if isinstance(command, StartAction):
                self._withheld[command.attempt] = command
            elif isinstance(command, CancelAction) and command.attempt in self._withheld:
                del self._withheld[command.attempt]
                self.handle(events.ActionEnded(command.attempt, Outcome.CANCELLED, (), "not sent"))
            else:
                self._outbox.append(command)
