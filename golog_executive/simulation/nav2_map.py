"""The flat as a map for Nav2's map server."""

import numpy
import yaml

from golog_executive.errors import GologError
from golog_executive.floor.flat import WALL_THICKNESS, Flat

RESOLUTION = 0.05
_OCCUPIED, _FREE = 0, 254
_MOST_CELLS = 25_000_000


def map_image(flat: Flat) -> bytes:
    """A PGM image with north at the top. A cell is occupied if an obstacle may reach into it."""
    columns, rows = (round((side + 2 * WALL_THICKNESS) / RESOLUTION) for side in flat.size)
    if columns * rows > _MOST_CELLS:
        raise GologError(f"the flat is too large for a map: {columns} by {rows} cells")
    x, y = numpy.meshgrid(
        (numpy.arange(columns) + 0.5) * RESOLUTION - WALL_THICKNESS,
        (numpy.arange(rows)[::-1] + 0.5) * RESOLUTION - WALL_THICKNESS,
    )
    occupied = (x < 0) | (y < 0) | (x > flat.size[0]) | (y > flat.size[1])
    for box in flat.mapped_obstacles:
        cos, sin = numpy.cos(box.heading), numpy.sin(box.heading)
        east, north = x - box.centre[0], y - box.centre[1]
        # Just under half a cell, so that an edge on a grid line takes no cell beyond it.
        margin = 0.499 * RESOLUTION * (abs(cos) + abs(sin))
        along = abs(cos * east + sin * north) < box.size[0] / 2 + margin
        occupied |= along & (abs(cos * north - sin * east) < box.size[1] / 2 + margin)
    pixels = numpy.where(occupied, _OCCUPIED, _FREE).astype(numpy.uint8)
    return f"P5\n{columns} {rows}\n255\n".encode() + pixels.tobytes()


def map_description(image_name: str) -> str:
    description = {
        "image": image_name,
        "mode": "trinary",
        "resolution": RESOLUTION,
        "origin": [-WALL_THICKNESS, -WALL_THICKNESS, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.25,
    }
    return yaml.safe_dump(description, sort_keys=False, default_flow_style=None)
