"""What the server keeps for the page."""

import math

import pytest
from viewer_helpers import record_cup_and_door

from golog_executive.errors import GologError
from golog_executive.floor.geometry import Pose
from golog_executive.language.values import show_value
from golog_executive.runtime.journal import Replay
from golog_executive.viewer.board import ENTRIES_KEPT, Board
from golog_executive.viewer.clock import RunClock
from golog_executive.viewer.floor import grid_of
from golog_executive.viewer.recording import Recording


def test_a_page_gets_only_what_is_new_to_it():
    board = Board()
    board.post(same=1, other=1)
    board.append({"n": 1})
    seen = board.changes("", 0)
    board.post(same=1, other=2)
    board.append({"n": 2})
    news = board.changes(seen["run"], seen["version"])
    assert (news["parts"], news["entries"]) == ({"other": 2}, [{"n": 2}])

    board.begin_run()
    afresh = board.changes(news["run"], news["version"])
    assert (afresh["parts"], afresh["entries"]) == ({"same": 1, "other": 2}, [])


def test_the_oldest_entries_are_dropped():
    board = Board()
    for number in range(ENTRIES_KEPT + 5):
        board.append(number)
    assert board.changes("", 0)["entries"] == list(range(5, ENTRIES_KEPT + 5))


@pytest.mark.parametrize("kept", [10, ENTRIES_KEPT])
def test_every_moment_is_as_the_replay_had_it(tmp_path, kept):
    journal = record_cup_and_door(tmp_path / "run.journal")
    frames, recording = list(Replay(journal).frames())[-kept:], Recording(journal, kept)
    for index, frame in enumerate(frames):
        moment = recording.moment(index)
        assert dict(moment["beliefs"]) == {k: show_value(v) for k, v in frame.beliefs.items()}
        tasks, promises = moment["standing"]["tasks"], moment["standing"]["promises"]
        assert [(t["id"], t["detail"]) for t in tasks] == [(t.id, t.detail) for t in frame.tasks]
        assert {each["name"]: each["owner"] for each in promises} == frame.promises
    assert recording.board.changes("", 0)["parts"]["source"]["whole"] == (kept > 10)
    with pytest.raises(GologError, match="no moment"):
        recording.moment(len(frames))


def test_time_goes_on_when_the_clock_is_set_back():
    clock = RunClock()
    assert [clock.time_of(stamp) for stamp in (0, 500, 510, 3, 5)] == [0, 0, 10, 10, 12]


def test_the_present_follows_a_fast_clock_but_not_a_silent_one():
    clock = RunClock()
    clock.time_of(100)
    clock.synchronise(100, steady=7)
    clock.synchronise(110, steady=8)
    assert [clock.now(steady) for steady in (8, 8.5, 60, 600)] == [10, 15, 25, 25]


@pytest.mark.parametrize(
    ("cells", "columns", "resolution"),
    [(b"", 0, 0.1), (b"\0" * 5, 2, 0.1), (b"\0", 1, 0.0), (b"\0", 1, math.inf)],
)
def test_a_broken_grid_is_no_map(cells, columns, resolution):
    assert grid_of(cells, columns, resolution, Pose(0, 0)) is None
