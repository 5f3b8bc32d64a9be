"""Keeps the first release's import paths working, by importing the module where it is today."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PREFIX = "golog_executive."
_IN_THE_NODE = (
    *("attempts", "clock", "deployment", "diagnostics", "driver", "garbage", "node", "reports"),
    *("run_task", "services", "settings", "spinning", "timeline_log"),
)
# A package takes its modules along. One that has moved on from there is listed again.
_PATHS = {
    "language.prolog": "indigolog.prolog",
    "maintenance.bonds": "maintenance.commitment",
    "maintenance.upkeep": "maintenance.commitments",
    "programs.scrapheap": "programs.discarded",
    "ros.client": "ros.clients.blocking",
    "ros.endpoints": "ros.graph.endpoints",
    "ros.inputs": "ros.executive.inputs.sources",
    "ros.remote": "ros.clients.tasks",
    "ros.robot": "ros.simulator",
    "ros.simulator.face": "ros.simulator.interface",
    "ros.simulator.poses": "ros.graph.messages",
    "ros.starting": "ros.graph.starting",
    "ros.viewing.audience": "ros.demo.page",
    "runtime.journal.playback": "runtime.journal.replay",
    "simulation.flat": "floor.flat",
    "simulation.flat_file": "floor.flat_file",
    "simulation.geometry": "floor.geometry",
    "tasks.chores": "tasks.agenda",
    **{f"ros.{name}": f"ros.executive.{name}" for name in _IN_THE_NODE},
}
# By the module's present path: the former and the present name of its class.
_CLASSES = {
    "programs.discarded": ("Scrapheap", "DiscardedTables"),
    "ros.demo.page": ("Audience", "DemoPage"),
    "ros.simulator.interface": ("RobotFace", "RobotInterface"),
}


def _present_path(name: str) -> str | None:
    if not name.startswith(_PREFIX):
        return None
    path = name.removeprefix(_PREFIX)
    package, _, module = path.rpartition(".")
    return _PATHS.get(path) or (f"{_PATHS[package]}.{module}" if package in _PATHS else None)


class MovedModules:
    """A finder and loader for `sys.meta_path`. Both paths give the same module object."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        path = _present_path(name)
        return ModuleSpec(name, self, loader_state=path) if path else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        path = module.__spec__.loader_state
        present = sys.modules[module.__name__] = import_module(_PREFIX + path)
        if path in _CLASSES:
            former, name = _CLASSES[path]
            setattr(present, former, getattr(present, name))
