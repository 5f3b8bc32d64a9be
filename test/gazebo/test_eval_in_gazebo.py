"""`golog eval --sim gazebo` and `golog eval --ros`."""

import json

import pytest

from golog_executive.cli.main import main
from golog_executive.simulation.gazebo.choice import chosen_gazebo

pytestmark = [pytest.mark.gazebo, pytest.mark.timeout(600)]


def test_gazebo_is_shown_beside_the_built_in_simulator_and_agrees_with_it(tmp_path, capsys):
    assert main(["eval", "--sim", "gazebo", "--runs", "1", "--json", "--out", str(tmp_path)]) == 0
    figures = json.loads(capsys.readouterr().out)
    for name in ("mean_latency_s", "mean_total_s"):
        assert figures[name] != figures["builtin"][name]
        assert figures[name] == pytest.approx(figures["builtin"][name], rel=0.1)


def test_the_node_over_dds_does_what_the_rehearsal_does(tmp_path, golog):
    if chosen_gazebo().kind != "harmonic":
        pytest.skip("it takes minutes, so it is run with GOLOG_GAZEBO=harmonic only")
    process = golog("eval", "--ros", "--runs", 1, "--json", "--out", tmp_path)
    assert process.wait(590) == 0
    assert "Running in Gazebo over ROS: 1/1" in process.output
    figures = json.loads(process.output.splitlines()[-1])
    assert figures["sim"] == "ros"
    assert figures["postponed_share"] == figures["builtin"]["postponed_share"]
    # A busy machine adds delays, as it would on a robot, but nothing makes a run shorter.
    for name in ("mean_latency_s", "mean_total_s"):
        for agent, seconds in figures[name].items():
            assert 0.97 < seconds / figures["builtin"][name][agent] < 1.3
