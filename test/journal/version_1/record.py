"""How stories.zip was made. It has to be run with a release that writes format 1: commit 5d90e7a.

Each story is stopped where it ends here, once by a kill and once cleanly. Beside the journals is
what that release knew at the time, and what it went on to do after a restart.
"""

import json
import tempfile
import zipfile
from pathlib import Path

from golog_executive.api import JournaledExecutive, Pause, RecordedRehearsal, Rehearsal, Resume
from golog_executive.language.source import Source
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.runtime.worlds import IdealWorld

HERE = Path(__file__).parent
FETCH = "take; reexec { go(hall); put }"
DOOR = "reexec { go(door); open_door }"


def add(program, priority=0):
    return lambda r: r.add(program, priority)


def until(action):
    return lambda r: r.run_until(action)


def run(seconds):
    return lambda r: r.run(seconds)


def sense(fluent, value):
    return lambda r: r.sense(fluent, value)


def readings(how_many, between):
    return [step for n in range(how_many) for step in (between, sense("battery", 0.8 - n / 1000))]


POSTPONING = [add(FETCH), run(3), add(DOOR, 5), until("put")]
STORIES = {
    "in_a_postponement": POSTPONING,
    "in_a_keep": [*POSTPONING, until("open_door"), until("go(hall)")],
    "in_maintenance": [add("tow; beep"), run(10)],
    "beside_maintenance": [add("sweep; beep"), run(10)],
    "asking_for_help": [sense("estop", True), add("beep; tow"), run(50)],
    "in_a_plan": [add("search { repeat { count }; go(hall); test n = 3; go(door) }"), run(5)],
    "in_a_recovery": [add("monitored goal door_open { open_door }"), run(5)],
    "in_a_deferral": [add("lift; haul; unload"), run(2), add("rescue", 5), run(1)],
    "under_limits": [add("try { within 8 s { wait 2 s; heat } } catch { beep }"), run(4)],
    "paused": [add("start heat; go(hall)"), run(3), lambda r: r.handle(Pause()), run(1)],
    "prolog": [add("main"), run(1), lambda r: r.event("doorbell"), run(0.5)],
    "await_overtaken": [
        add("concurrent { test running(heat); await heat; beep } and { heat }"),
        *(run(5), lambda r: r.handle(Pause()), run(1), lambda r: r.handle(Resume()), run(5)),
    ],
    "failed_task_blocks": [
        *(sense("battery", 0.4), add(FETCH), run(3), lambda r: r.end("go", "failed")),
        *(run(5), add("beep", 100), run(5)),
    ],
    "guard_fails_task": [add("tow"), run(5), sense("estop", True), run(3), sense("estop", False)],
    "needless_postponement": [add("job(left)"), run(2), add("job(right)", 5), run(4)],
    "frozen_limit": [
        sense("estop", True),
        *(add("try { within 50 s { start heat; tow } } catch { beep }"), run(60)),
    ],
    "failure_unmonitored": [
        add("monitored goal at = hall { beep; go(hall) }"),
        *(until("beep"), lambda r: r.end("beep", "failed"), run(1)),
    ],
    "starved_search": [
        add("search { repeat { count }; test n = 200 }"),
        *readings(3, lambda r: r.settle()),
    ],
    "repeated_preparation": [add("monitored goal there { dock }"), *readings(12, run(1))],
    "cup_dropped": [
        *(add("take; wait 5 s; reexec { go(hall); put }"), run(2)),
        *(add("monitored goal door_open {}", 10), until("put")),
    ],
    "unlisted_motion": [
        *(add("take; go(door)"), run(2), lambda r: r.remove(1, kill=True), run(1)),
        *(add(DOOR), run(1), lambda r: r.remove(2), run(1)),
    ],
    "uninterrupted_broken": [
        *(add("uninterrupted { beep; sign }"), until("beep")),
        *(add("haul; beep", 5), lambda r: r.event("handed"), run(6.5)),
    ],
}


def domain_of(name):
    path = (
        HERE.parents[2] / "examples/cup_and_door.pl" if name == "prolog" else HERE / "errands.golog"
    )
    return domain_from_sources([Source(path.name, path.read_text(encoding="utf-8"))])


def going_on(path, domain, now):
    rehearsal = Rehearsal(domain)
    rehearsal.executive = executive = JournaledExecutive(path, domain, (), lambda: now)
    rehearsal.world = IdealWorld(executive)
    for start in executive.left_running:
        rehearsal.world.start(start.attempt, start.call)
    rehearsal.run(0)
    rehearsal.handle(Resume())
    rehearsal.run(300)
    executive.close()
    return rehearsal.actions


def record(name, path, archive):
    with RecordedRehearsal(path, domain := domain_of(name)) as rehearsal:
        for step in STORIES[name]:
            step(rehearsal)
        executive, scheduler = rehearsal.executive, rehearsal.executive.scheduler
        executive.commit()
        for suffix in ("", "-wal"):
            archive.write(f"{path}{suffix}", f"{name}.killed{suffix}")
        known = {
            "now": rehearsal.now,
            "trace": [[t.kind, t.task_id, t.action] for _, t in rehearsal.trace],
            "tasks": sorted([task.id, task.name, task.priority] for task in rehearsal.tasks),
            "beliefs": repr(dict(domain.theory.beliefs(scheduler.state))),
            "promises": dict(scheduler.held),
            "goals": {str(a.call): executive.goal_id(a.attempt).hex for a in scheduler.activities},
        }
    archive.write(path, f"{name}.stopped")
    known["then"] = going_on(path, domain, rehearsal.now)
    archive.writestr(f"{name}.json", json.dumps(known))


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(
            HERE / "stories.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9
        ) as archive,
    ):
        for name in STORIES:
            record(name, Path(folder, name), archive)
