"""Each program beside its trace from the reference interpreter."""

from pathlib import Path

import pytest
from pl_helpers import load, outcome

from golog_executive.cli.main import main
from golog_executive.indigolog.conditions import Condition
from golog_executive.runtime.rehearsal import Rehearsal

CASES = sorted(Path(__file__).with_name("conformance").glob("*.pl"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_golog_run_prints_the_reference_trace(case, capsys):
    expected = case.with_suffix(".expected").read_text()
    status = main(["run", str(case), "--actions"])
    assert capsys.readouterr().out == expected
    assert status == expected.endswith("STUCK\n")


@pytest.mark.parametrize("closures", [True, False], ids=["closures", "proofs only"])
@pytest.mark.parametrize("name", ["generated.pl", "generated_full.pl"])
def test_generated_programs_give_the_reference_traces(name, closures, monkeypatch):
    if not closures:
        monkeypatch.setattr(Condition, "_compile", lambda *_: None)
    file = Path(__file__).with_name(name)
    domain, expected = (
        load(file.read_text()),
        file.with_suffix(".expected").read_text().splitlines(),
    )
    rehearsals = [Rehearsal(domain) for _ in expected]
    for number, rehearsal in enumerate(rehearsals, 1):
        rehearsal.add(f"case({number})")
    assert [*map(outcome, rehearsals)] == expected
