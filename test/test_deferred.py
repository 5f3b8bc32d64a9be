"""`golog run` as a process puts dataclasses off, and that changes no run."""

import subprocess
import sys
from pathlib import Path

import pytest

from golog_executive.cli.main import main

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("name", ["cup_and_door_plain", "cup_and_battery", "moved_cup", "butler"])
def test_a_process_runs_as_a_call_does(name, tmp_path, capsys):
    domain = EXAMPLES / f"{name}.golog"
    words = ["run", str(domain), "--events", str(domain.with_suffix(".events")), "--until", "300"]
    status = main(words)
    command = [sys.executable, "-m", "golog_executive", *words, "--journal", tmp_path / "journal"]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (process.returncode, process.stdout) == (status, capsys.readouterr().out)
    assert "succeeded" in process.stdout
