"""Edits of random domains, at random moments. For other seeds: test_edits.py FIRST LAST."""

import re
import sys
from collections import Counter
from copy import deepcopy
from random import Random
from tempfile import TemporaryDirectory

import pytest
from laws import ORACLES
from playing import Crash, Endless, Run, timeline
from random_scenarios import Happening, generate

from golog_executive import api
from golog_executive.runtime.journal.opening import foresee

pytestmark = [pytest.mark.slow, pytest.mark.timeout(600)]

ENDS = ("task_finished", "task_failed", "task_removed")
ADDITIONS = """\
fluent added_{n} = {n}
fluent table_{n}(p: place) = {{ hall: 1 }} else 0
durative spare_{n} {{ requires false }}
proc unused_{n} {{ spare_{n} }}
"""


def harmless(text, number):
    """Moves every slot and every line, and changes nothing that is used."""
    return ADDITIONS.format(n=number) + text


def harmful(scenario, random):
    """The text of a domain that loads, and in which some things are changed or gone."""
    while True:
        edited = deepcopy(scenario)
        for name in ("promises", "constraints", "triggers"):
            kept = [each for each in getattr(edited, name) if random.random() < 0.75]
            setattr(edited, name, random.sample(kept, len(kept)))
        edited.resources ^= random.random() < 0.15
        edited.handover ^= random.random() < 0.15
        text = edited.text()
        for old, new in random.sample(_replacements(scenario, random), random.randint(1, 3)):
            text = re.sub(old, new, text)
        try:
            api.parse_domain(text)
        except api.GologError:
            continue
        return text


def _replacements(scenario, random):
    job = random.choice(sorted(scenario.jobs))
    action = random.choice(sorted(scenario.duratives))
    return [
        (rf"proc {job} {{", f"proc {job} {{ test true; "),
        (rf"\b{action}\b", f"{action}_2"),
        (r"\bhall\b", "lobby"),
        (r"\bleft\b", "port"),
        (r"\bfull\b", "filled"),
        (r"fluent height\(n: int\) = 0", "fluent height(n: int): 0..20 = 0"),
        (r"fluent at: place or none = table", "fluent at: place or none = door"),
        (r"postpone \{", "postpone { test true; "),
        (r"keep \{", "keep { test true; "),
        (r"\bwipe\(n: int\)", "wipe(n: real)"),
    ]


class EditedRun(Run):
    """`texts` are reloaded one after the other. A journal makes each a kill and a restart too."""

    def __init__(self, scenario, texts, journal=None):
        self._texts, self._journal, self.seen = list(texts), journal, Counter()
        scenario, random = deepcopy(scenario), Random(f"edits {scenario.seed}")
        for _ in texts:
            time = random.choice(scenario.script).time + random.uniform(0, 8)
            scenario.script.append(Happening(time, "edit", (), random.choice((None, 0, 1, 3))))
        scenario.script.sort(key=lambda happening: happening.time)
        super().__init__(scenario)

    def _play(self):
        if self._journal:
            domain, clock = self._executive.domain, lambda: self.now
            self._executive = api.JournaledExecutive(
                self._journal, domain, (), clock, durable=False
            )
        super()._play()

    def _happen(self, what, arguments):
        if what == "edit":
            self._edit(api.parse_domain(self._texts.pop(0)))
            return
        try:
            super()._happen(what, arguments)
        except api.GologError:
            # The script speaks of the first domain.
            if not self._journal:
                raise

    def _edit(self, domain):
        executive, logged = self._executive, len(self.log)
        before = {task.id: task.state for task in executive.tasks()}
        if self._journal:
            executive.commit()
            foreseen = foresee(self._journal, domain)
        consequences = executive.reload(domain)
        assert not self._journal or foreseen in (consequences, None)
        after = {task.id: task for task in executive.tasks()}
        assert {task for task, state in before.items() if state != "ending"} <= after.keys()
        self._carry_out()
        assert not any(
            getattr(each, "kind", "") == "deadline_missed" for _, each in self.log[logged:]
        )
        self.seen["carried"] += len(consequences.tasks) - len(consequences.suspended)
        self.seen.update(
            re.sub(r"`.*?`|\S+\(.*\)", "_", each) for each in consequences.suspended.values()
        )
        self.seen["suspended"] += len(consequences.suspended)
        self.seen["given up"] += len(consequences.given_up)

    def _start(self, attempt, call):
        known = self.scenario.duratives
        known.setdefault(call.name, known.get(call.name.removesuffix("_2")))
        super()._start(attempt, call)


def story(run):
    return f"{run.scenario.text()}\n" + "\n".join(timeline(run.log)[-60:])


def check_harmless(seed):
    scenario = generate(seed)
    run = EditedRun(scenario, [harmless(scenario.text(), number) for number in range(3)])
    assert not run.seen["suspended"], (run.seen, story(run))
    for oracle in ORACLES.values():
        oracle(scenario).read(run.log)
    return run.seen


def check_harmful(seed, journal):
    scenario, random = generate(seed), Random(seed)
    run = EditedRun(scenario, [harmful(scenario, random), scenario.text()], journal)
    run._executive.close()
    assert not [entry for _, entry in run.log if isinstance(entry, Crash)], story(run)
    traces = [entry for _, entry in run.log if isinstance(entry, api.Trace)]
    assert not [each for each in traces if "internal error" in each.detail], story(run)
    if not isinstance(run.log[-1][1], Endless):
        added = [each.task_id for each in traces if each.kind == "task_added"]
        ended = [each.task_id for each in traces if each.kind in ENDS]
        assert sorted([*ended, *(task.id for task in run._executive.tasks())]) == added
    replayed = [trace for _, trace, _ in api.Replay(journal).traces()]
    assert [each[:4] for each in replayed] == [each[:4] for each in traces]
    restarted = api.JournaledExecutive(journal, api.parse_domain(harmless(scenario.text(), 0)))
    restarted.close()
    return run.seen


def test_after_a_harmless_edit_every_task_goes_on_and_the_laws_hold():
    seen = sum(map(check_harmless, range(0, 96, 8)), Counter())
    assert seen["carried"] > 30


def test_after_any_edit_no_task_is_lost_and_all_of_the_history_replays(tmp_path):
    seen = sum((check_harmful(seed, tmp_path / str(seed)) for seed in range(1, 96, 8)), Counter())
    assert min(seen["carried"], seen["suspended"]) > 10


if __name__ == "__main__":
    total = Counter()
    for each in range(int(sys.argv[1]), int(sys.argv[2]), 3):
        with TemporaryDirectory() as folder:
            for check in (check_harmless, lambda seed: check_harmful(seed, f"{folder}/journal")):
                try:
                    total += check(each)
                except Exception as error:  # noqa: BLE001
                    print(f"seed {each}: {error!r}"[:100], "…", str(error)[-1500:], flush=True)
    print(total)
