import re

import pytest

from golog_executive.cli.main import main


@pytest.fixture
def golog(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder of its own, and gives its status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        captured = capsys.readouterr()
        return status, captured.out + captured.err

    return run


@pytest.fixture
def verify(golog, tmp_path):
    """Verifies a text. Each counterexample is saved, and `golog run` has to repeat it."""

    def run(text, options="", bindings=None):
        (tmp_path / "my.golog").write_text(text, encoding="utf-8")
        words = options.split() if isinstance(options, str) else options
        if bindings:
            (tmp_path / "my.yaml").write_text(bindings, encoding="utf-8")
            words = [*words, "--bindings", "my.yaml"]
        status, output = golog("verify", "my.golog", *words, "--save", "my.events")
        if status == 1:
            repeated, timeline = golog("run", "my.golog", "--events", "my.events")
            shown = output.split("\n\n")[1].splitlines()
            assert [*map(_without_time, shown)] == [*map(_without_time, timeline.splitlines()[:-1])]
            assert repeated == (0 if "FAULT: from here the tasks can go on" in output else 1)
        return status, output

    return run


def _without_time(line):
    return re.sub(r"^ *[0-9.]+ s", "", line)
