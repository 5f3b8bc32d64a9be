"""The public Python API that needs no ROS; see docs/python.md."""

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.monitoring.strategy import Disturbance, Monitor
from golog_executive.runtime.events import (
    ActionEnded,
    AddTask,
    Believe,
    Continue,
    Exogenous,
    Pause,
    Reading,
    RemoveTask,
    Restart,
    Resume,
    Sensed,
    SetPriority,
    Suspend,
    TimerFired,
)
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal import (
    JournaledExecutive,
    JournalError,
    RecordedRehearsal,
    Replay,
)
from golog_executive.runtime.loading import load_domain, parse_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import CancelAction, CancelTimer, SetTimer, StartAction, Trace
from golog_executive.tasks.task import Outcome

__all__ = [
    "ActionCall",
    "ActionEnded",
    "AddTask",
    "Believe",
    "CancelAction",
    "CancelTimer",
    "Continue",
    "Disturbance",
    "Executive",
    "Exogenous",
    "GologError",
    "JournalError",
    "JournaledExecutive",
    "Monitor",
    "Outcome",
    "Pause",
    "Pose",
    "Reading",
    "RecordedRehearsal",
    "Rehearsal",
    "RemoveTask",
    "Replay",
    "Restart",
    "Resume",
    "Sensed",
    "SetPriority",
    "SetTimer",
    "StartAction",
    "Suspend",
    "TimerFired",
    "Trace",
    "load_domain",
    "parse_domain",
]
