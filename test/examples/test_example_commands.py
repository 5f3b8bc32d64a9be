"""Each example runs as its own heading and the manual say."""

import re
import shlex

import pytest

from golog_executive.cli.main import main
from golog_executive.resources import shared_file

EXAMPLES = shared_file("examples/mail.golog").parent
COMMANDS = sorted(
    {
        command
        for path in EXAMPLES.glob("*.*")
        for command in re.findall(r"^# +golog (run .*)", path.read_text("utf-8"), re.MULTILINE)
    }
)


def test_every_events_file_has_its_command():
    assert all(any(path.name in each for each in COMMANDS) for path in EXAMPLES.glob("*.events"))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_command_plays_every_event_and_finishes(command, monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES.parent)
    status = main(shlex.split(command))
    output = capsys.readouterr()
    # The butler works for ever, and its story has an order that fails.
    expected = (1, "STOPPED") if "butler" in command else (0, "FINAL")
    assert (status, output.out.splitlines()[-1], output.err) == (*expected, "")
