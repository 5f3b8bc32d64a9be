"""Which Gazebo is taken, and what is said when there is none. No Gazebo runs here."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from catkin_pkg.package import parse_package

from golog_executive.cli.main import main
from golog_executive.errors import GologError
from golog_executive.simulation.gazebo.choice import chosen_gazebo
from golog_executive.simulation.gazebo.ros_packages import nav2_parameters, require_nav2, ros_gazebo

CHECKOUT = Path(__file__).parents[2]
TOOLS = "bash env dirname readlink realpath mkdir flock rm rmdir touch true cp"
ROS_GZ, GAZEBO_ROS = ["ros_gz_sim", "ros_gz_bridge"], ["gazebo_ros"]


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    """One with no Gazebo, no conda and no namespaces."""
    (tmp_path / "bin").mkdir()
    for tool in TOOLS.split():
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a cache"))
    for name in [
        "GOLOG_GAZEBO",
        "GOLOG_GAZEBO_ROOT",
        "GOLOG_HARMONIC_ROOT",
        "MAMBA_EXE",
        "CONDA_EXE",
    ]:
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def conda(machine, status=0):
    """It leaves a `gz` in the prefix, whether or not it succeeds."""
    program(machine / "gz", "echo 8.10.0")
    script = f'echo "conda $*"; mkdir -p "$4/bin"; cp "{machine}/gz" "$4/bin"; exit {status}'
    program(machine / "bin/conda", script)


def install(**env):
    command = [CHECKOUT / "scripts/gazebo", "install"]
    ran = subprocess.run(command, env=os.environ | env, capture_output=True, text=True, check=False)
    return ran.returncode, ran.stderr


@pytest.mark.parametrize("wanted", ["", "harmonic"])
def test_without_conda_it_says_how_to_get_one(wanted):
    status, output = install(GOLOG_GAZEBO=wanted)
    assert status == 2
    assert "takes micromamba or conda" in output


def test_harmonic_comes_from_conda_forge_once(machine):
    conda(machine)
    status, output = install()
    assert status == 0
    assert "--override-channels --channel conda-forge gz-sim8" in output
    assert install() == (0, "")
    assert str(chosen_gazebo()).startswith(f"Gazebo Harmonic 8.10.0 from {machine}/a cache")


def test_an_interrupted_installation_is_not_used_and_is_made_anew(machine):
    conda(machine, status=1)
    assert install()[0] == 2
    with pytest.raises(GologError, match="scripts/gazebo install"):
        chosen_gazebo()
    conda(machine)
    assert "conda create" in install()[1]
    assert chosen_gazebo().kind == "harmonic"


def test_a_folder_with_other_things_is_left_alone(machine):
    conda(machine)
    program(machine / "mine/precious", "")
    status, output = install(GOLOG_HARMONIC_ROOT=f"{machine}/mine")
    assert status == 2
    assert "is there but has no Gazebo" in output
    assert (machine / "mine/precious").exists()


@pytest.mark.parametrize(("versions", "fits"), [("9.1.0\n8.7.0", True), ("9.1.0", False)])
def test_an_installed_gazebo_is_used_if_it_is_harmonic(machine, versions, fits):
    program(machine / "bin/gz", f"echo '{versions}'")
    assert (install()[0] == 0) == fits
    if fits:
        assert str(chosen_gazebo()) == f"Gazebo Harmonic 8.7.0 from {machine}"
    else:
        with pytest.raises(GologError, match="not installed"):
            chosen_gazebo()


def test_classic_is_passed_over_where_it_cannot_run(machine):
    conda(machine)
    program(machine / "a cache/golog_executive/gazebo-root/usr/bin/gzserver", "")
    status, output = install(GOLOG_GAZEBO="classic")
    assert status == 2
    assert "GOLOG_GAZEBO=harmonic needs neither" in output
    assert "Installing Gazebo Harmonic" in install()[1]


def test_an_unknown_choice_is_refused(monkeypatch):
    monkeypatch.setenv("GOLOG_GAZEBO", "ionic")
    complaint = "GOLOG_GAZEBO is 'ionic'; it must be harmonic or classic"
    assert install() == (2, f"gazebo: {complaint}\n")
    with pytest.raises(GologError, match=complaint):
        chosen_gazebo()


def test_the_evaluation_over_ros_says_what_it_needs(machine, capsys):
    assert main(["eval", "--ros", "--sim", "builtin"]) == 2
    assert "does not go with --sim builtin" in capsys.readouterr().err
    assert main(["eval", "--ros", "--out", str(machine)]) == 2
    assert "scripts/gazebo install" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("distro", "wanted", "installed", "kind"),
    [
        ("jazzy", "", ROS_GZ, "harmonic"),
        ("jazzy", "", GAZEBO_ROS, "classic"),
        ("kilted", "", ROS_GZ + GAZEBO_ROS, "harmonic"),
        ("jazzy", "classic", ROS_GZ + GAZEBO_ROS, "classic"),
        ("humble", "", ROS_GZ + GAZEBO_ROS, "classic"),
    ],
)
def test_the_launch_file_takes_what_is_installed(monkeypatch, distro, wanted, installed, kind):
    monkeypatch.setenv("ROS_DISTRO", distro)
    monkeypatch.setenv("GOLOG_GAZEBO", wanted)
    assert ros_gazebo(installed) == kind


@pytest.mark.parametrize(
    ("distro", "wanted", "installed", "advice"),
    [
        ("jazzy", "", [], "apt install ros-jazzy-ros-gz-sim ros-jazzy-ros-gz-bridge"),
        ("kilted", "", ["ros_gz_sim"], "ros-kilted-ros-gz-bridge"),
        ("jazzy", "classic", ROS_GZ, "needs gazebo_ros, which ROS jazzy does not release"),
        ("humble", "", ROS_GZ, "apt install ros-humble-gazebo-ros-pkgs"),
    ],
)
def test_the_launch_file_says_what_to_install(monkeypatch, distro, wanted, installed, advice):
    monkeypatch.setenv("ROS_DISTRO", distro)
    monkeypatch.setenv("GOLOG_GAZEBO", wanted)
    with pytest.raises(GologError, match=advice):
        ros_gazebo(installed)
    with pytest.raises(GologError, match=f"ros-{distro}-nav2-bringup"):
        require_nav2(installed)


def test_humbles_ros_gz_will_do_if_it_is_for_harmonic(machine, monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    program(machine / "bin/gz", "echo 8.9.0")
    assert ros_gazebo(ROS_GZ) == "harmonic"


@pytest.mark.parametrize(("distro", "mark"), [("humble", "/"), ("jazzy", "::"), ("kilted", "::")])
def test_nav2_gets_the_parameters_of_its_distribution(monkeypatch, distro, mark):
    monkeypatch.setenv("ROS_DISTRO", distro)
    file = yaml.safe_load(nav2_parameters().read_text())
    nodes = {name: entry.get("ros__parameters") for name, entry in file.items()}
    planner = nodes["planner_server"]["GridBased"]["plugin"]
    assert planner == f"nav2_navfn_planner{mark}NavfnPlanner"
    if distro != "humble":
        movers = "controller_server behavior_server velocity_smoother collision_monitor"
        assert all(nodes[name]["enable_stamped_cmd_vel"] is False for name in movers.split())
        assert nodes["docking_server"]["dock_plugins"]


@pytest.mark.filterwarnings("ignore:.*deprecated")  # Within catkin_pkg.
@pytest.mark.parametrize(
    ("distro", "simulator"), [("humble", "gazebo_ros"), ("jazzy", "ros_gz_bridge")]
)
def test_rosdep_installs_a_simulator_only_on_request(distro, simulator):
    def needs(**variables):
        package = parse_package(str(CHECKOUT))
        package.evaluate_conditions({"ROS_DISTRO": distro, **variables})
        names = {each.name for each in package.exec_depends if each.evaluated_condition}
        return names & {"gazebo_ros", "ros_gz_bridge", "nav2_bringup"}

    assert needs() == set()
    assert needs(GOLOG_SIMULATION="1") == {simulator, "nav2_bringup"}
