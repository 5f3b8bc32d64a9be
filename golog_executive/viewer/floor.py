"""The map, from a world file or from an occupancy grid. Metres and radians."""

import base64
import math
import struct
import zlib

from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import Box, Pose
from golog_executive.viewer.board import Json

_UNKNOWN = b"\xff"
_FREE_BELOW, _OCCUPIED_FROM = 25, 65
_OCCUPIED_OPACITY, _UNKNOWN_OPACITY = 255, 40


def plan_of(flat: Flat) -> Json:
    boxes = [_box("wall", "", wall) for wall in flat.walls]
    boxes += [_box("furniture", name, box) for name, box in flat.furniture.items()]
    boxes += [_box("blockage", name, box) for name, box in flat.blockages.items()]
    if flat.door:
        boxes.append(_box("door", "", flat.door.leaf))
    places = [{"name": name, "x": pose.x, "y": pose.y} for name, pose in flat.places.items()]
    return {"size": flat.size, "boxes": boxes, "places": places, "radius": flat.robot.radius}


def grid_of(cells: bytes, columns: int, resolution: float, origin: Pose) -> Json | None:
    """`cells` as in nav_msgs/OccupancyGrid. None if that is no map."""
    sound = resolution > 0 and all(map(math.isfinite, (resolution, *origin)))
    if not (sound and cells and columns and len(cells) % columns == 0):
        return None
    size = columns * resolution, len(cells) // columns * resolution
    image = base64.b64encode(_png(cells, columns)).decode()
    return {
        "size": size,
        "origin": origin._asdict(),
        "image": f"data:image/png;base64,{image}",
        "known": [edge * resolution for edge in _known_part(cells, columns)],
    }


def _known_part(cells: bytes, columns: int) -> tuple[int, int, int, int]:
    """Left, bottom, right and top, in cells. Most of a map from SLAM is often unknown."""
    rows = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    known = [number for number, row in enumerate(rows) if row.strip(_UNKNOWN)]
    if not known:
        return 0, 0, columns, len(rows)
    left = columns - max(len(row.lstrip(_UNKNOWN)) for row in rows)
    return left, known[0], max(len(row.rstrip(_UNKNOWN)) for row in rows), known[-1] + 1


def _box(kind: str, name: str, box: Box) -> Json:
    return {"kind": kind, "name": name, "size": box.size, **box.pose._asdict()}


def _opacity(cell: int) -> int:
    # An unknown cell is -1, which is 255 as a byte.
    if _OCCUPIED_FROM <= cell <= 100:
        return _OCCUPIED_OPACITY
    return 0 if cell < _FREE_BELOW else _UNKNOWN_OPACITY


def _png(cells: bytes, columns: int) -> bytes:
    """The cells are the pixels, and the palette gives them their shade."""
    rows = [b"\0" + cells[start : start + columns] for start in range(0, len(cells), columns)]
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", columns, len(rows), 8, 3, 0, 0, 0),
        b"PLTE" + bytes((100, 112, 133)) * 256,
        b"tRNS" + bytes(map(_opacity, range(256))),
        b"IDAT" + zlib.compress(b"".join(rows)),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
