"""A hand-over survives a crash, and its journal says what each step was for."""

import shutil
from pathlib import Path

import pytest
from handover_helpers import CUPS

from golog_executive import api
from golog_executive.cli.main import main
from golog_executive.runtime.journal import JournaledExecutive

STORY = (
    "drive_to(table) grasp drive_to(kitchen) drive_to(counter) put_down drive_to(door) open_door "
    "drive_to(counter) grasp drive_to(kitchen) put_in_dishwasher"
)


def crashed(executive, path, copy):
    """A new executive, with a domain of its own, on what `kill -9` would leave of the files."""
    for suffix in ("", "-wal"):
        if Path(f"{path}{suffix}").exists():
            shutil.copy(f"{path}{suffix}", f"{copy}{suffix}")
    executive.close()
    return JournaledExecutive(copy, api.parse_domain(CUPS), durable=False)


def play(path, crash_at=None, outcome=api.Outcome.CANCELLED):
    """The doorbell rings in the third action. Returns the executive, and the actions' starts."""
    executive = JournaledExecutive(path, api.parse_domain(CUPS), durable=False)
    executive.handle(api.AddTask("wash_one"))
    started = []
    while executive.tasks():
        while executive.advance():
            pass
        commands = executive.take_commands()
        executive.commit()
        for command in commands:
            if isinstance(command, api.CancelAction):
                executive.handle(api.ActionEnded(command.attempt, api.Outcome.CANCELLED))
            if not isinstance(command, api.StartAction):
                continue
            started.append(str(command.call))
            if len(started) == 3:
                executive.handle(executive.parse_event("doorbell"))
            elif len(started) == crash_at:
                executive = crashed(executive, path, path.with_name("copy"))
                executive.handle(api.ActionEnded(command.attempt, outcome))
                while executive.advance():
                    pass
                executive.take_commands()
                executive.handle(api.Resume())
            else:
                executive.handle(api.ActionEnded(command.attempt))
    executive.close()
    return executive, started


@pytest.mark.parametrize("crash_at", range(4, 10))
@pytest.mark.parametrize("outcome", [api.Outcome.CANCELLED, api.Outcome.SUCCEEDED])
def test_a_crash_in_any_step_of_a_hand_over(tmp_path, crash_at, outcome):
    executive, started = play(tmp_path / "journal", crash_at, outcome)
    expected = STORY.split()
    if outcome is api.Outcome.CANCELLED:
        expected.insert(crash_at, expected[crash_at - 1])
    assert started == expected
    assert executive.query("washed = 1 and cups_on(counter) = 0 and door_open")


def test_why_names_the_precondition_behind_each_step(tmp_path, capsys):
    play(tmp_path / "journal")
    assert main(["replay", str(tmp_path / "journal"), "--why"]) == 0
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert [line for line in lines if ", because " in line] == [
        "to make room for it, because put_down requires at in surface",
        "to make room for it, because open_door requires not holding",
        "to get back to its work, because grasp requires at in surface",
        "to get back to its work, because put_in_dishwasher requires holding",
    ]
    assert sum(line.endswith("put_down starts [postpone]") for line in lines) == 1
    assert sum(line.endswith("grasp starts [keep]") for line in lines) == 1
