"""Which Gazebo to run. scripts/gazebo chooses by the same rules."""

import os
from contextlib import suppress

from golog_executive.errors import GologError
from golog_executive.simulation.gazebo.harmonic.installation import Harmonic
from golog_executive.simulation.gazebo.installation import (
    CLASSIC,
    HARMONIC,
    Installation,
    not_installed,
)
from golog_executive.simulation.gazebo.root import Classic


def wanted_gazebo() -> str:
    """`harmonic`, `classic`, or empty for either."""
    wanted = os.environ.get("GOLOG_GAZEBO", "")
    if wanted not in ("", HARMONIC, CLASSIC):
        raise GologError(f"GOLOG_GAZEBO is '{wanted}'; it must be {HARMONIC} or {CLASSIC}")
    return wanted


def chosen_gazebo() -> Installation:
    wanted = wanted_gazebo()
    if wanted == HARMONIC or (not wanted and os.environ.get("GOLOG_HARMONIC_ROOT")):
        return Harmonic()
    if wanted == CLASSIC or os.environ.get("GOLOG_GAZEBO_ROOT"):
        return Classic()
    for find in (Harmonic, Classic):
        with suppress(GologError):
            return find()
    raise not_installed("Gazebo is not installed")
