"""Cost-aware switching: postpone a promise now, or let its owner release it?

Both ways are forecast, and the one in which the urgent task is done sooner is taken.
"""

from typing import NamedTuple

from golog_executive.situation.state import ActionCall
from golog_executive.tasks import life
from golog_executive.tasks.forecast import Forecast, Unforeseeable
from golog_executive.tasks.progress import STEPPED, WAITING, Progress
from golog_executive.tasks.scheduler import Scheduler
from golog_executive.tasks.task import Deferral, Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS, describe_fault

# A smaller gain is rounding, and a tie goes to postponing.
_LEAST_GAIN = 1e-6


class Estimate(NamedTuple):
    """Seconds from now: until the owner lets go, and until the urgent task is done either way."""

    release: float
    finishing: float
    postponing: float

    @property
    def gain(self) -> float:
        return self.postponing - self.finishing

    def __str__(self) -> str:
        return (
            f"done in {self.finishing:.1f} s by waiting, in {self.postponing:.1f} s by postponing"
        )


class CostAwareSwitching:
    """Each decision is a step of its own, and is kept with the urgent task."""

    def before_stopping(self, scheduler: Scheduler, owner: Task, urgent: Task) -> Progress | None:
        workspace, deferral = scheduler.workspace, urgent.deferral
        conflicts, promises = _conflicts(scheduler, owner, urgent), scheduler.domain.promises
        if not conflicts or not all(promises.by_name[each.name].cost_aware for each in conflicts):
            return _switch(scheduler, urgent)
        if deferral and deferral.timer is None:
            return _switch(scheduler, urgent, f"task {owner.id} takes far longer than expected")
        if deferral and not deferral.outdated:
            return WAITING
        try:
            estimate = _estimate(scheduler, owner, urgent)
        except (Unforeseeable, *PROGRAM_FAULTS) as error:
            cause = error if isinstance(error, Unforeseeable) else describe_fault(error)
            return _switch(scheduler, urgent, f"no forecast: {cause}")
        if estimate.gain < _LEAST_GAIN:
            return _switch(scheduler, urgent, str(estimate))
        if deferral is None:
            # Generous, because giving up just before the release is the worst of both ways.
            deferral = Deferral(workspace.set_timer(urgent, 2 * estimate.release + estimate.gain))
            awaited = f"task {owner.id} to release {', '.join(map(str, conflicts))}"
            workspace.trace("switch_deferred", urgent, f"waits for {awaited}: {estimate}")
        urgent.deferral = deferral._replace(outdated=False)
        workspace.tasks.changed(urgent)
        return STEPPED


class _AlwaysFinishing:
    def before_stopping(self, scheduler: Scheduler, owner: Task, urgent: Task) -> Progress | None:
        return WAITING if _conflicts(scheduler, owner, urgent) else None


def _switch(scheduler: Scheduler, urgent: Task, reason: str = "") -> Progress | None:
    workspace = scheduler.workspace
    if urgent.deferral:
        workspace.cancel_timer(urgent.deferral.timer)
        urgent.deferral = None
        workspace.tasks.changed(urgent)
    if reason:
        workspace.trace("switch_due", urgent, reason)
    return None


def _conflicts(scheduler: Scheduler, owner: Task, urgent: Task) -> list[ActionCall]:
    """The promises that the running task holds and the urgent one may need."""
    owned = scheduler.workspace.owned_by(owner.id)
    if not owned or urgent.ending or urgent.phase in life.ACTIVE:
        return []
    return [each for each in scheduler.postponements.in_the_way(urgent) if each in owned]


def _estimate(scheduler: Scheduler, owner: Task, urgent: Task) -> Estimate:
    finishing, postponing = Forecast(scheduler, _AlwaysFinishing()), Forecast(scheduler)
    finishing.until_switch(owner.id)
    release = finishing.clock
    if finishing.until_done(urgent.id) != postponing.until_done(urgent.id):
        raise Unforeseeable(f"task {urgent.id} would come to wait at different points")
    return Estimate(release, finishing.clock, postponing.clock)
