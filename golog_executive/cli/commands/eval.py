"""Measure how soon four agents answer the door.

The doorbell rings while a cup is being carried to the dishwasher. `indigolog` finishes that cup
first, `intrgolog` puts it on the nearest surface, and `cost_aware` chooses between the two.
`automatic` has no promise, and derives what to do with the cup.
"""

import argparse
import importlib.util
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from golog_executive.errors import GologError

if TYPE_CHECKING:
    from golog_executive.simulation.evaluation.study import Pair, Study

_PAPER_RUNS, _SHORT_RUNS, _ROS_RUNS = 700, 30, 20
_MAX_PAIRS = 1_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--runs",
        type=_count(_MAX_PAIRS),
        metavar="N",
        help=f"doorbells for each agent and layout (default: {_PAPER_RUNS}, "
        f"{_SHORT_RUNS} in Gazebo or with --layouts, {_ROS_RUNS} with --ros)",
    )
    parser.add_argument("--sim", choices=("builtin", "gazebo"), help="(default: builtin)")
    parser.add_argument(
        "--ros",
        action="store_true",
        help="run the executive as a node, which commands the robot in Gazebo over DDS",
    )
    parser.add_argument(
        "--layouts",
        type=_count(_MAX_PAIRS),
        metavar="N",
        help="move the furniture at random, N times (default: the flat as it is)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="S", help="for doorbells and layouts (default: 0)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("golog-eval"),
        metavar="FOLDER",
        help="for the CSV and the plot (default: golog-eval)",
    )
    parser.add_argument(
        "--jobs", type=_count(256), metavar="N", help="processes (default: one for each core)"
    )


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.simulation.evaluation import report
    from golog_executive.simulation.evaluation.study import BUILTIN, ROS, Study

    if arguments.ros and arguments.sim == BUILTIN:
        raise GologError("--ros runs in Gazebo, so it does not go with --sim builtin")
    sim = ROS if arguments.ros else arguments.sim or BUILTIN
    is_paper = sim == BUILTIN and not arguments.layouts
    usual_runs = _PAPER_RUNS if is_paper else _ROS_RUNS if arguments.ros else _SHORT_RUNS
    study = Study(arguments.runs or usual_runs, sim, arguments.layouts or 0, arguments.seed)
    if study.pairs > _MAX_PAIRS:
        raise GologError(f"--runs times --layouts is limited to {_MAX_PAIRS:,}")
    with _writing(arguments.out):
        # Find out now, not after an hour in Gazebo.
        arguments.out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=arguments.out).close()
    if study.sim != BUILTIN:
        from golog_executive.simulation.gazebo.choice import chosen_gazebo

        gazebo = chosen_gazebo()
        print(f"Using {gazebo}.", file=sys.stderr)
        gazebo.plugin()
    table = arguments.out / f"{study.name}.csv"
    # Gazebo's figures are shown beside those of the same doorbells in the built-in simulator.
    pairs: dict[str, list[Pair]] = {study.sim: [], BUILTIN: []}
    try:
        for sim, collected in pairs.items():
            _collect(study._replace(sim=sim), arguments.jobs, collected)
    except BaseException:
        if pairs[study.sim]:
            table = table.with_suffix(".partial.csv")
            print(f"Keeping the {len(pairs[study.sim])} finished runs in {table}", file=sys.stderr)
        raise
    finally:
        if pairs[study.sim]:
            with _writing(table):
                report.write_csv(table, pairs)
    _present(study, pairs, table, arguments.json)
    return 0


def _collect(study: "Study", jobs: int | None, pairs: list["Pair"]) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    from golog_executive.ros.evaluation import trials_over_ros
    from golog_executive.simulation.evaluation.report import SIMULATORS
    from golog_executive.simulation.evaluation.study import BUILTIN, ROS, run_study

    console = Console(stderr=True)
    finished = run_study(study, jobs, trials_over_ros if study.sim == ROS else None)
    title, count = f"Running in {SIMULATORS[study.sim]}", "{task.completed}/{task.total}"
    columns = title, BarColumn(), count, TimeElapsedColumn()
    hidden = not console.is_terminal
    try:
        with Progress(*columns, console=console, refresh_per_second=2, disable=hidden) as progress:
            bar = progress.add_task(title, total=study.pairs)
            for pair in finished:
                pairs.append(pair)
                progress.advance(bar)
                if hidden and study.sim != BUILTIN:
                    print(f"{title}: {len(pairs)}/{study.pairs}", file=sys.stderr, flush=True)
    finally:
        finished.close()
        pairs.sort(key=lambda pair: (pair.layout, pair.run))


def _present(study: "Study", pairs: dict[str, list["Pair"]], table: Path, as_json: bool) -> None:
    from rich.console import Console

    from golog_executive.simulation.evaluation import report
    from golog_executive.simulation.evaluation.study import BUILTIN
    from golog_executive.simulation.evaluation.summary import summarise

    summaries = {sim: summarise(each) for sim, each in pairs.items()}
    files = {"csv": str(table)}
    if importlib.util.find_spec("matplotlib"):
        from golog_executive.simulation.evaluation.plot import write_plot

        plot = table.with_suffix(".png")
        beside = pairs[BUILTIN] if study.sim != BUILTIN else []
        with _writing(plot):
            write_plot(plot, report.heading(study), pairs[study.sim], summaries[study.sim], beside)
        files["plot"] = str(plot)
    else:
        print("No plot: it needs Matplotlib (pip install matplotlib).", file=sys.stderr)
    if as_json:
        figures = {sim: report.as_json(summary) for sim, summary in summaries.items()}
        print(json.dumps({**study._asdict(), **figures.pop(study.sim), **figures, **files}))
        return
    for sim, summary in summaries.items():
        print(report.heading(study._replace(sim=sim)))
        Console(width=90).print(report.as_table(summary))
        print(report.verdict(summary), end="\n\n")
    print("Means, with 95% intervals. The gain depends on the floor plan.")
    print("Wrote", " and ".join(files.values()))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GologError(f"{path}: cannot write there: {error.strerror or error}") from None


def _count(most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            number = int(text)
        except ValueError:
            number = 0
        if not 1 <= number <= most:
            raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to {most:,}")
        return number

    return parse
