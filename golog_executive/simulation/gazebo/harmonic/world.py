"""The flat for Gazebo Harmonic: the shared models, and the systems and topics that move them."""

import math
from xml.etree.ElementTree import Element

from golog_executive.floor.flat import BASE_FRAME, Door, Flat
from golog_executive.simulation.gazebo.robotino import (
    LIDAR,
    LIDAR_FRAME,
    LIDAR_RANGE,
    ODOMETRY_PERIOD,
    SCAN_PERIOD,
    robotino,
)
from golog_executive.simulation.gazebo.scene import DOOR, ROBOT, WORLD, cups_at_start
from golog_executive.simulation.gazebo.sdf import Value, at, tag
from golog_executive.simulation.gazebo.world import interior, lights, sdf_text

PHYSICS_STEP = 0.01
# The base moves in every direction, so the lidar looks in every direction.
LIDAR_RAYS = 180
LIDAR_ANGLE = math.pi * (1 - 1 / LIDAR_RAYS)  # To each side.

# Each joint's motor takes a position on its topic, and has this top speed.
COLUMN, CARRIAGE, GRIPPER, HINGE = "/arm/column", "/arm/carriage", "/arm/gripper", "/door/hinge"
ARM_MOTORS = {COLUMN: 4.0, CARRIAGE: 1.0, GRIPPER: 1.5}
_HINGE_SPEED = 3.0
_HINGE_PLAY = 0.05  # A motor that reaches its joint's limit sticks there.
_ROBOTS_OWN = 1  # The visibility flag of what the lidar looks through.


def grip_topic(cup: str, holding: bool) -> str:
    return f"/{cup}/{'attach' if holding else 'detach'}"


def movable_models(flat: Flat) -> list[str]:
    return [ROBOT, *cups_at_start(flat), *([DOOR] if flat.door else [])]


def harmonic_text(world: Element) -> str:
    return sdf_text(world, "1.9")


def harmonic_world(flat: Flat, speed: float) -> Element:
    """With an infinite speed, Gazebo runs as fast as it can."""
    factor = speed if math.isfinite(speed) else 0
    world = tag(
        "world",
        tag("physics", type="dart", max_step_size=PHYSICS_STEP, real_time_factor=factor),
        _system("Physics", "physics"),
        _system("Sensors", "sensors", render_engine="ogre2"),
        *lights(),
        *interior(flat),
        _robotino(flat),
        name=WORLD,
    )
    # Motors hold the joints here, not friction.
    for axis in world.iter("axis"):
        axis.remove(_child(axis, "dynamics"))
    if flat.door:
        _motorise(_model(world, DOOR), flat.door)
    return world


def window_systems() -> list[Element]:
    return [
        _system("SceneBroadcaster", "scene-broadcaster"),
        _system("UserCommands", "user-commands"),
    ]


def ros_gz_world(flat: Flat, speed: float) -> Element:
    """It also publishes what our plugin reads directly: odometry and poses."""
    world = harmonic_world(flat, speed)
    world.extend(window_systems())
    odometry = _system(
        "OdometryPublisher",
        "odometry-publisher",
        odom_frame="odom",
        robot_base_frame=BASE_FRAME,
        odom_publish_frequency=1 / ODOMETRY_PERIOD,
        odom_topic="/odom",
        tf_topic="/tf",
    )
    _model(world, ROBOT).append(odometry)
    for name in movable_models(flat):
        poses = _system(
            "PosePublisher",
            "pose-publisher",
            publish_model_pose=True,
            # Early releases of Harmonic publish no model's pose without this.
            publish_nested_model_pose=True,
            publish_link_pose=name == ROBOT,
            use_pose_vector_msg=True,
            update_frequency=1 / ODOMETRY_PERIOD,
        )
        _model(world, name).append(poses)
    return world


def _robotino(flat: Flat) -> Element:
    motors = [_motor(topic.split("/")[-1], topic, speed) for topic, speed in ARM_MOTORS.items()]
    grips = [
        _system(
            "DetachableJoint",
            "detachable-joint",
            parent_link="gripper",
            child_model=cup,
            child_link="body",
            attach_topic=grip_topic(cup, True),
            detach_topic=grip_topic(cup, False),
        )
        for cup in cups_at_start(flat)
    ]
    drive = _system("VelocityControl", "velocity-control", topic="/cmd_vel")
    model = robotino(flat, [_lidar()], [drive, *motors, *grips])
    for visual in model.iter("visual"):
        visual.extend(tag("", visibility_flags=_ROBOTS_OWN))
    return model


def _lidar() -> Element:
    fan = tag("horizontal", samples=LIDAR_RAYS, min_angle=-LIDAR_ANGLE, max_angle=LIDAR_ANGLE)
    reach = tag("range", min=LIDAR_RANGE[0], max=LIDAR_RANGE[1])
    return tag(
        "sensor",
        tag("lidar", tag("scan", fan), reach, visibility_mask=0xFFFF - _ROBOTS_OWN),
        name="lidar",
        type="gpu_lidar",
        pose=at(*LIDAR[:3]),
        topic="/scan",
        gz_frame_id=LIDAR_FRAME,
        update_rate=1 / SCAN_PERIOD,
    )


def _motorise(model: Element, door: Door) -> None:
    lower, upper = sorted((0, door.open_angle))
    limit = tag("limit", lower=lower - _HINGE_PLAY, upper=upper + _HINGE_PLAY, effort=1e4)
    _child(model, "joint/axis").append(limit)
    model.append(_motor("leaf", HINGE, _HINGE_SPEED))


def _motor(link: str, topic: str, speed: float) -> Element:
    return _system(
        "JointPositionController",
        "joint-position-controller",
        joint_name=f"{link}_joint",
        topic=topic,
        use_velocity_commands=True,
        cmd_max=speed,
    )


def _system(name: str, library: str, **values: Value) -> Element:
    return tag(
        "plugin", name=f"gz::sim::systems::{name}", filename=f"gz-sim-{library}-system", **values
    )


def _model(world: Element, name: str) -> Element:
    return _child(world, f"model[@name='{name}']")


def _child(parent: Element, path: str) -> Element:
    (child,) = parent.findall(path)
    return child
