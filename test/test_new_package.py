"""golog new, and the tutorial that starts from it."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import golog_executive
from golog_executive.cli.main import main

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_new_package_passes_its_own_tests():
    assert main(["new", "my_tasks"]) == 0
    environment = {**os.environ, "PYTHONPATH": str(Path(golog_executive.__file__).parents[1])}
    command = [sys.executable, "-m", "pytest", "-q", "my_tasks"]
    environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    assert b"2 passed" in subprocess.check_output(command, env=environment)


@pytest.mark.parametrize("name", ["My-Tasks", "2cool", "a__b", "golog_executive"])
def test_a_name_that_ros_does_not_allow_is_refused(name, capsys):
    assert main(["new", name]) == 2
    assert "cannot name your ROS package" in capsys.readouterr().err
    assert not Path(name).exists()


def test_nothing_is_overwritten():
    Path("mine").mkdir()
    Path("mine/package.xml").write_text("precious")
    assert main(["new", "mine"]) == 2
    assert [path.read_text() for path in Path("mine").iterdir()] == ["precious"]


def follow(line, monkeypatch):
    match shlex.split(line):
        case ["cd", folder]:
            monkeypatch.chdir(folder)
        case ["echo", text, ">", name]:
            Path(name).write_text(text)
        case ["golog", "new" | "run" | "verify" | "check", *_] as words:
            assert main(words[1:]) == 0, line


def test_the_tutorial(monkeypatch, capsys):
    files = {"golog": Path("config/domain.golog"), "yaml": Path("config/bindings.yaml")}
    for label, body in re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", TUTORIAL):
        if label == "sh":
            for line in body.splitlines():
                follow(line, monkeypatch)
        elif body != files[label].read_text():
            files[label].write_text(files[label].read_text() + body)
    output = capsys.readouterr().out
    for expected in ("Proved", "put_down starts [postpone]", "grasp starts [keep]", "returns 6"):
        assert expected in output
    assert "bindings.yaml: no errors" in output


def test_the_tutorials_experiment_without_reexec(capsys):
    main(["new", "my_tasks"])
    domain = Path("my_tasks/config/domain.golog")
    body = "drive_to(p); wait 2 s; test at = p"
    domain.write_text(domain.read_text().replace(f"reexec {{ {body} }}", body))
    assert main(["verify", str(domain)]) == 1
    assert "waits for at = table" in capsys.readouterr().out
