"""The optional back end."""

import shutil
from importlib.util import find_spec

import pytest
from planning_helpers import FLAT, HOUSE, ended_well, failure, finished, gripper, started
from test_planner import compare

from golog_executive.errors import GologError
from golog_executive.planning import fast_downward

needs_it = pytest.mark.skipif(
    not (find_spec("up_fast_downward") or shutil.which("fast-downward.py")),
    reason="Fast Downward is not installed: pip install up-fast-downward",
)


@pytest.fixture(autouse=True)
def chosen(monkeypatch):
    monkeypatch.setenv("GOLOG_PLANNER", "fast-downward")


@pytest.fixture
def processes(monkeypatch):
    begun, popen = [], fast_downward.subprocess.Popen

    def noted(*arguments, **options):
        begun.append(popen(*arguments, **options))
        return begun[-1]

    monkeypatch.setattr(fast_downward.subprocess, "Popen", noted)
    return begun


def test_without_it_the_domain_does_not_load_and_says_what_to_install(monkeypatch):
    monkeypatch.setattr(fast_downward, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(GologError, match="pip install up-fast-downward"):
        started(HOUSE)


def test_a_broken_installation_fails_the_task_with_its_words(monkeypatch, tmp_path):
    driver = tmp_path / "fast-downward.py"
    driver.write_text("import sys; sys.exit('no build was found')")
    driver.chmod(0o755)
    monkeypatch.setattr(fast_downward, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert failure(finished(HOUSE, "main")).endswith("ended with status 1: no build was found")


@needs_it
def test_it_plans_the_household(processes):
    house = finished(HOUSE, "main")
    assert ended_well(house)
    assert len(house.actions) <= 1.35 * 27
    assert [each.returncode for each in processes] == [0]


@needs_it
def test_it_shows_a_goal_to_be_impossible():
    cause = failure(finished(FLAT, "achieve at = lab and at = hall"))
    assert cause.endswith("is impossible: Fast Downward has tried every state")


@needs_it
def test_it_agrees_with_a_search_that_tries_everything(processes):
    compare(range(40), fast_downward.FastDownward().plan)
    assert len(processes) > 8


@needs_it
def test_its_process_ends_with_the_thought(processes):
    robot = started(gripper(20, "on(1) = left and on(2) = left"), "main")
    while not processes:
        robot.settle()
    robot.executive.scheduler.context.thinking.clear()
    assert processes[0].returncode is not None
