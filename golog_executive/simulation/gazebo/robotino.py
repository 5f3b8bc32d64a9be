"""A model of a Robotino 3 with a column, a telescopic arm and a gripper."""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from golog_executive.floor.flat import BASE_FRAME, Flat
from golog_executive.simulation.gazebo.scene import CUP_RADIUS, ROBOT, Placement
from golog_executive.simulation.gazebo.sdf import (
    at,
    box,
    collision,
    cylinder,
    inertial,
    link,
    stiff_joint,
    tag,
    visual,
)

LIDAR_FRAME = "laser"
LIDAR = Placement(0.15, 0.0, 0.25)
LIDAR_RAYS = 121
LIDAR_ANGLE = 2.094395  # To each side.
LIDAR_RANGE = (0.06, 8.0)
SCAN_PERIOD = 0.2
ODOMETRY_PERIOD = 0.05
HELD_CUP = Placement(0.17, 0.0, 0.9)  # Its foot, seen from the base, with the arm at rest.
HOLDER_HEIGHT = 0.06

_MASS = 20.0
_ARM_LINK_MASS = 0.1
_DARK = (0.12, 0.12, 0.14)
_STEEL = (0.72, 0.74, 0.77)
_BLUE = (0.0, 0.5, 0.85)
_UP = (0, 0, 1)


def arm_links(grip: Placement) -> dict[str, Placement]:
    """Where the arm's links are, seen from the base, when it grips a cup that stands at `grip`."""
    turn = math.atan2(grip.y, grip.x)
    return {
        "column": Placement(0, 0, 0.2, turn),
        "carriage": Placement(0, 0, grip.z, turn),
        "gripper": grip._replace(heading=turn),
    }


def robotino(flat: Flat, on_base: Iterable[Element], plugins: Iterable[Element]) -> Element:
    """The body. Each Gazebo has its own sensors for the base, and its own plugins."""
    return tag(
        "model",
        _base(flat.robot.radius, on_base),
        *_arm(),
        stiff_joint("revolute", BASE_FRAME, "column", _UP, 50),
        stiff_joint("prismatic", "column", "carriage", _UP, 200),
        stiff_joint("prismatic", "carriage", "gripper", (1, 0, 0), 200),
        *plugins,
        name=ROBOT,
        pose=at(*flat.start.point, yaw=flat.start.heading),
    )


def classic_robotino(flat: Flat) -> Element:
    planar_move = tag(
        "plugin",
        name="planar_move",
        filename="libgazebo_ros_planar_move.so",
        update_rate=1000,
        # The plugin waits at least a period, so an exact one could slip by a physics step.
        publish_rate=round(1.01 / ODOMETRY_PERIOD, 3),
        odometry_frame="odom",
        robot_base_frame=BASE_FRAME,
    )
    return robotino(flat, [_lidar(), *_cup_holder()], [planar_move])


def _base(radius: float, equipment: Iterable[Element]) -> Element:
    """It slides without friction at the commanded velocity; the wheels are for show."""
    return link(
        BASE_FRAME,
        inertial(_MASS - 3 * _ARM_LINK_MASS, radius, at(z=0.05)),
        collision(cylinder(radius, 0.2), at(z=0.1), friction=0),
        visual(cylinder(radius, 0.025), at(z=0.075), _DARK),
        visual(cylinder(radius * 0.72, 0.13), at(z=0.095), _STEEL),
        visual(cylinder(radius * 0.93, 0.04), at(z=0.16), _STEEL),
        visual(cylinder(radius * 0.85, 0.025), at(z=0.19), _BLUE),
        *(part for third in (1, 3, 5) for part in _omni_wheel(radius * 0.82, third * math.pi / 3)),
        visual(cylinder(0.03, 0.07), at(LIDAR.x, z=LIDAR.z - 0.015), _DARK),
        *equipment,
    )


def _omni_wheel(distance: float, bearing: float) -> list[Element]:
    cos, sin, rim = math.cos(bearing), math.sin(bearing), 0.05
    hub = at(distance * cos, distance * sin, 0.06, pitch=math.pi / 2, yaw=bearing)
    parts = [visual(cylinder(rim, 0.03), hub, _BLUE)]
    for angle in (sixth * math.pi / 3 for sixth in range(6)):
        side, z = rim * math.cos(angle), 0.06 + rim * math.sin(angle)
        pose = at(
            distance * cos - side * sin, distance * sin + side * cos, z, roll=angle, yaw=bearing
        )
        parts.append(visual(cylinder(0.012, 0.04), pose, _DARK))
    return parts


def _lidar() -> Element:
    fan = tag("horizontal", samples=LIDAR_RAYS, min_angle=-LIDAR_ANGLE, max_angle=LIDAR_ANGLE)
    return tag(
        "sensor",
        tag("ray", tag("scan", fan), tag("range", min=LIDAR_RANGE[0], max=LIDAR_RANGE[1])),
        tag(
            "plugin",
            tag("ros", remapping="~/out:=scan"),
            name="ray_sensor",
            filename="libgazebo_ros_ray_sensor.so",
            output_type="sensor_msgs/LaserScan",
            frame_name=LIDAR_FRAME,
        ),
        name="lidar",
        type="ray",
        pose=at(*LIDAR[:3]),
        always_on=True,
        update_rate=1 / SCAN_PERIOD,
    )


def _cup_holder() -> list[Element]:
    """An unseen tray inside the resting gripper. Its contacts carry the cup on a drive."""
    x, y, z, _ = HELD_CUP
    wall = 0.02
    offset = CUP_RADIUS + 0.002 + wall / 2
    parts = [collision(box(2 * offset, 2 * offset, wall), at(x, y, z - wall / 2))]
    for side in (quarter * math.pi / 2 for quarter in range(4)):
        centre = x + offset * math.cos(side), y + offset * math.sin(side), z + HOLDER_HEIGHT / 2
        parts.append(collision(box(wall, 2 * offset, HOLDER_HEIGHT), at(*centre, yaw=side), 0))
    return parts


def _arm() -> list[Element]:
    finger = CUP_RADIUS + 0.006
    looks = {
        "column": [visual(box(0.07, 0.07, 0.45), at(z=0.225), _STEEL)],
        "carriage": [
            visual(box(0.05, 0.05, 0.45), at(z=-0.2), _DARK),
            visual(box(0.24, 0.07, 0.07), at(-0.02, z=0.05), _BLUE),
        ],
        "gripper": [
            visual(box(0.44, 0.035, 0.035), at(-0.27, z=0.05), _STEEL),
            visual(box(0.02, 2 * finger + 0.012, 0.04), at(-0.055, z=0.05), _DARK),
            *(visual(box(0.09, 0.012, 0.03), at(-0.01, y, 0.05), _DARK) for y in (-finger, finger)),
        ],
    }
    mass = inertial(_ARM_LINK_MASS, 0.3, at())
    return [
        link(name, mass, *looks[name], pose=at(*placement[:3]), gravity=False)
        for name, placement in arm_links(HELD_CUP).items()
    ]
