"""Records the README's animation with a camera in Gazebo Harmonic.

scripts/with-ros python scripts/record_handover.py docs/images/handover.gif
"""

import sys
import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element

from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from golog_executive.floor.flat import Flat
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.resources import shared_file
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.simulation.gazebo.harmonic.installation import Harmonic
from golog_executive.simulation.gazebo.sdf import at, link, tag
from golog_executive.simulation.gazebo.server import running_gazebo
from golog_executive.simulation.gazebo.stepped import SteppedRobot
from golog_executive.simulation.robot_world import RobotWorld

WIDTH, HEIGHT, CAPTION_HEIGHT = 720, 420, 34
FRAME_PERIOD, SPEED = 0.4, 5
# Each caption lasts until its action starts, or for so many seconds.
SCENES: list[tuple[str, str | float]] = [
    ("Task 1 clears the table", "drive_to(kitchen)"),
    ("Task 1 carries a cup to the dishwasher", 7.0),
    ("The doorbell rings: task 2 needs the hand", "put_down"),
    ("Task 1 postpones its promise and parks the cup", "drive_to(door)"),
    ("Task 2 answers the door", "drive_to(counter)"),
    ("Task 1 resumes, and fetches its cup", "drive_to(kitchen)"),
    ("Task 1 goes on to the dishwasher", 5.0),
]
BELL_SCENE = 2


class Studio(Harmonic):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder

    def world(self, flat: Flat) -> Element:
        save = tag("save", path=str(self._folder))
        save.set("enabled", "true")
        lens = tag("camera", tag("image", width=WIDTH, height=HEIGHT), save, horizontal_fov=1.15)
        camera = tag(
            "sensor", lens, name="film", type="camera", topic="/film", update_rate=1 / FRAME_PERIOD
        )
        pose = at(6.3, 0.9, 3.9, pitch=0.59, yaw=2.42)
        world = super().world(flat)
        world.append(tag("model", link("body", camera), name="tripod", static=True, pose=pose))
        return world


def film(folder: Path) -> list[tuple[float, str]]:
    """Plays the story. Returns each caption, after the time into the film at which it ends."""
    flat = load_flat(find_world(Path("apartment")))
    with running_gazebo(flat, installation=Studio(folder)) as server:
        domain = load_domain(shared_file("examples/cup_and_door.golog"))
        rehearsal = Rehearsal(domain, RobotWorld(SteppedRobot(flat, server)))
        rehearsal.add("clean_up(table)")
        rehearsal.run_until("grasp")
        server.watch("/film", True)
        began, captions = rehearsal.now, []
        for number, (caption, end) in enumerate(SCENES):
            if number == BELL_SCENE:
                rehearsal.event("doorbell")
            if isinstance(end, str):
                rehearsal.run_until(end)
            else:
                rehearsal.run(end)
            captions.append((rehearsal.now - began, caption))
    return captions


def captioned(path: Path, caption: str) -> Image.Image:
    frame = Image.new("RGB", (WIDTH, HEIGHT + CAPTION_HEIGHT), (30, 32, 38))
    frame.paste(Image.open(path))
    draw, middle = ImageDraw.Draw(frame), HEIGHT + CAPTION_HEIGHT / 2
    font = ImageFont.truetype(findfont("DejaVu Sans"), 18)
    draw.text((12, middle), caption, "white", font, "lm")
    draw.text((WIDTH - 12, middle), f"{SPEED}\N{MULTIPLICATION SIGN}", "silver", font, "rm")
    return frame


def main(target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        captions = film(Path(scratch))
        paths = sorted(Path(scratch).glob("*.png"), key=lambda path: int(path.stem.split("_")[-1]))
        # The last picture may be half written.
        frames = [
            captioned(path, next(text for end, text in captions if number * FRAME_PERIOD < end))
            for number, path in enumerate(paths[:-2])
        ]
    # With one palette and no dithering, a frame stores only what has moved.
    palette = frames[len(frames) // 2].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    milliseconds = 1000 * FRAME_PERIOD / SPEED
    first.save(target, save_all=True, append_images=rest, duration=milliseconds, loop=0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
