"""The paper's Figure 3, and its counterpart for many layouts. Needs Matplotlib."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from golog_executive.simulation.evaluation.agents import (
    AGENTS,
    AUTOMATIC,
    COST_AWARE,
    INDIGOLOG,
    INTRGOLOG,
)
from golog_executive.simulation.evaluation.study import Pair
from golog_executive.simulation.evaluation.summary import Summary

# Blue dots and red squares, as in the paper. The others lie on those, so they are smaller.
_STYLES = {
    INDIGOLOG: ("IndiGolog: finishes the cup", "#3b7dd8", "o", 34),
    INTRGOLOG: ("IntrGolog: puts it down", "#f0705a", "s", 34),
    COST_AWARE: ("cost-aware: chooses", "black", "o", 12),
    AUTOMATIC: ("automatic: derives the hand-over", "#2fbf71", "o", 4),
}


def write_plot(
    path: Path, title: str, pairs: Sequence[Pair], summary: Summary, built_in: Sequence[Pair] = ()
) -> None:
    """`built_in` are the same doorbells in the built-in simulator, to compare Gazebo with."""
    figure = Figure(figsize=(10, 4.4), constrained_layout=True)
    figure.suptitle(title)
    latency, price = figure.subplots(1, 2, gridspec_kw={"width_ratios": [3, 2]})
    if len(summary.layouts) > 1:
        _draw_layouts(latency, price, summary)
    else:
        _draw_runs(latency, price, pairs, summary)
        _draw_built_in(latency, price, built_in)
    latency.set_ylabel("from the doorbell to the door (s)")
    latency.set_ylim(bottom=0)
    latency.legend(loc="lower right" if len(summary.layouts) > 1 else "lower left", frameon=False)
    for axes in (latency, price):
        axes.grid(alpha=0.25)
        axes.set_axisbelow(True)
    figure.savefig(path, dpi=110)


def _scatter(
    axes: Axes, agent: str, points: Sequence[tuple[float, float]], summary: Summary
) -> None:
    name, colour, marker, size = _STYLES[agent]
    label = f"{name}, {summary.latency[agent]} s"
    xs, ys = zip(*points, strict=True)
    axes.scatter(xs, ys, s=size, color=colour, marker=marker, linewidths=0, label=label)


def _draw_runs(latency: Axes, price: Axes, pairs: Sequence[Pair], summary: Summary) -> None:
    for agent in AGENTS:
        results = [pair.results[agent] for pair in pairs]
        _scatter(latency, agent, [(each.bell, each.latency) for each in results], summary)
        _scatter(price, agent, [(each.bell, each.total) for each in results], summary)
    price.set_ylabel("until all work is done (s)")
    for axes in (latency, price):
        axes.set_xlabel("doorbell, since the program's start (s)")


def _draw_built_in(latency: Axes, price: Axes, pairs: Sequence[Pair]) -> None:
    for agent in (INDIGOLOG, INTRGOLOG) if pairs else ():
        bells, latencies, totals, _ = zip(*(pair.results[agent] for pair in pairs), strict=True)
        label = "the built-in simulator" if agent == INDIGOLOG else None
        for axes, values in ((latency, latencies), (price, totals)):
            axes.scatter(bells, values, s=22, color="grey", marker="+", linewidths=0.8, label=label)


def _draw_layouts(latency: Axes, regret: Axes, summary: Summary) -> None:
    ranked = list(enumerate(sorted(summary.layouts, key=lambda each: each.hindsight), 1))
    for agent in AGENTS:
        _scatter(latency, agent, [(rank, each.latency[agent]) for rank, each in ranked], summary)
        shares = [(rank, 100 * (each.latency[agent] / each.hindsight - 1)) for rank, each in ranked]
        _scatter(regret, agent, shares, summary)
    regret.set_yscale("symlog", linthresh=10)
    regret.set_yticks([0, 5, 10, 30, 100], ["0", "5", "10", "30", "100"])
    regret.set_ylabel("slower than the best choice in hindsight (%)")
    for axes in (latency, regret):
        axes.set_xlabel("layouts, from the quickest to the slowest")
