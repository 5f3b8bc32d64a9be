"""The results as CSV, as JSON and as a table."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

from rich import box
from rich.table import Table

from golog_executive.simulation.evaluation.agents import AGENTS, INDIGOLOG
from golog_executive.simulation.evaluation.study import BUILTIN, GAZEBO, ROS, Pair, Study
from golog_executive.simulation.evaluation.summary import Summary

SIMULATORS = {BUILTIN: "the built-in simulator", GAZEBO: "Gazebo", ROS: "Gazebo over ROS"}
_COLUMNS = ("sim", "layout", "run", "agent", "doorbell_s", "latency_s", "total_s", "postponed")


def write_csv(path: Path, pairs_by_sim: Mapping[str, Iterable[Pair]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_COLUMNS)
        for sim, pairs in pairs_by_sim.items():
            for layout, run, results in pairs:
                for agent, (*seconds, postponed) in results.items():
                    times = [f"{each:.3f}" for each in seconds]
                    writer.writerow([sim, layout, run, agent, *times, int(postponed)])


def as_json(summary: Summary) -> dict[str, object]:
    figures: dict[str, object] = {}
    means = {"latency": summary.latency, "total": summary.total, "saved": summary.latency_saved}
    for name, by_agent in means.items():
        figures[f"mean_{name}_s"] = {agent: mean.value for agent, mean in by_agent.items()}
        figures[f"ci95_{name}_s"] = {agent: mean.interval for agent, mean in by_agent.items()}
    return {
        **figures,
        "postponed_share": summary.postponed,
        "mean_hindsight_s": summary.hindsight.value,
        "worst_behind_others": max(each.behind_others for each in summary.layouts),
        "worst_behind_hindsight": max(each.behind_hindsight for each in summary.layouts),
        "automatic_behind_promise": summary.automatic_behind_promise,
        "per_layout": [
            {"layout": layout, "mean_latency_s": latency, "mean_hindsight_s": hindsight}
            for layout, latency, hindsight in summary.layouts
        ],
    }


def heading(study: Study) -> str:
    where = f" on each of {study.layouts} random layouts" if study.layouts else ""
    return f"{study.runs} doorbells{where} in {SIMULATORS[study.sim]}, seed {study.seed}"


def as_table(summary: Summary) -> Table:
    table = Table("agent", box=box.SIMPLE_HEAD)
    for name in ("to the door (s)", "saved (s)", "saved", "all work (s)", "cup put down"):
        table.add_column(name, justify="right")
    for agent in AGENTS:
        saved = summary.latency_saved[agent]
        gain = str(saved), f"{saved.value / summary.latency[INDIGOLOG].value:.1%}"
        table.add_row(
            agent,
            str(summary.latency[agent]),
            *(("", "") if agent == INDIGOLOG else gain),
            str(summary.total[agent]),
            f"{summary.postponed[agent]:.0%}",
        )
    table.add_row("hindsight", str(summary.hindsight))
    return table


def verdict(summary: Summary) -> str:
    others = max(each.behind_others for each in summary.layouts)
    hindsight = max(each.behind_hindsight for each in summary.layouts)
    where = " on its worst layouts" if len(summary.layouts) > 1 else ""
    return (
        f"cost_aware{where}: {_percent(others)} against the faster of indigolog and intrgolog, "
        f"{_percent(hindsight)} against hindsight.\n"
        f"automatic: {_percent(summary.automatic_behind_promise)} against intrgolog."
    )


def _percent(share: float) -> str:
    return f"{round(share, 3) or 0:+.1%}"
