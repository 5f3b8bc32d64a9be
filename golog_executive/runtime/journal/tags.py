"""The names under which classes are stored.

The tags, and the order of each record's fields, are the file format: never change or reuse one.
Classes and attributes may be renamed here freely. A new field goes last and needs a default, which
older journals then get.
"""

from enum import Enum

from golog_executive.indigolog.bindings import Unbound
from golog_executive.indigolog.control import Guarded
from golog_executive.indigolog.interrupts import Interrupting
from golog_executive.language.poses import Pose
from golog_executive.language.values import Record
from golog_executive.maintenance.commitment import Commitment, Debt, Demand
from golog_executive.maintenance.commitments import Commitments
from golog_executive.maintenance.rules import Rule
from golog_executive.maintenance.transformation import AgendaItem
from golog_executive.monitoring import achieve, monitored
from golog_executive.programs import (
    acting,
    concurrency,
    control,
    exits,
    failures,
    guarding,
    interruptions,
    retrying,
    timing,
    variables,
)
from golog_executive.programs.running import Reacting
from golog_executive.programs.search import Following, Search
from golog_executive.programs.steps import Label, Note, Origin
from golog_executive.runtime.editing.pieces import Former
from golog_executive.runtime.executive import Configuration, Counters
from golog_executive.runtime.journal import records
from golog_executive.situation.state import ActionCall, Pattern
from golog_executive.situation.theory import NewTask
from golog_executive.situation.variables import Cell
from golog_executive.tasks import task
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.handover import bookmark, detour
from golog_executive.tasks.keeping import Keep, Keeping
from golog_executive.tasks.life import Phase
from golog_executive.tasks.triggers import Tick

_BLOCK = "origin body started"
_TASK = """id name priority text program phase has_run remembered timers activities commitments
    closing ending deadline trigger cut_short restarts pinned lending lent patience keeps wants
    postponed obstacle deferral job waits_for contested suspension bookmark"""

_RECORDS: dict[str, tuple[type, str]] = {
    "setup": (records.Setup, "sources external slots"),
    "snapshot": (
        records.Snapshot,
        "time cause configuration counters request_ids goals timers doubt",
    ),
    # Facts
    "trace": (Trace, "kind task_id call detail origin where"),
    "goal": (records.Goal, "attempt call task_id uuid"),
    "alarm": (records.Alarm, "token rings"),
    "closed": (records.Closed, "token"),
    "accepted": (records.Accepted, "request_id task_id"),
    "gone": (records.Gone, "task_id"),
    "task": (task.Task, _TASK),
    # Parts of a configuration
    "configuration": (Configuration, "state held tasks paused occurred triggers leftovers"),
    "counters": (Counters, "next_task_id next_token steps_taken"),
    "activity": (task.Activity, "attempt call node origin stopping deadline catcher failure"),
    "timer": (task.Timer, "token name"),
    "ending": (task.Ending, "kind detail tidy_up"),
    "suspension": (task.Suspension, "reason can_continue"),
    "deadline": (task.Deadline, "timer seconds fallback"),
    "postponement": (task.Postponement, "promise owner needed_by restartable"),
    "deferral": (task.Deferral, "timer outdated reason owner no_way hinges_on"),
    "bookmark": (
        bookmark.Bookmark,
        "program baseline footprint touched serial avoided overruled slept epilogue makes_way",
    ),
    "serial": (bookmark.Serial, "start programs"),
    "former": (Former, "where"),
    "tick": (Tick, "timer due"),
    "record": (Record, "type_name fields values"),
    "pose": (Pose, "x y z qx qy qz qw frame stamp"),
    "cell": (Cell, "name number"),
    "target": (exits.Target, "keyword block"),
    "call": (ActionCall, "name arguments"),
    "pattern": (Pattern, "name fixed"),
    "origin": (Origin, "kind cause"),
    "label": (Label, "kind node call detail origin"),
    "note": (Note, "kind text"),
    "new_task": (NewTask, "program priority within fallback"),
    # Maintenance
    "commitments": (
        Commitments,
        "open agenda afterwards debts holding doomed retries displaced_by asked detours",
    ),
    "commitment": (Commitment, "demand ages released armed"),
    "demand": (Demand, "rule subject env other"),
    "debt": (Debt, "demand actions_left"),
    "agenda_item": (AgendaItem, "kind demand call repaired"),
    # Constructs under way
    "pending": (acting.Pending, "origin call waits"),
    "restarting": (acting.Restarting, "origin call waits catcher"),
    "awaiting": (acting.Awaiting, "origin call cancelled"),
    "abandoning": (acting.Abandoning, "origin calls"),
    "threads": (concurrency.Threads, "origin threads prioritized"),
    "rounds": (control.Rounds, "origin bindings done"),
    "failing": (failures.Failing, "origin cause"),
    "trying": (failures.Trying, _BLOCK),
    "reacting": (Reacting, _BLOCK),
    "reexecuting": (interruptions.Reexecuting, f"{_BLOCK} slept skips saved"),
    "uninterrupted": (interruptions.Uninterrupted, _BLOCK),
    "sleeping": (timing.Sleeping, "origin name seconds"),
    "limited": (timing.Limited, f"{_BLOCK} name seconds"),
    "following": (Following, "origin body plan taken"),
    "keeping": (Keeping, f"{_BLOCK} held cut arguments reasserts"),
    "detour": (detour.Detour, f"{_BLOCK} held cut kind causes plans failed_calls"),
    "watching": (monitored.Watching, f"{_BLOCK} expected plan taken failed"),
    "recovering": (monitored.Recovering, f"{_BLOCK} held cut"),
    "achieving": (
        achieve.Achieving,
        f"{_BLOCK} plan taken expected seconds failed cause dispensable setbacks",
    ),
    "holding": (variables.Holding, f"{_BLOCK} cell value"),
    "restoring": (variables.Restoring, "origin values"),
    "exiting": (exits.Exiting, _BLOCK),
    "guarding": (guarding.Guarding, _BLOCK),
    "unbound": (Unbound, "origin body variables"),
    "guarded": (Guarded, _BLOCK),
    "interrupting": (Interrupting, "origin body mode over"),
}

# Each record's class, and the attribute in each of its cells.
RECORDS = {tag: (kind, tuple(fields.split())) for tag, (kind, fields) in _RECORDS.items()}

# Stored by their values.
ENUMS: dict[str, type[Enum]] = {"phase": Phase}

# The compiled nodes of a `.golog` domain. A `.pl` domain names its own.
CONSTRUCTS: dict[str, type] = {
    "nothing": control.Nothing,
    "then": control.Then,
    "test": control.Test,
    "assign": control.Assign,
    "add": control.Add,
    "if": control.If,
    "while": control.While,
    "repeat": control.Repeat,
    "either": control.Either,
    "pick": control.Pick,
    "whenever": control.Whenever,
    "for": control.For,
    "call": control.Call,
    "perform": acting.Perform,
    "await": acting.Await,
    "cancel": acting.Cancel,
    "concurrent": concurrency.Concurrent,
    "repeatconcurrently": concurrency.RepeatConcurrently,
    "fail": failures.Fail,
    "try": failures.Try,
    "wait": timing.Wait,
    "sleep": timing.Sleep,
    "sleepuntil": timing.SleepUntil,
    "within": timing.Within,
    "block": interruptions.Block,
    "let": variables.Let,
    "var": variables.Var,
    "set_variable": variables.SetVariable,
    "exit": exits.Exit,
    "exitable": exits.Exitable,
    "no_result": exits.NoResult,
    "report": exits.Report,
    "retry": retrying.Retry,
    "again": retrying.Again,
    "guard": guarding.Guard,
    "search": Search,
    "monitored": monitored.Monitored,
    "achieve": achieve.Achieve,
    "may_plan": achieve.MayPlan,
    "keep": Keep,
    "handover": detour.Declaration,
    "rule": Rule,
}
