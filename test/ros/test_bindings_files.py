"""What a bindings file means, and what is said of a wrong one. No node runs here."""

import math

import pytest
import yaml
from nav2_msgs.action import NavigateToPose
from rclpy.serialization import serialize_message
from sensor_msgs.msg import BatteryState, Imu, LaserScan
from std_msgs.msg import Float64, String

from golog_executive.cli.main import main
from golog_executive.errors import GologError
from golog_executive.language.values import Text
from golog_executive.resources import shared_file
from golog_executive.ros.bindings.feeds import FeedReader
from golog_executive.ros.bindings.loading import load_bindings
from golog_executive.ros.plugins import Plugin
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.loading import parse_domain

DOMAIN = """\
type place = {hall, küche}
fluent level = 0.5
fluent whole = 0
fluent flag = false
fluent word: symbol or none = none
fluent charge(p: place) = 0.0
action go(p: place)
action say(text: string, times: int)
action move(metres: real)
event alarm
event named(who: symbol) { adds greet(who) }
event measured(value: real)
event obstacle(range: real) { adds avoid(range) }
proc avoid(range: real) { level := range }
proc greet(who: symbol) { word := who }
"""
PLACES = "places: {hall: [1, 2, 3.1416], küche: [3, 4]}\n"
NAVIGATE = "action: nav, type: nav2_msgs/action/NavigateToPose"


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        path = tmp_path / "robot.yaml"
        path.write_text(text)
        return load_bindings(path, parse_domain(DOMAIN))

    return load_text


@pytest.fixture
def sent(load):
    def message_for(action, binding, *arguments):
        bound = load(f"{PLACES}actions: {{{action}: {{{binding}}}}}").actions[action]
        message = bound.fill(arguments, 12.5)
        assert serialize_message(message)
        return message

    return message_for


@pytest.fixture
def hear(load):
    def executive_after(message_type, feed, *messages):
        (topic,) = load(f"topics: {{t: {{type: {message_type}, {feed}}}}}").topics
        executive, reader = Executive(parse_domain(DOMAIN)), FeedReader(topic.feed)
        for message in messages:
            reader.deliver(message, executive.handle)
            executive.advance()
        executive.raised = [t.action for t in executive.take_commands() if t.kind == "exogenous"]
        return executive

    return executive_after


def floats(*values):
    return [Float64(data=float(value)) for value in values]


def test_a_place_becomes_a_pose_in_the_map_frame_with_a_zero_stamp(sent):
    goal = sent("go", f"{NAVIGATE}, goal: {{pose: $p}}", "hall")
    assert isinstance(goal, NavigateToPose.Goal)
    header, pose = goal.pose.header, goal.pose.pose
    assert (header.frame_id, header.stamp.sec, pose.position.x, pose.position.y) == ("map", 0, 1, 2)
    assert (pose.orientation.z, pose.orientation.w) == pytest.approx((1, 0), abs=1e-4)


def test_fields_take_constants_arguments_and_the_time(sent):
    goal = "{pose.header.stamp: now, pose: {pose.position: {x: $1, y: 1}}, behavior_tree: no}"
    message = sent("move", f"{NAVIGATE}, goal: {goal}", 2)
    position, header = message.pose.pose.position, message.pose.header
    assert (position.x, position.y, message.behavior_tree) == (2.0, 1.0, "no")
    assert (header.stamp.sec, header.stamp.nanosec, header.frame_id) == (12, 500_000_000, "map")


def test_arguments_go_into_text_as_they_are(sent):
    binding = "topic: t, type: std_msgs/String, message: {data: '${text}! $times x $$1'}"
    assert sent("say", binding, Text("$times"), 3).data == "$times! 3 x $1"


def test_a_skill_gets_all_arguments_as_strings(sent):
    goal = sent("say", "action: a, type: golog_executive/action/Skill", Text("hi there"), 3)
    assert goal.arguments == ["hi there", "3"]


def test_a_table_maps_an_argument_to_a_value(sent):
    binding = "topic: t, type: std_msgs/Float32, message: {data: {$p: {hall: 1, küche: 2.5}}}"
    assert sent("go", binding, "küche").data == 2.5


def test_an_argument_that_does_not_fit_is_an_error_and_no_crash(sent):
    binding = "topic: t, type: std_msgs/UInt8, message: {data: $times}"
    with pytest.raises(GologError, match="256 does not fit uint8"):
        sent("say", binding, Text(""), 256)


@pytest.mark.parametrize("field_type", ["UInt8", "Bool"])
@pytest.mark.parametrize("value", [".nan", "-.inf"])
def test_only_a_real_field_takes_nan_and_infinity(sent, field_type, value):
    with pytest.raises(GologError, match="does not fit"):
        sent("move", f"topic: t, type: std_msgs/{field_type}, message: {{data: {value}}}", 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("action: {}", "robot.yaml:1: action: unknown key; did you mean 'actions'?"),
        (f"actions: {{goo: {{{NAVIGATE}}}}}", "actions.goo: the domain has no such action; did"),
        ("actions: {go: {type: a/B}}", "exactly one of action, service, topic, python"),
        ("actions: {go: {action: a}}", "the key 'type' is missing"),
        ("actions: {go: {action: a b, type: a/B}}", "must be a ROS name"),
        ("actions: {go: {action: a, type: a/B, request: {}}}", "does not go with `action`"),
        ("actions: {go: {action: a, type: no_msgs/B}}", "install no_msgs"),
        ("actions: {go: {action: a, type: std_msgs/msg/Bool}}", "such as std_msgs/action/"),
        ("actions: {go: {topic: a, type: std_msgs/Bol}}", "did you mean 'Bool'?"),
        (f"actions: {{go: {{{NAVIGATE}}}}}", "'goal' is missing; its fields are pose, behavior"),
        (
            f"actions:\n  go: {{{NAVIGATE},\n    goal: {{pose.pos: 1}}}}",
            (
                "robot.yaml:3: actions.go.goal.pose.pos: geometry_msgs/PoseStamped has no field "
                "'pos'; did you mean 'pose'? Valid here: header, pose"
            ),
        ),
        (f"actions: {{go: {{{NAVIGATE}, goal: {{pose: $q}}}}}}", "Valid here: $p, $1"),
        (f"actions: {{go: {{{NAVIGATE}, goal: {{pose: $p}}}}}}", "'hall' is not in `places`"),
        (f"actions: {{go: {{{NAVIGATE}, goal: {{pose.pose.position.x: $p}}}}}}", "not fit double"),
        (f"actions: {{go: {{{NAVIGATE}, goal: {{}}, senses: 1}}}}", "`go` senses nothing"),
        (f"actions: {{go: {{{NAVIGATE}, goal: {{}}, success: 1}}}}", "expected true or false"),
        (f"actions: {{go: {{{NAVIGATE}, goal: {{}}, timeout: 0}}}}", "must be more than 0"),
        ("actions: {go: {python: 'nothing.py:go'}}", "cannot load nothing.py"),
        ("actions: {go: {python: 'math:pi'}}", "math has no function 'pi'"),
        ("include: other.yaml", "robot.yaml:1: include: "),
        ("topics: {t: {type: std_msgs/Bool, events: [alram]}}", "did you mean 'alarm'?"),
        ("topics: {t: {type: std_msgs/Bool, events: [named]}}", "`named` takes 1 argument"),
        ("topics: {t: {type: std_msgs/Bool, fluents: {levl: data}}}", "did you mean 'level'?"),
        ("topics: {t: {type: std_msgs/Bool, fluents: {word: data}}}", "the domain wants symbol"),
        ("topics: {t: {type: std_msgs/Bool, fluents: {charge: data}}}", "`charge` takes 1"),
        ("topics: {t: {type: std_msgs/Bool, fluents: {level: data +}}}", "cannot read 'data +'"),
        ("topics: {t: {type: std_msgs/Header, fluents: {level: stamp}}}", "field: sec, nanosec"),
        ("topics: {t: {type: std_msgs/String, fluents: {flag: data > 1}}}", "a number, not text"),
        ("topics: {t: {type: std_msgs/Bool, fluents: {flag: open(data)}}}", "unknown function"),
        ("topics: {t: {type: std_msgs/Bool, fluents: {flag: data.__class__}}}", "has no fields"),
    ],
)
def test_a_mistake_is_named_with_its_place(load, text, cause):
    with pytest.raises(GologError) as raised:
        load(text)
    assert cause in str(raised.value)


def test_a_file_wins_over_one_that_it_includes(load, tmp_path):
    base = f"include: robot.yaml\n{PLACES}actions: {{go: {{{NAVIGATE}, goal: {{pose: $p}}}}}}"
    (tmp_path / "base.yaml").write_text(base)
    go = load("include: base.yaml\nplaces: {hall: [7, 7]}\ndefaults: {retries: 4}").actions["go"]
    assert [go.fill((place,), 0).pose.pose.position.x for place in ("hall", "küche")] == [7, 3]
    assert go.limits.retries == 4


def test_fluents_are_computed_from_fields(hear):
    fluents = (
        "{level: percentage * 100, whole: round(voltage), charge(küche): 'cell_voltage[-1]', "
        "flag: present and power_supply_status = POWER_SUPPLY_STATUS_FULL, word: location}"
    )
    full = BatteryState(
        percentage=0.25,
        voltage=11.8,
        cell_voltage=[1.0, 3.5],
        present=True,
        power_supply_status=BatteryState.POWER_SUPPLY_STATUS_FULL,
        location="rear",
    )
    executive = hear("sensor_msgs/BatteryState", f"fluents: {fluents}", full)
    values = [executive.query(name) for name in ("level", "whole", "charge(küche)", "flag", "word")]
    assert values == [25, 12, 3.5, True, "rear"]


def test_nan_leaves_the_belief_alone(hear):
    assert hear("std_msgs/Float64", "fluents: {level: data}", *floats(2, "nan")).query("level") == 2
    scan = LaserScan(ranges=[math.nan, 2.0, math.inf, 0.5])
    assert (
        hear("sensor_msgs/LaserScan", "fluents: {level: min(ranges)}", scan).query("level") == 0.5
    )


@pytest.mark.parametrize(
    ("rule", "raised"),
    [
        ("when: data < 2", [1, 0, 1.5]),
        ("when: data < 2, rearm: data > 4", [1, 1.5]),
        ("only_if: data != data", []),
        ("only_if: data = data and data < inf and data > 4", [5]),
        ("on_change: data", [1, 3, 0, 5, 1.5]),
        ("only_if: data > 2", [3, 3, 5]),
    ],
)
def test_thresholds_and_changes_raise_events(hear, rule, raised):
    feed = f"events: {{measured: {{arguments: [data], {rule}}}}}"
    executive = hear("std_msgs/Float64", feed, *floats(3, 1, 1, 3, 0, 5, 1.5))
    assert executive.raised == [f"measured({float(each)})" for each in raised]


def test_comparing_a_value_with_itself_tests_for_nan(hear):
    feed = "events: {alarm: {when: data != data}}"
    assert (
        hear("std_msgs/Float64", feed, *floats(1, "nan", "nan", 1, "nan")).raised == ["alarm"] * 2
    )


def test_a_plugin_may_pass_on_an_element_of_an_array_but_no_nan():
    executive = Executive(parse_domain(DOMAIN))
    plugin = Plugin(None, executive.domain.theory, executive.handle, print)
    plugin.sense("level", Imu(orientation_covariance=[2.5] * 9).orientation_covariance[0])
    assert executive.query("level") == 2.5
    with pytest.raises(GologError, match="is NaN"):
        plugin.raise_event("measured", math.nan)


def test_an_infinite_argument_does_not_cost_an_event_its_task(hear):
    feed = "events: {obstacle: {when: data < 0.3, arguments: [data]}}"
    assert hear("std_msgs/Float64", feed, *floats("-inf")).query("level") < -1e308


def test_text_from_a_message_never_becomes_program_text(hear):
    feed = "events: {named: {arguments: [data]}}"
    with pytest.raises(GologError, match="`named` takes symbol"):
        hear("std_msgs/String", feed, String(data="hall); move(9"))
    assert hear("std_msgs/String", feed, String(data="hall")).query("word") == "hall"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "robot.yaml"
    text = f"{PLACES}actions:\n  go: {{{NAVIGATE}, goal: {{pose: $p}}}}".replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    go = load_bindings(path, parse_domain(DOMAIN)).actions["go"]
    assert go.fill(("küche",), 0).pose.pose.position.y == 4


def test_check_reports_actions_without_a_binding(tmp_path, capsys):
    domain, bindings = tmp_path / "robot.golog", tmp_path / "robot.yaml"
    domain.write_text("action think\naction beep\ndurative wave")
    bindings.write_text("internal: [think]")
    command = ["check", str(domain), "--bindings", str(bindings)]
    assert main(command) == 2
    assert "robot.golog:3:1: `wave` has no binding" in capsys.readouterr().err

    bindings.write_text("internal: [think]\nactions: {wave: {service: s, type: std_srvs/Trigger}}")
    assert main(command) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert "`beep` has no binding, so it only changes beliefs" in warning


def test_the_shipped_places_are_those_of_the_simulated_flat():
    def places(name):
        return yaml.safe_load(shared_file(name).read_text())["places"]

    assert places("config/bindings/cup_and_door.yaml") == places("worlds/apartment.yaml")
