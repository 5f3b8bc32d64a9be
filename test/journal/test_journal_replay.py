import random
import re
import runpy
import shlex
import shutil
from contextlib import closing, suppress

import pytest
from journal_helpers import (
    HERE,
    TOURS,
    counting,
    settle,
    snapshot_at_each_commit,
    tour,
    tour_moments,
    work,
)

from golog_executive.cli.main import main
from golog_executive.errors import GologError
from golog_executive.resources import shared_file
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive, RecordedRehearsal, Replay, recording
from golog_executive.tasks.scheduler import Scheduler

VERDICT = re.compile(r"[A-Z]+(: .*)?")


@pytest.fixture
def golog(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def story(golog, tmp_path):
    """The cup-and-door story, recorded from a domain that is gone."""
    folder = shutil.copytree(shared_file("examples/cup_and_door.golog").parent, tmp_path / "gone")
    domain, script = folder / "cup_and_door.golog", folder / "cup_and_door.events"
    assert golog("run", domain, "--events", script, "--journal", tmp_path / "story")[0] == 0
    shutil.rmtree(folder)
    return tmp_path / "story"


def scripted_examples():
    scripts = sorted(shared_file("examples/cup_and_door.golog").parent.glob("*.events"))
    return [script for script in scripts if script.with_suffix(".golog").exists()]


@pytest.mark.parametrize("script", scripted_examples(), ids=lambda script: script.stem)
@pytest.mark.parametrize("options", [[], ["--actions"]])
def test_a_replay_prints_what_the_run_printed(golog, tmp_path, monkeypatch, script, options):
    if options:
        snapshot_at_each_commit(monkeypatch)
    run = "run", script.with_suffix(".golog"), "--events", script, *options
    recorded = golog(*run, "--journal", tmp_path / "run")
    assert recorded == golog(*run)
    status, replayed, errors = golog("replay", tmp_path / "run", *options)
    assert (status, errors) == (0, "")
    assert replayed.splitlines() == [
        x for x in recorded[1].splitlines() if not VERDICT.fullmatch(x)
    ]


def replayed_tour(path, name, disturb=lambda rehearsal: None):
    with RecordedRehearsal(path, tour(name)) as rehearsal:
        for _ in tour_moments(rehearsal, name):
            disturb(rehearsal)
    replayed = list(Replay(path).traces())
    assert [(time, trace) for time, trace, _ in replayed] == rehearsal.trace
    return replayed


@pytest.mark.parametrize(
    ("name", "action", "reason"),
    [
        ("tour.golog", "light", "as a recovery, for the goal `at = hall`"),
        ("upkeep.golog", "scan", "as maintenance, for the constraint `go(_) equals scan`"),
        ("sharing.golog", 'say("hello")', "s by the trigger `every 25 s`"),
        ("sharing.golog", "dock", "s by the trigger `whenever idle and not docked`"),
        ("sharing.golog", "polish(left)", "added at 0.0 s by an `add` of task 1"),
        ("sharing.golog", 'say("sorry")', "added at 7.0 s because task 7 missed its deadline"),
        ("tour.pl", "go(hall)", "at line 1, column 33 of the task"),
    ],
)
def test_every_construct_replays_to_the_same_trace(tmp_path, name, action, reason):
    replayed = replayed_tour(tmp_path / "run", name)
    assert reason in [why for _, trace, why in replayed if why and trace.action == action][-1]


@pytest.mark.parametrize("name", TOURS)
def test_disturbed_runs_replay_to_the_same_trace(tmp_path, name):
    chance = random.Random(1)

    def disturb(rehearsal):
        choices = [
            lambda: rehearsal.handle(events.Pause()),
            lambda: rehearsal.event("alarm"),
            lambda: rehearsal.remove(chance.randrange(1, 5), kill=chance.random() < 0.5),
            lambda: rehearsal.end((rehearsal.running or ["nothing"])[0], "failed"),
            lambda: rehearsal.add("main", chance.randrange(3)),
        ]
        if rehearsal.executive.scheduler.paused and chance.random() < 0.5:
            rehearsal.handle(events.Resume())
        elif rehearsal.now < 100 and chance.random() < 0.06:
            with suppress(GologError):
                chance.choice(choices)()

    for run in range(15):
        replayed_tour(tmp_path / str(run), name, disturb)


def test_a_domain_may_be_given_if_it_is_the_recorded_one(tmp_path):
    replayed, domain = replayed_tour(tmp_path / "run", "tour.golog"), tour("tour.golog")
    replay = Replay(tmp_path / "run", domain)
    assert replay.domain is domain
    assert list(replay.traces()) == replayed
    with pytest.raises(GologError, match="the domain has changed"):
        Replay(tmp_path / "run", counting())


def test_a_loop_woken_by_unrecorded_events_replays(journal):
    executive = journal.open()
    executive.handle(events.AddTask("while done = 0 { test true }; work"))
    for _ in range(3):
        settle(executive)
        executive.handle(events.Sensed((events.Reading("done", (), 0),)))
    executive.handle(events.Sensed((events.Reading("done", (), 1),)))
    start = work(executive, 0)
    assert journal.crash().left_running == (start,)


def test_why_names_the_task_the_line_and_the_promise(golog, story):
    status, output, _ = golog("replay", story, "--why", "put_down")
    lines = [line.strip() for line in output.splitlines()]
    assert status == 0
    assert lines[0].endswith("put_down starts [postpone]")
    assert lines[1] == "task 1 (main, priority 0), added at 0.0 s by a request"
    assert "promise `hand_used`, which is needed by task 2 (answer_door, priority 10)" in lines[2]
    assert "cup_and_door.golog:" in lines[3]
    source, caret = output.splitlines()[4:]
    assert source[caret.index("^") :].startswith("put_down")

    assert "by the event doorbell" in golog("replay", story, "--why", "drive_to( door )")[1]
    everything = golog("replay", story, "--why")[1]
    assert "to keep the promise `hand_used`" in everything
    assert everything.count("^") == everything.count(" succeeded") + everything.count(" cancelled")


def test_why_tells_apart_postponements_that_run_at_once(tmp_path):
    replayed = replayed_tour(tmp_path / "run", "sharing.golog")
    whys = [(time, why) for time, trace, why in replayed if why and trace.origin.kind == "postpone"]
    assert [(time, why.splitlines()[1].partition("promise ")[2]) for time, why in whys] == [
        (3, "`hand(right)`, which is needed by task 6 (urgent(right), priority 6)"),
        (3, "`hand(left)`, which is needed by task 5 (urgent(left), priority 5)"),
    ]


def test_replay_and_restart_take_no_step(tmp_path, monkeypatch):
    replayed = replayed_tour(tmp_path / "run", "tour.golog")
    monkeypatch.delattr(Scheduler, "step")
    frames = Replay(tmp_path / "run").frames()
    assert [frame[:3] for frame in frames if frame.trace] == replayed
    with closing(JournaledExecutive(tmp_path / "run", tour("tour.golog"))) as executive:
        assert executive.query("fuel") == 4


def test_the_last_frames_are_found_without_reading_all_history(journal, monkeypatch):
    monkeypatch.setattr(recording, "SNAPSHOT_BYTES", 10_000)
    executive = journal.open()
    executive.handle(events.AddTask("main"))
    start = work(executive, 0)
    for journal.now in range(1, 200):
        executive.handle(events.ActionEnded(start.attempt))
        start = work(executive, 0)
    replay = Replay(journal.path)
    everything, last = list(replay.frames()), list(replay.frames(at_least=50))
    assert 50 <= len(last) < 150
    assert [f._replace(why="") for f in last[-50:]] == [
        f._replace(why="") for f in everything[-50:]
    ]


def test_why_for_an_action_that_never_started(golog, story):
    assert golog("replay", story, "--why", "drive_to(home)")[:2] == (1, "")
    status, _, error = golog("replay", story, "--why", "put_dwn")
    assert (status, error) == (2, "unknown action `put_dwn`; did you mean `put_down`?\n")


def test_a_task_name_cannot_steer_the_terminal(golog, tmp_path):
    with RecordedRehearsal(tmp_path / "run", counting()) as rehearsal:
        rehearsal.add("work # \x1b[2J", name="\x1b[2J{x}")
        rehearsal.run()
    output = golog("replay", tmp_path / "run", "--why")[1]
    assert "{x}" in output
    assert "\x1b" not in output


def test_replay_changes_nothing_and_run_overwrites_nothing(golog, story):
    before = story.read_bytes()
    assert golog("replay", story)[0] == 0
    status, _, error = golog("run", shared_file("examples/cup_and_door.golog"), "--journal", story)
    assert status == 2
    assert "exists already" in error
    assert story.read_bytes() == before
    assert [*story.parent.iterdir()] == [story]


def test_replay_of_a_missing_file_makes_none(golog, tmp_path):
    status, _, error = golog("replay", tmp_path / "none")
    assert status == 2
    assert "there is no such file" in error
    assert not [*tmp_path.iterdir()]


def test_frames_show_tasks_promises_and_beliefs(story):
    frames = list(Replay(story).frames())
    (opening,) = [frame for frame in frames if frame.why and frame.trace.action == "open_door"]
    assert [(task.name, task.state) for task in opening.tasks] == [
        ("answer_door", "running"),
        ("main", "interrupted"),
    ]
    assert opening.promises == {"hand_used": 2}
    assert opening.beliefs["at"] == "door"
    assert (frames[-1].tasks, frames[-1].beliefs["cups_in_dishwasher"]) == ([], 3)


def test_frames_of_a_live_journal_show_readings_and_time_never_runs_back(journal):
    for level, times in ((1.0, (500, 502)), (2.0, (0, 3))):
        journal.now = times[0]
        executive = journal.crash() if journal.opened else journal.open()
        journal.now = times[1]
        executive.handle(events.Sensed((events.Reading("level", (), level),)))
        executive.commit()
    readings = [(f.time, f.beliefs["level"]) for f in Replay(journal.path).frames() if not f.trace]
    assert readings == [(0, 0.0), (2, 1.0), (5, 2.0)]


def test_the_manuals_examples(golog, tmp_path, monkeypatch):
    manual = (HERE.parents[1] / "docs" / "journal.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", manual, re.DOTALL))
    (tmp_path / "examples").symlink_to(HERE.parents[1] / "examples")
    monkeypatch.chdir(tmp_path)

    *commands, shown = blocks["console"].split("\n", 2)
    results = [golog(*shlex.split(command)[2:]) for command in commands]
    assert [status for status, _, _ in results] == [0, 0]
    assert re.sub(r":\d+", "", results[-1][1]) == re.sub(r":\d+", "", shown)

    (tmp_path / "example.py").write_text(blocks["python"])
    assert runpy.run_path("example.py")["frames"]
