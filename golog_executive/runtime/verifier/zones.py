"""Zones: sets of values of clocks, as matrices of bounds on their differences.

`zone[i][j]` is the most that clock i is ahead of clock j. Clock 0 is always zero. Every bound is
as tight as the others make it, so equal sets are equal values.
"""

from collections.abc import Container, Sequence
from math import inf
from typing import TypeAlias

Zone: TypeAlias = tuple[tuple[float, ...], ...]


def bounded(zone: Zone, ahead: int, behind: int, most: float) -> Zone | None:
    """The part in which one clock is at most so far ahead of the other. None if that is empty."""
    if most >= zone[ahead][behind]:
        return zone
    if most + zone[behind][ahead] < 0:
        return None
    onward = zone[behind]
    return tuple(
        tuple([min(old, row[ahead] + most + rest) for old, rest in zip(row, onward, strict=True)])
        for row in zone
    )


def later(zone: Zone, limits: Sequence[float]) -> Zone:
    """After any delay that takes no clock past its limit. The first limit is that of clock 1."""
    latest = [
        min(bound + limit for bound, limit in zip(row[1:], limits, strict=True)) for row in zone[1:]
    ]
    return (zone[0], *((most, *row[1:]) for most, row in zip(latest, zone[1:], strict=True)))


def renamed(zone: Zone, sources: Sequence[int], only_upper: Container[int] = ()) -> Zone:
    """Clock n + 1 becomes a copy of `sources[n]`, so a source of 0 starts a clock.

    The clocks in `only_upper` lose their lower bounds, which lets more zones be equal.
    """
    order = [*enumerate((0, *sources))]
    return tuple(
        tuple([inf if j in only_upper and i != j else zone[old_i][old_j] for j, old_j in order])
        for i, old_i in order
    )
