"""Lists, records and poses, from messages and into them. No node runs here."""

import math

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry
from geometry_msgs.msg import Point, PoseArray, PoseStamped, Quaternion
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import ColorRGBA, Header
from test_tf_buffers import LEFT, transform
from visualization_msgs.msg import Marker, MarkerArray

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.language.values import show_value
from golog_executive.ros.bindings.feeds import FeedReader
from golog_executive.ros.bindings.loading import load_bindings
from golog_executive.ros.plugins import Plugin
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.loading import parse_domain

DOMAIN = """\
type side = {left, right}
type colour = record { r: real, g: real, b: real }
type thing = record { name: string, at: pose }
type marker = record { text: string, id: int, pose: pose, color: colour }
type joints = record { name: list of string, position: list of real }
type hand = record { arm: side, load: real or none }
given reach = 0.25
fluent speed = 0.5
fluent p: pose or none = none
fluent ps: list of pose = []
fluent xs: list of real = []
type reading = real or none
fluent gaps: list of reading = []
fluent things: list of thing = []
fluent markers: list of marker = []
fluent arm: joints or none = none
fluent held: hand or none = none
fluent seconds = 0.0
fluent spot(name: string): pose or none = none
action go(to: pose)
action follow(route: list of pose)
action tour(stops: list of string)
action grasp(a: side, t: thing)
action show(all: list of thing)
action mark(m: marker)
action move(j: joints)
event found(t: thing) { things := things + [t] }
"""
HEADER = Header(frame_id="camera", stamp=Time(sec=1_790_000_000, nanosec=123_456_789))
# As a driver rounds it: not quite of length 1.
TILTED = geometry.Pose(
    position=Point(x=0.1, y=-0.2, z=1 / 3), orientation=Quaternion(x=0.18, y=0.37, z=-0.55, w=0.73)
)
SEEN = Pose(0.1, -0.2, 1 / 3, 0.18, 0.37, -0.55, 0.73, "camera", 1_790_000_000_123_456_789)


class Robot:
    """A domain with one topic or one action at a time."""

    def __init__(self, folder):
        self.path, self.executive = folder / "robot.yaml", Executive(parse_domain(DOMAIN))
        self.preamble, self.transforms = "places: {dock: [1, 2]}\n", []

    def load(self, text):
        self.path.write_text(self.preamble + text)
        bindings = load_bindings(self.path, self.executive.domain)
        bindings.places.beliefs = lambda: self.executive.scheduler.state
        for each in self.transforms:
            bindings.transforms.buffer.add(each, static=not each.header.stamp.sec)
        return bindings

    def hears(self, message, binding):
        kind = f"{type(message).__module__.split('.')[0]}/{type(message).__name__}"
        (topic,) = self.load(f"topics: {{t: {{type: {kind}, {binding}}}}}").topics
        arrived = deserialize_message(serialize_message(message), type(message))
        FeedReader(topic.feed).deliver(arrived, self.executive.handle)

    def sends(self, call, kind, message, more=""):
        name, arguments = self.executive.domain.parse_call(call)
        text = f"actions:\n  {name}:\n    topic: t\n    type: {kind}\n    message: {message}\n"
        sent = self.load(f"{text}    {more}").actions[name].fill(arguments, 12.5)
        return deserialize_message(serialize_message(sent), type(sent))

    def believes(self, expression):
        return show_value(self.executive.query(expression))


@pytest.fixture
def robot(tmp_path):
    return Robot(tmp_path)


@pytest.mark.parametrize(
    "message",
    [
        PoseStamped(header=HEADER, pose=TILTED),
        geometry.PoseWithCovarianceStamped(
            header=HEADER, pose=geometry.PoseWithCovariance(pose=TILTED)
        ),
        geometry.PointStamped(header=HEADER, point=TILTED.position),
        geometry.TransformStamped(
            header=HEADER,
            transform=geometry.Transform(
                translation=geometry.Vector3(x=1.0, z=2.0), rotation=TILTED.orientation
            ),
        ),
        TILTED,
        geometry.PoseWithCovariance(pose=TILTED),
        geometry.Pose2D(x=1.0, y=2.0, theta=-2.5),
        geometry.Point32(x=1.0, y=2.0, z=0.5),
        geometry.Transform(rotation=TILTED.orientation),
    ],
    ids=lambda message: type(message).__name__,
)
def test_a_pose_goes_back_as_it_came(robot, message):
    robot.hears(message, "fluents: {p: msg}")
    kind = f"geometry_msgs/{type(message).__name__}"
    assert robot.sends(f"go({robot.believes('p')})", kind, "$to") == message


@pytest.mark.parametrize(
    ("message", "path"),
    [
        (Marker(header=HEADER, pose=TILTED), "pose"),
        (Odometry(header=HEADER, pose=geometry.PoseWithCovariance(pose=TILTED)), "pose.pose"),
        (PoseArray(header=HEADER, poses=[TILTED]), '"poses[0]"'),
        (Path(header=HEADER, poses=[PoseStamped(pose=TILTED)]), '"poses[-1]"'),
        (
            Path(header=Header(frame_id="map"), poses=[PoseStamped(header=HEADER, pose=TILTED)]),
            '"poses[0].pose"',
        ),
    ],
)
def test_a_pose_takes_the_nearest_header_that_has_a_frame(robot, message, path):
    robot.hears(message, f"fluents: {{p: {path}}}")
    assert robot.executive.query("p") == SEEN


def test_a_header_takes_the_frame_and_stamp_of_the_poses_below_it(robot):
    route, expected = f"follow([{SEEN}, {SEEN}])", PoseArray(header=HEADER, poses=[TILTED] * 2)
    for written in ("{poses: $route}", "$route"):
        assert robot.sends(route, "geometry_msgs/PoseArray", written) == expected
    marker = robot.sends(f"go({SEEN})", "visualization_msgs/Marker", "{pose: $to}")
    assert (marker.header, marker.pose) == (HEADER, TILTED)
    path = robot.sends(route, "nav_msgs/Path", "{poses: $route}")
    assert (path.header.frame_id, path.poses[1].header) == ("camera", HEADER)
    for kind, written in (
        ("Stamped", "{pose: $to, header.stamp: 0}"),
        ("Array", "{poses: [$to], header.stamp: 0}"),
    ):
        header = robot.sends(f"go({SEEN})", f"geometry_msgs/Pose{kind}", written).header
        assert header == Header(frame_id="camera")


def test_poses_of_two_frames_do_not_go_under_one_header(robot):
    with pytest.raises(GologError, match=r'pose\(2, 0, 0, "odom"\) is in .*`odom`.*`map`.*send_in'):
        robot.sends(
            'follow([pose(1, 0, 0, "map"), pose(2, 0, 0, "odom")])',
            "geometry_msgs/PoseArray",
            "{poses: $route}",
        )
    with pytest.raises(GologError, match="`camera`, and the header above it in `map`"):
        robot.sends(f"go({SEEN})", "geometry_msgs/PoseStamped", "{pose: $to, header.frame_id: map}")


@pytest.mark.parametrize(
    ("pose", "kind"),
    [
        ('pose(0, 0, 0, "\\u0000")', "PoseStamped"),
        ("pose(1e39, 0, 0)", "Point32"),
        (f'pose(0, 0, 0, 0, 0, 0, 1, "map", {2**62})', "PoseStamped"),
    ],
)
def test_a_pose_that_ros_cannot_hold_is_refused(robot, pose, kind):
    with pytest.raises(GologError, match="does not fit"):
        robot.sends(f"go({pose})", f"geometry_msgs/{kind}", "$to")


def test_messages_become_records_by_field_names_and_go_back(robot):
    marker = Marker(header=HEADER, text="cup", id=7, pose=TILTED, color=ColorRGBA(r=1.0, b=0.5))
    robot.hears(MarkerArray(markers=[marker]), "fluents: {markers: markers}")
    assert robot.believes("markers") == f'[marker("cup", 7, {SEEN}, colour(1.0, 0.0, 0.5))]'
    assert (
        robot.sends(f"mark({robot.believes('markers[0]')})", "visualization_msgs/Marker", "$m")
        == marker
    )
    joints = JointState(name=["a", "b"], position=[0.5, -1.0])
    robot.hears(joints, "fluents: {arm: msg}")
    assert robot.sends(f"move({robot.believes('arm')})", "sensor_msgs/JointState", "$j") == joints


def test_the_file_can_name_other_paths_and_choose_items(robot):
    markers = [Marker(text="cup"), Marker(text="old", action=Marker.DELETE), Marker(text="pen")]
    spec = "{from: markers, only_if: action = ADD, fields: {name: text, at: pose}}"
    robot.hears(MarkerArray(markers=markers), f"fluents: {{things: {spec}}}")
    assert robot.believes("[t.name for t in things]") == '["cup", "pen"]'
    robot.hears(markers[1], "events: {found: {arguments: [{fields: {name: text, at: pose}}]}}")
    assert robot.believes("things[2]") == 'thing("old", pose(0, 0, 0))'
    robot.hears(MarkerArray(), f"fluents: {{things: {spec}}}")
    assert robot.believes("things") == "[]"


def test_an_item_sees_the_fields_around_it(robot):
    message = PoseArray(header=HEADER, poses=[TILTED])
    spec = "{from: poses, fields: {name: header.frame_id, at: item}}"
    xs = "{from: poses, value: position.x * len(msg.poses)}"
    robot.hears(
        message, f"fluents: {{things: {spec}, xs: {xs}, ps: msg, seconds: seconds(header.stamp)}}"
    )
    assert robot.executive.query("things[0].at") == SEEN
    assert (
        robot.believes('things[0].name = "camera" and xs = [0.1] and ps = [things[0].at]') == "true"
    )
    assert robot.executive.query("seconds") == pytest.approx(1_790_000_000.123, abs=1e-3)
    robot.hears(message, 'fluents: {p: "pose(poses[0].position.x, 2, 0)"}')
    assert robot.executive.query("p") == Pose(0.1, 2, frame="camera", stamp=SEEN.stamp)


def test_an_unknown_item_is_none_or_left_out_or_refused_aloud(robot):
    scan = LaserScan(ranges=[1.0, math.nan, math.inf])
    with pytest.raises(GologError, match=r"fluents.xs: .* NaN, in item \[1\]"):
        robot.hears(scan, "fluents: {xs: ranges, gaps: ranges}")
    assert robot.believes("gaps") == "[1.0, none, inf]"
    robot.hears(scan, "fluents: {xs: {from: ranges, only_if: item < 5}}")
    assert robot.believes("xs") == "[1.0]"
    robot.hears(PoseStamped(pose=geometry.Pose(position=Point(x=math.nan))), "fluents: {p: msg}")
    assert robot.believes("p") == "none"


def test_a_field_that_does_not_fit_its_record_is_refused(robot):
    spec = 'fluents: {held: {fields: {arm: "name[0]", load: "effort[0]"}}}'
    robot.hears(JointState(name=["left"]), spec)
    with pytest.raises(GologError, match="'arm' holds side, and cannot be \"tail\""):
        robot.hears(JointState(name=["tail"]), spec)
    assert robot.believes("held") == "hand(left, none)"


def test_a_list_has_a_limit(robot):
    robot.hears(LaserScan(ranges=[1.0] * 10_000), "fluents: {xs: ranges}")
    with pytest.raises(GologError, match=r"robot.yaml:2: .*10,000 items, and this has 10,001"):
        robot.hears(LaserScan(ranges=[2.0] * 10_001), "fluents: {xs: ranges}")
    assert robot.believes("xs[9999]") == "1.0"


def test_fields_may_be_expressions_over_arguments_and_beliefs(robot):
    fields = """
      pose: offset($t.at, -reach, 0)
      scale.x: ${speed * 2}
      id: len($t.name) + 1
      lifetime: ${now - 2.5}
      ns: {$a: {left: l, right: r}}
      text: $t.name for $a.x, ${speed} $$ ${HOME:-/}"""
    marker = robot.sends(
        'grasp(left, thing("cup", pose(1, 2, 0, "table")))', "visualization_msgs/Marker", fields
    )
    assert (marker.header.frame_id, marker.pose.position.x) == ("table", 0.75)
    assert (marker.scale.x, marker.id, marker.lifetime.sec, marker.ns) == (1.0, 4, 10, "l")
    assert marker.text == "cup for left.x, 0.5 $ ${HOME:-/}"
    with pytest.raises(GologError, match=r"'\$route\[2\]': .* no index 2 in \[pose\(1, 2, 0\)\]"):
        robot.sends("follow([pose(1, 2, 0)])", "geometry_msgs/PoseStamped", "$route[2]")


def test_each_item_fills_a_message(robot):
    call = f'show([thing("cup", {SEEN}), thing("pen", pose(1, 0, 0))])'
    fields = "{markers: {$each: $all, text: $item.name, pose: $item.at}}"
    cup, pen = robot.sends(call, "visualization_msgs/MarkerArray", fields).markers
    assert (cup.text, cup.header, pen.text, pen.header.frame_id) == ("cup", HEADER, "pen", "map")


def test_names_are_looked_up_in_the_fluent_of_places(robot):
    robot.preamble += "place_fluent: spot\n"
    assert robot.load("").places.news()[0][0][1:] == (("dock",), Pose(1, 2, frame="map"))
    robot.hears(
        Marker(header=HEADER, text="12", pose=TILTED),
        "fluents: {spot: {arguments: [text], value: pose}}",
    )
    assert robot.sends('tour(["12"])', "nav_msgs/Path", "$stops").poses[0].pose == TILTED
    with pytest.raises(GologError, match="'13' is not in `places`; Valid here: 12"):
        robot.sends('tour(["13"])', "nav_msgs/Path", "$stops")


def test_a_pose_is_read_as_of_its_stamp_and_sent_as_of_now(robot):
    robot.transforms = [transform("map", "base", (x, 0, 0), LEFT, at=x) for x in (2, 6)]
    seen = PoseStamped(header=Header(frame_id="base", stamp=Time(sec=3)))
    seen.pose.position.x = 1.0
    robot.hears(seen, "read_in: map, fluents: {p: msg}")
    pose = robot.executive.query("p")
    assert (pose.x, pose.y, pose.heading) == pytest.approx((3, 1, math.pi / 2))
    assert (pose.frame, pose.stamp) == ("map", 3 * 10**9)
    sent = robot.sends(f"go({pose})", "geometry_msgs/PoseStamped", "$to", "send_in: base")
    assert (sent.pose.position.x, sent.pose.position.y) == pytest.approx((1, 3))
    assert sent.header == Header(frame_id="base")
    seen.header.stamp.sec = 9
    with pytest.raises(GologError, match="no transform from 'base' to 'map'"):
        robot.hears(seen, "read_in: map, fluents: {p: msg}")


def test_a_plug_in_may_give_lists_dicts_and_messages(robot):
    plugin = Plugin(None, robot.executive.domain.theory, robot.executive.handle, print)
    plugin.sense("things", [{"name": "cup", "at": PoseStamped(header=HEADER, pose=TILTED)}])
    plugin.raise_event("found", {"name": "7", "at": Point(x=1.0)})
    plugin.sense("arm", JointState(name=["a"], position=[1.5]))
    assert robot.believes("things") == f'[thing("cup", {SEEN}), thing("7", pose(1, 0, 0))]'
    assert robot.believes("arm") == 'joints(["a"], [1.5])'
    with pytest.raises(GologError, match="has the fields name, at"):
        plugin.raise_event("found", {"name": "cup"})


@pytest.mark.parametrize(
    ("fluent", "advice"),
    [
        ("things: markers", "has the field 'name', and visualization_msgs/Marker has not; say"),
        ("things: {fields: {name: x}}", "name a list of messages by `from`"),
        ("things: {from: markers, fields: {nme: text}}", "no such field; did you mean 'name'"),
        ("things: {name: text}", "unknown key; Valid here: from, only_if, value, fields"),
        ("things: '[m for m in markers]'", "write `{from: LIST, value: EXPRESSION}`"),
        ("things: markers[*].pose", "write `{from: LIST, value: EXPRESSION}`"),
        ("p: markers", "a whole list, and the domain wants pose or none; use [0]"),
        ("p: markers[0]", "a whole visualization_msgs/Marker, and the domain wants pose or none"),
        ("p: markers[0].text", "this is a string, and the domain wants pose or none"),
        ("p: transform(markers[0].pose, 'map')", "write `read_in: FRAME`"),
        ("p: .", "write `msg` for the whole message"),
        ("p: result.markers[0]", "write a field by its name alone"),
        ("speed: markers.size()", "write `len(list)`"),
        ("speed: markers[0]->id", "write `.` before a field"),
        ("speed: markers[i].id", "an index is a whole number"),
        ("speed: markers[0].id ** 2", "there are no powers"),
        ("speed: float(markers[0].id)", "leave it out"),
        ("speed: 1 if markers else 0", "there is no conditional"),
        ("speed: '{markers}'", "write a field by its name alone"),
        ("xs: {from: markers, only_if: id > 0 && id < 9, value: id}", "write `and`"),
        ("xs: {from: markers, only_if: 0 < id < 9, value: id}", "join two comparisons by `and`"),
        ("xs: {from: markers, only_if: frame_locked == True, value: id}", "write `true`"),
        ("xs: {from: markers, only_if: text is None, value: id}", "`known(x)`"),
        ("xs: {from: markers, only_if: text = “a”, value: id}", "write straight quotes"),
        ("speed: !markers", "in a condition write `not`"),
        ("xs: {from: markers, value: points[0].x}", "put quotes around a value that has brackets"),
    ],
)
def test_a_wrong_reading_says_what_to_write(robot, fluent, advice):
    with pytest.raises(GologError, match=r"robot.yaml:6: ") as error:
        robot.load(f"topics:\n t:\n  type: visualization_msgs/MarkerArray\n  fluents:\n   {fluent}")
    assert advice in str(error.value)


@pytest.mark.parametrize(
    ("field", "advice"),
    [
        ("pose: t.at", "for the action's argument, write $t.at"),
        ("pose: {t}", "for the action's argument, write $t"),
        ("pose: '{t}'", "for the action's argument, write $t"),
        ("pose: p", 'for the fluent, write "${p}"'),
        ("pose: $t", "geometry_msgs/Pose has no field 'name', which a `thing` has"),
        ("pose: $t.where", "has no field `where`"),
        ("pose: $thing", "there is no argument $thing"),
        ("id: $t.at", "a pose does not fit int32"),
        ("id: $t.at.x", "0.5 does not fit int32"),
        ("points: $t.at", "a pose does not fit sequence<geometry_msgs/Point>"),
        ("points: {$each: $t, x: 1}", "this is thing, and no list"),
        ("text: ${t.nme}", "has no field `nme`"),
    ],
)
def test_a_wrong_field_says_what_to_write(robot, field, advice):
    with pytest.raises(GologError, match=r"robot.yaml:7: ") as error:
        robot.load(
            "actions:\n grasp:\n  topic: t\n  type: visualization_msgs/Marker\n"
            f"  message:\n   {field}"
        )
    assert advice in str(error.value)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("place_fluent: p", "declare it like `fluent p(name: string): pose or none = none`"),
        ("actions: {go: {topic: $to/x, type: std_msgs/Empty}}", "a type that lists its values"),
        ("actions: {grasp: {topic: $a-arm, type: std_msgs/Empty}}", "'left-arm' is not a ROS name"),
        ("place_fluent: spots", "did you mean 'spot'"),
        ("tf: {fluents: {speed: base}}", "a frame gives a pose, and `speed` holds real"),
        ("tf: {fluents: {here: base}}", "the domain has no such fluent"),
        ("tf: {timeout: 2 s}", "give seconds, without a unit"),
    ],
)
def test_wrong_places_and_frames(robot, text, advice):
    with pytest.raises(GologError, match=r"robot.yaml:2: ") as error:
        robot.load(text)
    assert advice in str(error.value)
