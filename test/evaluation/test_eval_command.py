"""`golog eval`, as a user runs it."""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path
from statistics import fmean

import pytest

from golog_executive.cli.main import main
from golog_executive.errors import GologError
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.simulation.evaluation import study
from golog_executive.simulation.evaluation.agents import AGENTS, domains_for
from golog_executive.simulation.evaluation.summary import mean_of
from golog_executive.simulation.evaluation.trial import drive_seconds, run_trial
from golog_executive.simulation.robot_world import RobotWorld
from golog_executive.simulation.routes import plan_route
from golog_executive.simulation.virtual_robot import VirtualRobot


@pytest.fixture
def evaluate(tmp_path, capsys):
    def run(options):
        assert main(["eval", "--json", "--out", str(tmp_path), *options.split()]) == 0
        figures = json.loads(capsys.readouterr().out)
        with Path(figures["csv"]).open(encoding="utf-8") as file:
            return figures, list(csv.DictReader(file))

    return run


@pytest.fixture(scope="module")
def flat():
    return load_flat(find_world(Path("apartment")))


def test_the_golog_script_can_start_worker_processes(tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "golog"
    options = ["eval", "--runs", "40", "--jobs", "2", "--json", "--out", tmp_path]
    assert json.loads(subprocess.check_output([sys.executable, script, *options]))["runs"] == 40


def test_json_csv_and_plot_tell_of_the_same_paired_runs(evaluate):
    figures, rows = evaluate("--runs 12 --jobs 1")
    assert (figures["runs"], len(rows)) == (12, 48)
    assert len({(row["run"], row["doorbell_s"]) for row in rows}) == 12
    for agent in AGENTS:
        for name in ("latency", "total"):
            mean = fmean(float(row[f"{name}_s"]) for row in rows if row["agent"] == agent)
            assert figures[f"mean_{name}_s"][agent] == pytest.approx(mean, abs=1e-3)
        low, high = figures["ci95_latency_s"][agent]
        assert low < figures["mean_latency_s"][agent] < high
    assert figures["mean_latency_s"]["intrgolog"] < figures["mean_latency_s"]["indigolog"]
    assert figures["mean_total_s"]["intrgolog"] > figures["mean_total_s"]["indigolog"]
    assert Path(figures["plot"]).read_bytes().startswith(b"\x89PNG")


def test_the_seed_decides_the_results_and_the_number_of_processes_does_not(evaluate):
    _, alone = evaluate("--runs 2 --layouts 2 --seed 5 --jobs 1")
    _, shared = evaluate("--runs 2 --layouts 2 --seed 5 --jobs 2")
    _, other = evaluate("--runs 2 --layouts 1 --seed 6 --jobs 1")
    assert alone == shared
    assert other != alone[: len(other)]
    assert {row["layout"] for row in alone} == {"1", "2"}


def test_on_random_layouts_cost_aware_switching_chooses_well(evaluate):
    figures, _ = evaluate("--runs 6 --layouts 4 --jobs 1")
    assert 0 < figures["postponed_share"]["cost_aware"] < 1
    assert figures["worst_behind_others"] <= 0.02
    assert figures["worst_behind_hindsight"] <= 0.05


def test_the_derived_hand_over_is_within_5_per_cent_of_the_written_one(evaluate):
    figures, _ = evaluate("--runs 12 --seed 1 --jobs 1")
    latency = figures["mean_latency_s"]
    behind = latency["automatic"] / latency["intrgolog"] - 1
    assert figures["automatic_behind_promise"] == pytest.approx(behind)
    assert behind <= 0.05


def test_the_table_names_each_agent_and_a_single_run_has_no_interval(tmp_path, capsys):
    assert main(["eval", "--runs", "1", "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert all(agent in printed for agent in AGENTS)
    assert "±" not in printed
    assert "depends on the floor plan" in printed


def test_latencies_agree_with_the_geometry(flat):
    def seconds(start, goal):
        return plan_route(flat, start, flat.places[goal]).duration

    places, domains = flat.places, domains_for(flat)
    at_bell = plan_route(flat, places["table"], places["kitchen"]).pose_at(12)
    expected = {
        "indigolog": drive_seconds(flat) - 12 + 10 + seconds(places["kitchen"], "door"),
        "intrgolog": seconds(at_bell, "counter") + 8 + seconds(places["counter"], "door"),
    }
    for agent, latency in expected.items():
        result = run_trial(domains[agent], RobotWorld(VirtualRobot(flat)), 12)
        assert result.latency == pytest.approx(latency)


def test_the_cost_aware_agent_knows_the_way_round_the_wall(flat):
    rehearsal = Rehearsal(domains_for(flat)["cost_aware"])
    route = plan_route(flat, flat.places["table"], flat.places["kitchen"])
    for seconds in range(int(route.duration)):
        pose = route.pose_at(seconds)
        rehearsal.sense("x", pose.x)
        rehearsal.sense("y", pose.y)
        for place in ("table", "counter", "kitchen", "door"):
            length = plan_route(flat, pose, flat.places[place]).length
            assert rehearsal.query(f"way_to({place})") == pytest.approx(length, abs=0.6)


def test_a_run_that_the_simulator_does_not_confirm_is_an_error(flat):
    robot = VirtualRobot(flat)
    robot.move_cup("table", "counter")
    with pytest.raises(GologError, match="it ended with"):
        run_trial(domains_for(flat)["indigolog"], RobotWorld(robot), 1)


def test_finished_runs_are_kept_when_a_later_one_fails(tmp_path, capsys, monkeypatch):
    made = []

    def fails_on_the_second_layout(flat, seed):
        made.append(seed)
        if len(made) > 1:
            raise GologError("the flat is too full")
        return flat

    monkeypatch.setattr(study, "random_layout", fails_on_the_second_layout)
    options = "--runs 2 --layouts 2 --seed 99 --jobs 1"
    assert main(["eval", *options.split(), "--out", str(tmp_path)]) == 2
    (kept,) = tmp_path.iterdir()
    assert len(kept.read_text(encoding="utf-8").splitlines()) == 1 + 2 * len(AGENTS)
    assert kept.name.endswith(".partial.csv")
    assert "too full" in capsys.readouterr().err


@pytest.mark.parametrize("option", ["--runs 0", "--runs many", "--layouts -1", "--jobs 1e3"])
def test_a_bad_count_is_refused(option, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["eval", *option.split()])
    assert "is not a whole number from 1 to" in capsys.readouterr().err


def test_a_folder_that_cannot_be_written_is_refused_before_any_run(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["eval", "--sim", "gazebo", "--out", str(tmp_path / "file")]) == 2
    assert f"{tmp_path / 'file'}: cannot write there" in capsys.readouterr().err


def test_without_gazebo_it_says_how_to_get_it(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("GOLOG_GAZEBO_ROOT", str(tmp_path))
    assert main(["eval", "--sim", "gazebo", "--runs", "1", "--out", str(tmp_path)]) == 2
    assert "scripts/gazebo install" in capsys.readouterr().err


@pytest.mark.parametrize(("count", "student"), [(2, 12.706), (6, 2.571), (30, 2.045), (700, 1.963)])
def test_intervals_follow_the_tables_of_students_t(count, student):
    standard_error = 1 / math.sqrt(count - 1)
    assert mean_of([-1, 1] * (count // 2)).margin == pytest.approx(student * standard_error, 1e-3)
