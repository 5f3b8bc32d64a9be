"""Means, their 95% intervals, and how cost-aware switching and the derived hand-over compare."""

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist, fmean, stdev
from typing import NamedTuple

from golog_executive.simulation.evaluation.agents import (
    AGENTS,
    AUTOMATIC,
    COST_AWARE,
    INDIGOLOG,
    INTRGOLOG,
)
from golog_executive.simulation.evaluation.study import Pair

# Student's t for 1 to 6 degrees of freedom, where the series below is too rough.
_FEW_DEGREES = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447)


class Mean(NamedTuple):
    value: float
    # Half the width of the 95% interval; None for a single sample.
    margin: float | None

    @property
    def interval(self) -> tuple[float, float] | None:
        return None if self.margin is None else (self.value - self.margin, self.value + self.margin)

    def __str__(self) -> str:
        return f"{self.value:.1f}" + ("" if self.margin is None else f" ± {self.margin:.1f}")


class LayoutMeans(NamedTuple):
    layout: int
    latency: dict[str, float]
    # Of the better of finishing and postponing, chosen for each doorbell after the fact.
    hindsight: float

    @property
    def behind_others(self) -> float:
        """By what share cost-aware switching is slower than the faster of its two choices."""
        return self.latency[COST_AWARE] / min(self.latency[INDIGOLOG], self.latency[INTRGOLOG]) - 1

    @property
    def behind_hindsight(self) -> float:
        return self.latency[COST_AWARE] / self.hindsight - 1


class Summary(NamedTuple):
    latency: dict[str, Mean]
    total: dict[str, Mean]
    # Against `indigolog`, doorbell by doorbell.
    latency_saved: dict[str, Mean]
    # The share of runs in which the cup was put down.
    postponed: dict[str, float]
    hindsight: Mean
    layouts: list[LayoutMeans]

    @property
    def automatic_behind_promise(self) -> float:
        """By what share the derived hand-over is slower to the door than the written one."""
        return self.latency[AUTOMATIC].value / self.latency[INTRGOLOG].value - 1


def mean_of(samples: Sequence[float]) -> Mean:
    count = len(samples)
    margin = _student(count - 1) * stdev(samples) / math.sqrt(count) if count > 1 else None
    return Mean(fmean(samples), margin)


def _student(degrees: int) -> float:
    """The 97.5% quantile, by the Cornish-Fisher series."""
    if degrees <= len(_FEW_DEGREES):
        return _FEW_DEGREES[degrees - 1]
    z = NormalDist().inv_cdf(0.975)
    return (
        z
        + (z**3 + z) / (4 * degrees)
        + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * degrees**2)
        + (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * degrees**3)
    )


def summarise(pairs: Sequence[Pair]) -> Summary:
    by_layout: dict[int, list[Pair]] = {}
    for pair in pairs:
        by_layout.setdefault(pair.layout, []).append(pair)
    # Runs on one layout are not independent evidence about layouts.
    samples = list(by_layout.values()) if len(by_layout) > 1 else [[pair] for pair in pairs]

    def per_agent(measure: Callable[[Pair, str], float]) -> dict[str, Mean]:
        return {
            agent: mean_of([fmean(measure(pair, agent) for pair in group) for group in samples])
            for agent in AGENTS
        }

    return Summary(
        latency=per_agent(_latency),
        total=per_agent(lambda pair, agent: pair.results[agent].total),
        latency_saved=per_agent(lambda p, agent: _latency(p, INDIGOLOG) - _latency(p, agent)),
        postponed={agent: fmean(p.results[agent].postponed for p in pairs) for agent in AGENTS},
        hindsight=mean_of([fmean(map(_hindsight, group)) for group in samples]),
        layouts=[
            LayoutMeans(
                layout,
                {agent: fmean(_latency(pair, agent) for pair in group) for agent in AGENTS},
                fmean(map(_hindsight, group)),
            )
            for layout, group in by_layout.items()
        ],
    )


def _latency(pair: Pair, agent: str) -> float:
    return pair.results[agent].latency


def _hindsight(pair: Pair) -> float:
    return min(_latency(pair, INDIGOLOG), _latency(pair, INTRGOLOG))
