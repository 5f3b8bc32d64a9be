"""What a reload leaves on disk, `golog check --journal`, and the logbook."""

import gc
import weakref

import pytest
from journal_helpers import COUNTING, TOURS, new_moments, no_room, settle, tour, tour_moments, work

from golog_executive.cli.main import main
from golog_executive.language.source import Source
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournalError, RecordedRehearsal, Replay, recording
from golog_executive.runtime.journal.logbook import Entry, read_logbook
from golog_executive.runtime.journal.store import Store
from golog_executive.runtime.loading import domain_from_sources, load_domain, parse_domain
from golog_executive.runtime.rehearsal import Rehearsal

EDITED = "fluent added = 3\n" + COUNTING.replace("forever { work }", "work")


def busy(journal):
    executive = journal.open()
    executive.handle(events.AddTask("main"))
    executive.handle(events.AddTask("answer"))
    work(executive, 2)
    return executive


@pytest.mark.parametrize("name", TOURS)
def test_reloads_at_any_moment_change_no_action(tmp_path, name):
    (path, text), plain = tour(name).sources[0], Rehearsal(tour(name))
    list(tour_moments(plain, name))
    line = "prim_fluent(added{})." if name.endswith(".pl") else "fluent added{} = 0"
    with RecordedRehearsal(tmp_path / "journal", tour(name)) as edited:
        for number, _ in enumerate(new_moments(edited, name)):
            if number % 7 == 6:
                domain = domain_from_sources([Source(path, f"{line.format(number)}\n{text}")])
                assert not edited.executive.reload(domain).suspended
    assert edited.actions == plain.actions


@pytest.mark.parametrize("is_written", [False, True])
def test_a_crash_in_a_reload_leaves_all_of_it_or_nothing(journal, monkeypatch, is_written):
    executive, add_snapshot = busy(journal), Store.add_snapshot

    def crash(*arguments):
        if is_written:
            add_snapshot(*arguments)
        journal.kill()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Store, "add_snapshot", crash)
        with pytest.raises(KeyboardInterrupt):
            executive.reload(parse_domain(EDITED))
    assert ("added" in Replay(journal.path).domain.theory.fluents) == is_written
    restarted = journal.open(parse_domain(EDITED))
    assert restarted.query("done + added") == 5
    assert [task.id for task in restarted.scheduler.tasks if task.suspension] == [1]
    kinds = [trace.kind for _, trace, _ in Replay(journal.path).traces()]
    assert kinds.count("reloaded") == kinds.count("task_suspended") == 1


def test_a_reload_that_cannot_be_written_changes_nothing(journal):
    executive = busy(journal)
    domain = executive.domain
    with no_room(), pytest.raises(JournalError, match="cannot write"):
        executive.reload(parse_domain(EDITED))
    assert executive.domain is domain
    executive.handle(events.ActionEnded(executive.scheduler.activities[0].attempt))
    executive.handle(events.Resume())
    assert work(executive, 1).call.name == "work"
    assert journal.crash().query("done") == 4


def test_check_tells_what_would_happen_also_for_an_included_file(journal, tmp_path, capsys):
    part, robot = tmp_path / "part.golog", tmp_path / "robot.golog"
    part.write_text(COUNTING)
    robot.write_text('include "part.golog"')
    executive = journal.open(load_domain(robot))
    executive.handle(events.AddTask("main", name="busy\x1b[2J"))
    executive.handle(events.AddTask("tick"))
    work(executive, 2)
    command = ["check", str(robot), "--journal", str(journal.path)]
    assert main(command) == 0
    assert "has not changed" in capsys.readouterr().out
    part.write_text(EDITED.replace("level = 0.0", "level = false"))
    assert main(command) == 0
    assert capsys.readouterr().out.splitlines()[1:] == [
        f"{journal.path}: after a restart or a reload: 1 task carried over, 1 task suspended",
        "  `level` is reset to false: 0.0 is not bool",
        "  `added` is new, and is 3",
        (
            "  task 1 (busy [2J) is suspended: "
            "it stands inside the procedure `main`, which has changed"
        ),
    ]


def test_readings_do_not_push_the_tasks_out_of_the_logbook(journal, monkeypatch):
    monkeypatch.setattr(recording, "SNAPSHOT_BYTES", 5_000)
    executive = journal.open(history_bytes=10_000)
    for number in range(3):
        journal.now = number
        executive.handle(events.AddTask("tick", number, "one"))
        for reading in range(700):
            executive.handle(events.Sensed((events.Reading("level", (), reading / 7),)))
            settle(executive)
        executive = journal.crash() if number else executive
    lines = list(read_logbook(journal.path))
    added = [(time, entry) for time, trace, entry in lines if trace.kind == "task_added"]
    assert added == [(number, Entry("one", "tick", number)) for number in range(3)]
    assert [trace.kind for _, trace, _ in lines].count("restarted") == 2
    assert 1 not in [trace.task_id for _, trace, _ in Replay(journal.path).traces()]


def test_a_domain_that_was_replaced_is_freed(tmp_path):
    text, earlier = tour("data.golog").sources[0].text, weakref.WeakSet()
    with RecordedRehearsal(tmp_path / "journal", parse_domain(text)) as run:
        run.add("main")
        for number in range(6):
            run.run(3)
            run.event("alarm")
            earlier.add(run.executive.domain.theory)
            run.executive.reload(parse_domain(f"fluent added = {number}\n{text}"))
        run.run()
        gc.collect()
        assert not earlier
