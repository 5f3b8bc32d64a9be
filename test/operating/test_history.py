"""The history of a journal, and its bag."""

import csv
import io
import json

import pytest

from golog_executive.cli.main import main
from golog_executive.runtime import events
from golog_executive.runtime.history.chronicle import Chronicle
from golog_executive.runtime.history.formats import as_csv
from golog_executive.runtime.history.reading import read_history
from golog_executive.runtime.history.records import TaskRecord
from golog_executive.runtime.journal import JournaledExecutive, RecordedRehearsal, Replay
from golog_executive.runtime.journal.logbook import Entry
from golog_executive.runtime.loading import parse_domain
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import Trace

DOMAIN = parse_domain("""
fluent open(door: int) = false
fluent spot: pose = pose(0, 0, 0)
durative drive { takes 10 s }
durative lift(kg: int) { takes kg s .. 4 s }
proc weigh: list of int { lift(2); return [1, 2] }
""")
TEXTS = [
    "=1+1",
    " @SUM(A1)",
    "-2",
    "'quoted",
    'a,b;"c"\nd',
    "Küche \U0001f916",
    "\x1b[2J\0\r\ud800",
]


@pytest.fixture
def journal(tmp_path):
    """Task 1 is interrupted by 2 and paused, 3 fails, and 4 never starts."""
    with RecordedRehearsal(tmp_path / "day.journal", DOMAIN) as day:
        day.add("drive", name="errand")
        day.run(4)
        day.add("weigh", 5)
        day.add("lift(4)", name="heavy")
        day.add("drive", -1)
        day.run(4)
        day.handle(events.Pause())
        day.run(100)
        day.handle(events.SetPriority(4, -7))
        day.handle(events.Believe("open(3) := true; spot := pose(1, 2, 0)"))
        day.handle(events.Resume())
        day.run_until("lift(4)")
        day.run(1)
        day.remove(4)
        day.handle(events.Believe("open(3) := false"))
        day.end("lift", "failed", message="too heavy")
        day.run()
    return tmp_path / "day.journal"


@pytest.fixture
def golog(capsys):
    def run(*words, status=0):
        assert main([*map(str, words)]) == status
        captured = capsys.readouterr()
        return captured.err if status else captured.out

    return run


def test_each_ended_task_has_its_outcome_cause_and_times(journal, golog):
    tasks = json.loads(golog("replay", journal, "--history", "--json"))
    fields = "id", "priority", "outcome", "cause", "result", "waiting", "running"
    assert [tuple(map(task.get, fields)) for task in tasks] == [
        (2, 5, "finished", "", "[1, 2]", 0, 3),
        (1, 0, "finished", "", "", 103, 15),
        (4, -7, "removed", "", "", 115, 0),
        (3, 0, "failed", "lift(4) failed: too heavy", "", 114, 1),
    ]
    assert (tasks[1]["name"], tasks[1]["program"], tasks[1]["ended"]) == ("errand", "drive", 118)


def test_the_table_can_be_narrowed_down(journal, golog):
    assert golog("replay", journal, "--history", "--outcome=failed").splitlines() == [
        "ID  NAME   PRIORITY  OUTCOME  ENDED    WAITING  RUNNING  CAUSE OR RESULT",
        "3   heavy  0         failed   119.0 s  114.0 s  1.0 s    lift(4) failed: too heavy",
    ]
    latest = golog("replay", journal, "--history", "--last=2").splitlines()
    assert [line.split()[0] for line in latest] == ["ID", "4", "3"]


def test_the_summary_has_each_actions_figures_beside_its_takes(journal, golog):
    assert golog("replay", journal, "--summary").splitlines() == [
        "ACTION  COUNT  FAILED  CANCELLED  FAILURE RATE  SHORTEST  MEAN    LONGEST  TAKES",
        "drive   3      0       2          0.0%          10.0 s    10.0 s  10.0 s   10 s",
        "lift    2      1       0          50.0%         3.0 s     3.0 s   3.0 s    kg s .. 4 s",
    ]
    rows = list(csv.DictReader(io.StringIO(golog("replay", journal, "--summary", "--csv"))))
    assert [row["failure_rate"] for row in rows] == ["0.0", "0.5"]


def test_users_text_stays_text(tmp_path, golog):
    with RecordedRehearsal(path := tmp_path / "odd.journal", DOMAIN) as day:
        for text in TEXTS:
            day.add("drive", -3, name=text)
        day.run()
    assert [task["name"] for task in json.loads(golog("replay", path, "--json"))] == TEXTS
    rows = list(csv.DictReader(io.StringIO(golog("replay", path, "--csv"), newline="")))
    guarded = [f"'{text}" for text in TEXTS[:4]]
    assert [row["name"] for row in rows] == [*guarded, *TEXTS[4:6], " [2J   "]
    assert {row["priority"] for row in rows} == {"-3"}
    table = golog("replay", path, "--history").splitlines()
    assert len(table) == 1 + len(TEXTS)
    assert all(map(str.isprintable, table))


def test_a_real_clock_gives_dates():
    record = TaskRecord(1, "a", "a", 0, "finished", "", "", 1.8e9, 1.8e9 + 1, 0.0, 1.0)
    (row,) = csv.DictReader(io.StringIO(as_csv(TaskRecord, [record])))
    assert row["added"].startswith("2027-01-1")


@pytest.mark.parametrize(("back_at", "waiting"), [(1000, 998), (0, 5)])
def test_downtime_is_waiting_and_a_clock_that_is_set_back_takes_no_time(back_at, waiting):
    chronicle, drive = Chronicle(), ActionCall("drive")
    chronicle.hear(7, Trace("task_added", 1), Entry("a", "drive", 0))
    for time, trace in (
        (7, Trace("task_switched", 1)),
        (7, Trace("action_started", 1, drive)),
        (back_at, Trace("restarted")),
        (back_at + 1, Trace("action_succeeded", 1, drive)),
        (back_at + 5, Trace("resumed")),
    ):
        chronicle.hear(time, trace)
    record = chronicle.hear(back_at + 7, Trace("task_finished", 1))
    assert (record.waiting, record.running) == (waiting, 2)
    assert [(row.succeeded, row.mean) for row in chronicle.summary(DOMAIN)] == [(1, None)]


def test_the_operators_commands_survive_a_crash(tmp_path):
    path = tmp_path / "crash.journal"
    with RecordedRehearsal(path, DOMAIN) as day:
        day.add("drive")
        day.add("drive")
        day.run(1)
        day.handle(events.Believe("open(1) := true"))
        day.handle(events.Suspend(1, "wet floor"))
        day.handle(events.SetPriority(2, 4))
        day.run(1)
        day.handle(events.Restart(2))
        day.settle()
        copy = tmp_path / "copy.journal"
        for suffix in ("", "-wal"):
            copy.with_name(copy.name + suffix).write_bytes(
                path.with_name(path.name + suffix).read_bytes()
            )
    executive = JournaledExecutive(copy, DOMAIN)
    assert executive.query("open(1)")
    assert [(t.id, t.priority) for t in executive.tasks()] == [(2, 4), (1, 0)]
    assert executive.tasks()[1][3:5] == ("suspended", "wet floor")
    executive.close()
    kinds = [trace.kind for _, trace, _ in Replay(copy).traces() if trace.origin.kind == "operator"]
    assert kinds == ["believed", "task_suspended", "priority_changed", "task_restarting"]
    assert read_history(copy)[0] == []


def read_bag(path):
    """With a reader that shares no code with the writer."""
    highlevel = pytest.importorskip("rosbags.highlevel", reason="rosbags is not installed")
    with highlevel.AnyReader([path]) as reader:
        topics = {each.topic.removeprefix("/golog_executive/"): [] for each in reader.connections}
        for connection, time, raw in reader.messages():
            message = reader.deserialize(raw, connection.msgtype)
            topics[connection.topic.removeprefix("/golog_executive/")].append((time, message))
    return topics


def test_a_standard_reader_opens_the_bag(journal, golog):
    pytest.importorskip("mcap_ros2", reason="mcap-ros2-support is not installed")
    assert "day.mcap: " in golog("replay", journal, "--mcap")
    bag = read_bag(journal.with_suffix(".mcap"))
    assert [(time / 1e9, each.kind, each.action, each.detail) for time, each in bag["trace"]] == [
        (time, trace.kind, trace.action, trace.detail)
        for time, trace, _ in Replay(journal).traces()
    ]
    assert bag["trace"][-1][1].stamp.sec == 119
    paused = next(each for _, each in bag["tasks"] if each.paused)
    assert [(t.id, t.name, t.program) for t in paused.tasks][:2] == [
        (1, "errand", "drive"),
        (3, "heavy", "lift(4)"),
    ]
    assert [(time / 1e9, each.fluent, each.value) for time, each in bag["beliefs"]] == [
        (0, "spot", "pose(0, 0, 0)"),
        (108, "open(3)", "true"),
        (108, "spot", "pose(1, 2, 0)"),
        (119, "open(3)", "false"),
    ]
    last = bag["log"][-1][1]
    assert (last.level, last.msg) == (30, "task 3: FAILED: lift(4) failed: too heavy")


def test_odd_text_does_not_spoil_the_bag(tmp_path, golog):
    pytest.importorskip("mcap_ros2", reason="mcap-ros2-support is not installed")
    with RecordedRehearsal(path := tmp_path / "odd.journal", DOMAIN) as day:
        for text in TEXTS:
            day.add("drive", name=text)
    golog("replay", path, "--mcap", tmp_path / "odd.mcap")
    names = [task.name for task in read_bag(tmp_path / "odd.mcap")["tasks"][-1][1].tasks]
    assert names == [*TEXTS[:-1], "\x1b[2J \r?"]


def test_a_bag_overwrites_nothing_but_a_bag(journal, golog, tmp_path):
    pytest.importorskip("mcap_ros2", reason="mcap-ros2-support is not installed")
    before = journal.read_bytes()
    assert "no MCAP file" in golog("replay", journal, "--mcap", journal, status=2)
    assert "no MCAP file" in golog("replay", journal, "--mcap", tmp_path, status=2)
    assert "cannot write" in golog("replay", journal, "--mcap", tmp_path / "no/x.mcap", status=2)
    for _ in range(2):
        golog("replay", journal, "--mcap", tmp_path / "x.mcap")
    assert journal.read_bytes() == before
    assert [each.name for each in tmp_path.glob("*mcap*")] == ["x.mcap"]
