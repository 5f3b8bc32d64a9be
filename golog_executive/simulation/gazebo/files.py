"""Writes the files that Gazebo and Nav2 need of a flat."""

from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.simulation.gazebo.harmonic.topics import bridge_text
from golog_executive.simulation.gazebo.harmonic.world import harmonic_text, ros_gz_world
from golog_executive.simulation.gazebo.world import world_text
from golog_executive.simulation.nav2_map import map_description, map_image


class WorldFiles(NamedTuple):
    world: Path
    map: Path
    image: Path
    harmonic_world: Path
    bridge: Path


def write_world_files(flat: Flat, folder: Path, name: str, speed: float = 1.0) -> WorldFiles:
    endings = ".world", "_map.yaml", "_map.pgm", ".sdf", "_bridge.yaml"
    files = WorldFiles(*(folder / f"{name}{ending}" for ending in endings))
    contents = (
        world_text(flat, speed).encode(),
        map_description(files.image.name).encode(),
        map_image(flat),
        harmonic_text(ros_gz_world(flat, speed)).encode(),
        bridge_text(flat).encode(),
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in zip(files, contents, strict=True):
            path.write_bytes(content)
    except OSError as error:
        raise GologError(f"{error.filename or folder}: cannot write: {error.strerror}") from None
    return files
