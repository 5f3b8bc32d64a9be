"""`--save`, `--view`, and the events files that they are made of.

The fixture `verify` also repeats every counterexample of the other tests.
"""

import json
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest
from small_domains import claim_for, domain_text

from golog_executive.runtime.journal import RecordedRehearsal, Replay
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.verifier.claims import Property
from golog_executive.runtime.verifier.exploration import Exploration
from golog_executive.runtime.verifier.scripts import read_exact

DOMAIN = """
    resource left, right
    fluent n = 0
    fluent seen = false
    durative look { uses left; senses seen }
    event crash
    proc one { n := 1; test n = 1; look }
    proc two { n := 2 }
    verify { adds one priority 1 within 9 s else two; adds two }
"""


def test_the_order_of_steps_is_repeated(verify):
    assert verify(DOMAIN, ["--invariant", "n != 2 or seen", "--may-wait"])[0] == 1
    saved = Path("my.events").read_text()
    assert 'add "one" priority 1 within 9 s else "two"\n' in saved
    assert saved.endswith('check "n != 2 or seen"\n')
    assert verify(DOMAIN.replace(" within 9 s else two", ""))[0] == 1
    assert "step of task 2" in Path("my.events").read_text()


@pytest.mark.parametrize("seed", range(15))
def test_random_counterexamples_are_repeated_and_recorded(seed, tmp_path):
    domain = parse_domain(domain_text(seed, 1))
    claim, text = claim_for(domain, seed), "not (lit and at = dock) and not (found or holding)"
    claim.properties = [Property("invariant", text, domain.compile_condition(text))]
    claim.properties.append(Property("finally", "false", domain.compile_condition("false")))
    claim.timed = seed % 3 == 0
    run = Exploration(domain, claim).run().run
    (tmp_path / "run.events").write_text(run.script.text(run.fault))
    script = read_exact(tmp_path / "run.events", domain)
    with RecordedRehearsal(tmp_path / "run.journal", domain, external=script.bound) as rehearsal:
        untrue = script.play(rehearsal)
    assert bool(untrue) == ("does not hold" in run.fault)
    assert tuple(rehearsal.trace) == run.traces
    recorded = [(time, *trace[:4]) for time, trace, _ in Replay(tmp_path / "run.journal").traces()]
    assert recorded == [(time, *trace[:4]) for time, trace in run.traces]


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("dance", "unknown happening `dance`"),
        ("bound lok", "did you mean `look`"),
        ("add one", "expected a task such as"),
        ('add "three"', "unknown"),
        ("! crush", "did you mean `crash`"),
        ("succeed look", "`look` is not running"),
        ("sense seen = 3", "cannot be 3"),
        ("sense seen = true, false", "takes one value"),
        ("ring timer 1 of task 1", "task 1 has no timer 1"),
        ("tick 1", "is not an `every`"),
        ("remove 7", "there is no task 7"),
        ('check "n"', "expected bool"),
        ("at 1 s: pause", "earlier than the line before"),
        ("9 steps", "no step to take"),
    ],
)
def test_a_wrong_line_is_named(golog, line, error):
    Path("my.golog").write_text(DOMAIN)
    Path("my.events").write_text(f'step by step\nadd "two"\nat 2 s: 1 step\n{line}\n')
    status, output = golog("run", "my.golog", "--events", "my.events")
    assert (status, "my.events:4:1: error" in output, error in output) == (2, True, True), output


def test_save_overwrites_nothing_but_a_saved_run(golog):
    Path("my.golog").write_text(DOMAIN)
    for path in ("my.golog", ".", "nowhere/my.events"):
        assert golog("verify", "my.golog", "--save", path)[0] == 2
    assert Path("my.golog").read_text() == DOMAIN


def test_view_serves_the_counterexample(tmp_path):
    (tmp_path / "my.golog").write_text(DOMAIN)
    options = ["--surprises", "1", "--may-wait", "--invariant", "not seen", "--view", "--port", "0"]
    command = [sys.executable, "-m", "golog_executive", "verify", tmp_path / "my.golog", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = next(line for line in process.stdout if "The page is at" in line).split()[-1]
            with urlopen(f"{url}api/changes", timeout=60) as reply:
                assert "seen is true" in json.dumps(json.load(reply))
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 1
