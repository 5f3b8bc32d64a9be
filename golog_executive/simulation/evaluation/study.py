"""Plans the paired runs and spreads them over processes."""

import multiprocessing
import os
import random
import signal
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.simulation.evaluation.agents import domains_for
from golog_executive.simulation.evaluation.trial import Result, drive_seconds, run_trial
from golog_executive.simulation.gazebo.stepped import robot_in_gazebo
from golog_executive.simulation.layouts import random_layout
from golog_executive.simulation.robot_world import RobotWorld
from golog_executive.simulation.virtual_robot import VirtualRobot
from golog_executive.tasks.domain import Domain

# Runs an agent, with the doorbell so many seconds into the drive.
Trial = Callable[[Domain, float], Result]
# Sets up a robot for any number of trials. A worker process has to be able to import it.
Trials = Callable[[Flat], AbstractContextManager[Trial]]

BUILTIN, GAZEBO, ROS = "builtin", "gazebo", "ros"
# Small enough for the progress bar and for Ctrl-C, large enough to pay for the set-up.
_PAIRS_PER_BATCH = {BUILTIN: 50, GAZEBO: 1, ROS: 1}


class Study(NamedTuple):
    # On each layout.
    runs: int
    sim: str = BUILTIN
    # Random ones; 0 for the flat as it is.
    layouts: int = 0
    seed: int = 0

    @property
    def layout_numbers(self) -> range:
        return range(1, self.layouts + 1) if self.layouts else range(1)

    @property
    def pairs(self) -> int:
        return self.runs * len(self.layout_numbers)

    @property
    def name(self) -> str:
        layouts = f"-layouts{self.layouts}" if self.layouts else ""
        return f"{self.sim}-runs{self.runs}{layouts}-seed{self.seed}"


class Pair(NamedTuple):
    """What each agent made of the same doorbell."""

    layout: int
    run: int
    results: dict[str, Result]


class _Batch(NamedTuple):
    study: Study
    layout: int
    runs: range
    trials: Trials


def run_study(
    study: Study, jobs: int | None = None, trials: Trials | None = None
) -> Generator[Pair, None, None]:
    """Each pair as soon as it is done. Only their order depends on the number of processes.

    `trials` takes the place of the rehearsal, for runs over ROS.
    """
    trials = trials or partial(_rehearsed, study.sim)
    size = _PAIRS_PER_BATCH[study.sim]
    batches = [
        _Batch(study, layout, range(first, min(first + size, study.runs + 1)), trials)
        for layout in study.layout_numbers
        for first in range(1, study.runs + 1, size)
    ]
    for pairs in _finished(batches, min(jobs or _cores(), len(batches))):
        yield from pairs


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _finished(batches: list[_Batch], jobs: int) -> Iterator[list[Pair]]:
    if jobs == 1:
        yield from map(_run_batch, batches)
        return
    # Forking would copy the progress bar's thread in the middle of its work.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _end_with_parent)
    try:
        for future in as_completed([pool.submit(_run_batch, batch) for batch in batches]):
            yield future.result()
    except BrokenProcessPool:
        raise GologError("a worker process was killed; if memory ran out, lower --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """On Ctrl-C without a traceback, and also when the parent is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@lru_cache(maxsize=1)
def _set_up(seed: int, layout: int) -> tuple[Flat, dict[str, Domain]]:
    flat = load_flat(find_world(Path("apartment")))
    if layout:
        flat = random_layout(flat, random.Random(f"layout {seed} {layout}").getrandbits(32))
    return flat, domains_for(flat)


@contextmanager
def _rehearsed(sim: str, flat: Flat) -> Iterator[Trial]:
    with robot_in_gazebo(flat) if sim == GAZEBO else nullcontext(VirtualRobot(flat)) as robot:

        def trial(domain: Domain, delay: float) -> Result:
            robot.reset()
            robot.take_ended()
            return run_trial(domain, RobotWorld(robot), delay)

        yield trial


def _run_batch(batch: _Batch) -> list[Pair]:
    study, layout = batch.study, batch.layout
    flat, domains = _set_up(study.seed, layout)
    pairs = [Pair(layout, run, {}) for run in batch.runs]
    with batch.trials(flat) as trial:
        for pair in pairs:
            # Run 7 has the same doorbell in either simulator, and however many runs there are.
            share = random.Random(f"bell {study.seed} {layout} {pair.run}").random()
            for agent, domain in domains.items():
                try:
                    result = trial(domain, share * drive_seconds(flat))
                except GologError as error:
                    place = f"layout {layout}, " if layout else ""
                    raise GologError(f"{place}run {pair.run} of {agent}: {error}") from None
                pair.results[agent] = result
    return pairs
