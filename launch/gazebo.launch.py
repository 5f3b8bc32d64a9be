"""The flat in Gazebo, through ros_gz or gazebo_ros, with the robot's skills and the executive."""

import shutil
import tempfile
from pathlib import Path

from ament_index_python import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from golog_executive.cli.world_options import speed
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.resources import shared_folder
from golog_executive.simulation.gazebo.files import write_world_files
from golog_executive.simulation.gazebo.installation import HARMONIC
from golog_executive.simulation.gazebo.ros_packages import nav2_parameters, require_nav2, ros_gazebo

CONFIG = shared_folder() / "config"
SIM_TIME = {"use_sim_time": True}
ARGUMENTS = {
    "gui": ("true", "Show Gazebo's window."),
    "nav2": ("false", "Let Nav2 serve navigate_to_pose, instead of our small navigator."),
    "executive": ("true", "Start the executive."),
    "world": ("apartment", "A world's YAML file, or the name of a shipped one."),
    "speed": ("1", "Times real time."),
    "params_file": (str(CONFIG / "cup_and_door.yaml"), "The executive's parameters."),
    "nav2_params_file": (str(nav2_parameters()), "Nav2's parameters."),
}


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context):
    def is_on(name):
        return IfCondition(LaunchConfiguration(name)).evaluate(context)

    setting = dict(context.launch_configurations)
    gui, nav2, executive = map(is_on, ("gui", "nav2", "executive"))
    packages = get_packages_with_prefixes()
    harmonic = ros_gazebo(packages) == HARMONIC
    if nav2:
        require_nav2(packages)
    source = find_world(Path(setting["world"])).absolute()
    flat, factor = load_flat(source), speed(setting["speed"])
    folder = Path(tempfile.mkdtemp(prefix="golog-world-"))
    files = write_world_files(flat, folder, "flat", factor)
    attach = "--ros-gz" if harmonic else "--attach"
    robot = ["sim", attach, f"--world={source}", *(["--no-navigator"] if nav2 else [])]
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: shutil.rmtree(folder, True))),
        *(ros_gz if harmonic else gazebo_ros)(files, gui),
        *(navigation(files.map, setting["nav2_params_file"]) if nav2 else []),
        golog(robot, [SIM_TIME]),
        *([golog(["node"], [setting["params_file"], SIM_TIME])] if executive else []),
    ]


def ros_gz(files, gui):
    """ros_gz_sim's launch file starts Gazebo in a shell, which a signal may not get through."""
    server = ["gz", "sim", "-s", "-r", *([] if gui else ["--headless-rendering"])]
    window = ExecuteProcess(cmd=["gz", "sim", "-g"], name="gazebo_window", output="screen")
    return [
        LogInfo(msg="Using Gazebo through ros_gz."),
        ExecuteProcess(
            cmd=[*server, str(files.harmonic_world)],
            name="gazebo",
            output="screen",
            on_exit=stop_without("Gazebo"),
        ),
        *([window] if gui else []),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            parameters=[{"config_file": str(files.bridge)}],
            on_exit=stop_without("ros_gz_bridge"),
        ),
    ]


def stop_without(what):
    def on_exit(event, context):
        reason = f"{what} has stopped, with status {event.returncode}."
        return [] if context.is_shutdown else [LogInfo(msg=reason), Shutdown(reason=reason)]

    return on_exit


def gazebo_ros(files, gui):
    return [
        LogInfo(msg="Using Gazebo Classic through gazebo_ros."),
        include(
            "gazebo_ros",
            "gzserver.launch.py",
            world=str(files.world),
            factory="false",
            force_system="false",
            server_required="true",
        ),
        *([include("gazebo_ros", "gzclient.launch.py")] if gui else []),
    ]


def golog(arguments, parameters):
    return Node(
        package="golog_executive",
        executable="golog",
        exec_name=f"golog_{arguments[0]}",
        arguments=arguments,
        parameters=parameters,
        output="screen",
        on_exit=Shutdown(),
    )


def navigation(map_file, params_file):
    """No localisation is needed: Gazebo's odometry is exact, and the robot ties it to the map."""
    return [
        include(
            "nav2_bringup", "navigation_launch.py", params_file=params_file, use_sim_time="true"
        ),
        Node(
            package="nav2_map_server",
            executable="map_server",
            parameters=[SIM_TIME, {"yaml_filename": str(map_file)}],
        ),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            name="lifecycle_manager_map",
            parameters=[SIM_TIME, {"autostart": True, "node_names": ["map_server"]}],
        ),
    ]


def include(package, name, **arguments):
    """Keeps our arguments from it: Gazebo has a `world` and a `params_file` too."""
    source = PythonLaunchDescriptionSource([FindPackageShare(package), "/launch/", name])
    inclusion = IncludeLaunchDescription(source, launch_arguments=arguments.items())
    offline = SetEnvironmentVariable("GAZEBO_MODEL_DATABASE_URI", "")
    return GroupAction([offline, inclusion], forwarding=False)
