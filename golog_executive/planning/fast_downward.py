"""Hands the ground problem to Fast Downward's `lama-first`, in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.planning.builtin import Attempt
from golog_executive.planning.model import Model, Step, positions
from golog_executive.planning.problem import NoPlan, Outcome, Problem, Sliced
from golog_executive.planning.spaces import Path as Calls

_SECONDS = 30
_MEMORY = "2G"
# The driver's exit codes.
_NO_PLAN, _OUT_OF_BUDGET = (11, 12), (22, 23, 24)


class FastDownward:
    """What does not ground exactly goes to the built-in searches, as does the shortening."""

    def __init__(self) -> None:
        package = find_spec("up_fast_downward")
        shipped = package and package.origin and Path(package.origin).with_name("downward")
        driver = shipped / "fast-downward.py" if shipped else shutil.which("fast-downward.py")
        if not driver:
            raise GologError(
                "Fast Downward is not installed: run `pip install up-fast-downward`, "
                "or put its fast-downward.py on the PATH"
            )
        self._command = [sys.executable, str(driver), "--alias", "lama-first"]
        self._command += ["--search-time-limit", str(_SECONDS), "--search-memory-limit", _MEMORY]

    def plan(self, problem: Problem) -> Sliced[Outcome]:
        return Attempt(problem, self._search).outcome()

    def _search(self, model: Model) -> Sliced[Calls | NoPlan]:
        with tempfile.TemporaryDirectory(prefix="golog-") as name:
            folder = Path(name)
            with (folder / "task.sas").open("w", encoding="ascii") as task:
                for count, text in enumerate(_task(model)):
                    task.write(text + "\n")
                    if count % 100 == 0:
                        yield
            status = yield from self._run(folder)
            if status == 0:
                lines = (folder / "sas_plan").read_text(encoding="ascii").splitlines()
                return [int(line[len("(call ") : -1]) for line in lines if line.startswith("(")]
            errors = (folder / "errors").read_text(encoding="utf-8", errors="replace").strip()
        if status in _NO_PLAN:
            return NoPlan(True, "Fast Downward has tried every state")
        if status in _OUT_OF_BUDGET:
            return NoPlan(False, f"Fast Downward's budget of {_SECONDS} s and {_MEMORY}B was spent")
        return NoPlan(False, f"Fast Downward ended with status {status}: {errors[-200:]}")

    def _run(self, folder: Path) -> Sliced[int]:
        with (folder / "errors").open("wb") as errors:
            process = subprocess.Popen(
                [*self._command, "task.sas"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                start_new_session=True,
            )
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(timeout=0.001)
                yield
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()


def _task(model: Model) -> Iterator[str]:
    """In the format of Fast Downward's translator, with a variable of two values for each fact."""
    facts = range(len(model.facts))
    yield f"begin_version\n3\nend_version\nbegin_metric\n0\nend_metric\n{len(facts)}"
    for fact in facts:
        layer = 0 if model.derived >> fact & 1 else -1
        values = f"NegatedAtom f{fact}()\nAtom f{fact}()"
        yield f"begin_variable\nvar{fact}\n{layer}\n2\n{values}\nend_variable"
    yield "0\nbegin_state"
    yield from (str((model.start & ~model.derived) >> fact & 1) for fact in facts)
    yield f"end_state\nbegin_goal\n{_all_true(model.goal)}\nend_goal"
    operators = [step for step in model.steps if step.keeps != -1 or step.conditional]
    yield str(len(operators))
    yield from map(_operator, operators)
    yield str(len(model.rules))
    for needs, bit in model.rules:
        yield f"begin_rule\n{_all_true(needs)}\n{bit.bit_length() - 1} 0 1\nend_rule"


def _all_true(facts: int, separator: str = "\n") -> str:
    return separator.join([str(facts.bit_count()), *(f"{fact} 1" for fact in positions(facts))])


def _operator(step: Step) -> str:
    """A later effect wins, there as here."""
    effects = [
        f"{_all_true(when, ' ')} {fact} -1 {adds >> fact & 1}"
        for when, keeps, adds in ((0, step.keeps, step.adds), *step.conditional)
        for fact in positions(~keeps)
    ]
    lines = f"call {step.call}", _all_true(step.requires), str(len(effects)), *effects, "1"
    return "\n".join(["begin_operator", *lines, "end_operator"])
