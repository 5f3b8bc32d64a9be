"""Ties the places of the bindings to the executive's beliefs."""

from functools import partial

from golog_executive.ros.bindings.places import Places
from golog_executive.ros.executive.driver import Driver
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.situation.state import State
from golog_executive.situation.theory import Theory


def use_places(driver: Driver, places: Places, theory: Theory) -> None:
    earlier, driver.places = driver.places, places
    places.beliefs = partial(_beliefs, driver.executive, theory)
    same_fluent = earlier.fluent and places.fluent and earlier.fluent.name == places.fluent.name
    readings, moved = places.news(earlier if same_fluent else None)
    if readings:
        driver.handle(events.Sensed(tuple(readings)))
    if moved:
        names = ", ".join(moved)
        driver.note(f"the beliefs and the bindings differ on the places {names}; the beliefs count")


def _beliefs(executive: Executive, theory: Theory) -> State:
    """Laid out as the theory has them: an action from before a reload keeps its bindings."""
    state, current = executive.scheduler.state, executive.domain.theory
    if current is theory:
        return state
    slots = list(theory.initial)
    for name, fluent in theory.fluents.items():
        later = current.fluents.get(name)
        if later and len(later.parameters) == len(fluent.parameters):
            slots[fluent.slot] = state[later.slot]
    return tuple(slots)
