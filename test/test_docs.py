"""Runs or checks the examples in the manual."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from golog_executive.cli.main import main
from golog_executive.runtime import timeline
from golog_executive.runtime.loading import parse_domain

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
OFFLINE_COMMANDS = ("golog check ", "golog run ", "golog verify ")


@pytest.fixture(autouse=True)
def _like_the_checkout(monkeypatch, tmp_path):
    """Some examples write files."""
    for folder in ("config", "examples", "worlds"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)


def blocks(page, label):
    text = page.read_text(encoding="utf-8")
    return [
        body for found, body in re.findall(r"(?ms)^```(.*?)\n(.*?)^```$", text) if found == label
    ]


def pages_with(*labels):
    pages = [page for page in PAGES if any(blocks(page, label) for label in labels)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("golog", "golog alone")
def test_domains_load(page, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    for text in ["".join(blocks(page, "golog")), *blocks(page, "golog alone")]:
        assert parse_domain(text).theory.initial


def test_the_readmes_excerpt_is_from_the_example():
    (excerpt,) = blocks(ROOT / "README.md", "golog excerpt")
    example = iter((ROOT / "examples/cup_and_door_plain.golog").read_text("utf-8").splitlines())
    for line in filter(None, excerpt.splitlines()):
        assert line in example, line


def test_the_events_file_plays(capsys):
    (events,) = blocks(ROOT / "docs/commands.md", "text")
    Path("shown.events").write_text(events, encoding="utf-8")
    assert main(["run", "examples/cup_and_door.golog", "--events", "shown.events"]) == 0
    captured = capsys.readouterr()
    assert (captured.out.count("added: answer_door"), captured.err) == (2, "")


@pages_with("python")
def test_python_runs(page, tmp_path):
    for text in blocks(page, "python"):
        (tmp_path / "example.py").write_text(text, encoding="utf-8")
        defined = runpy.run_path(str(tmp_path / "example.py"))
        for test in [value for name, value in defined.items() if name.startswith("test_")]:
            assert test() is None


@pages_with("python ros")
def test_python_that_needs_ros_runs(page):
    for text in blocks(page, "python ros"):
        assert subprocess.run([sys.executable, "-c", text], check=False).returncode == 0


def transcripts():
    for page in PAGES:
        for block in blocks(page, "console"):
            for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
                if command.startswith(OFFLINE_COMMANDS) and " examples/" in command:
                    yield pytest.param(command, shown, id=f"{page.name}: {command}")


def without_effort(line):
    return re.sub(r"[0-9,]+ states checked in [0-9.]+ s", "", line).rstrip()


@pytest.mark.parametrize(("command", "shown"), list(transcripts()))
def test_commands_print_what_is_shown(command, shown, capsys):
    status = main(shlex.split(command, comments=True)[1:])
    captured = capsys.readouterr()
    assert shown or status == 0
    printed = map(without_effort, (captured.out + captured.err).split("\n"))
    for line in shown.splitlines():
        assert line.strip() == "..." or without_effort(line) in printed, line


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\((docs/[^)#]*)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert set(PAGES[1:]) <= {ROOT / path for path in linked}


@pytest.mark.parametrize(
    ("page", "names"),
    [
        (
            "commands.md",
            [path.stem for path in ROOT.glob("golog_executive/cli/commands/[a-z]*.py")],
        ),
        ("simulation.md", [path.stem for path in ROOT.glob("worlds/*.yaml")]),
        ("ros.md", list(timeline._SENTENCES)),
    ],
    ids=["commands", "worlds", "trace kinds"],
)
def test_lists_are_complete(page, names):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert names
    assert [name for name in names if f"`{name}`" not in text] == []
