"""`golog view` and `golog demo --view`, with a real node, in Chromium."""

import json
import math
import re
import signal
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from viewer_helpers import MARKUP, request

from golog_executive.ros.graph.endpoints import quality

# Each test runs a browser and several ROS processes.
pytestmark = pytest.mark.timeout(300)

DOMAIN = """
fluent rung = 0
event bell { rung := rung + 1 }
proc listen {
  test rung >= 0
  test rung > 1
}
"""


@pytest.fixture
def node(golog, tmp_path):
    (tmp_path / "bell.golog").write_text(DOMAIN)
    return lambda *more: golog("node", "--ros-args", "-p", f"domain:={tmp_path}/bell.golog", *more)


def url_of(process):
    process.wait_for_output("The page is at ", timeout=90)
    return re.search(r"The page is at (\S+)", process.output)[1]


def server_at(url):
    return SimpleNamespace(server_address=re.search(r"//(.*):(\d+)", url).groups())


def test_commanding_a_node(golog, node, page):
    view = golog("view", "--port=0", "--node", "left/golog_executive")
    page.open(url_of(view))
    page.expect("#alerts", "Waiting for the node /left/golog_executive")
    node("-r", "__ns:=/left")
    page.expect("#beliefs", "rung 0")

    page.submit("add-task", program="lisen")
    page.expect("#reply", "did you mean `listen`?")
    page.submit("add-task", program="listen", label=MARKUP, priority="3")
    page.expect("#tasks", f"1 {MARKUP} blocked priority 3 waits for")
    page.expect("#code .current", "test rung > 1")
    page.expect(".bar.wait", "rung > 1")
    page.submit("add-task", program="listen", label="second")
    page.expect("#tasks", "second queued priority 0 waits for task 1")

    page.click("#tasks .remove")
    page.expect("#removal", f"Remove task 1, {MARKUP}?")
    page.click("#removal [value='']")
    page.click("#pause")
    page.expect("#connection", "Paused")
    page.click("#resume")
    page.expect("#connection", "Live")
    assert len(page.texts("#tasks li")) == 2
    page.click("#tasks .remove")
    page.click("#removal [value=kill]")
    page.expect("#log", "task 1 removed: killed")

    for count in (1, 2):
        page.submit("raise-event", event="bell")
        page.expect("#beliefs", f"rung {count}")
    page.expect("#log", "task 2 finished")
    assert page.texts("#map-card") == []
    assert view.stop() == 0
    assert "Traceback" not in view.output


def test_a_node_that_hangs_dies_and_comes_back(golog, node, page):
    first, url = node(), url_of(golog("view", "--port=0"))
    page.open(url)
    page.expect("#beliefs", "rung 0")
    page.submit("add-task", program="listen", label="earlier")
    page.click("#tasks .remove")

    first.popen.send_signal(signal.SIGSTOP)
    page.expect("#alerts", "may be out of date")
    first.stop(signal.SIGKILL)
    node()
    page.until(lambda: page.text("#connection") == "Live" and not page.texts("#tasks li"))
    adding = golog("task", "add", "listen", "--name=later", "--timeout=60")
    assert adding.wait(90) == 0, adding.output
    page.expect("#lanes .label", "Events later task 1")

    # The question that is still open was about another task 1.
    page.click("#removal [value=remove]")
    page.expect("#reply", "the node has restarted")
    assert "later" in page.text("#tasks")


def test_no_command_is_saved_up_for_a_node_to_come(golog):
    server = server_at(url_of(golog("view", "--port=0")))
    status, reply, _ = request(server, "/api/resume", {"run": ""})
    assert (status, reply) == (400, {"error": "the node /golog_executive is not running"})


def test_the_robot_on_a_map_from_topics(golog, client, page):
    page.open(url_of(golog("view", "--port=0", "--read-only")))
    grid = OccupancyGrid(data=[100, 0, -1, 0, 0, 0])
    grid.info.width, grid.info.height, grid.info.resolution = 3, 2, 2.0
    client.create_publisher(OccupancyGrid, "map", quality(1, latched=True)).publish(grid)
    page.expect("#pose", "no odometry yet")
    assert page.texts(".command") == []
    opacities = page.run("""
        const image = new Image();
        image.src = document.querySelector("image").href.baseVal;
        return image.decode().then(() => {
            const canvas = new OffscreenCanvas(3, 2).getContext("2d");
            canvas.drawImage(image, 0, 0);
            return [...canvas.getImageData(0, 0, 3, 2).data].filter((_, at) => at % 4 === 3);
        });""")
    assert opacities == [255, 0, 40, 0, 0, 0]

    odometry = Odometry()
    odometry.header.frame_id, odometry.pose.pose.position.x = "odom", 1.0
    page.until(lambda: client.publish("odom", odometry) or "x 1.00" in page.text("#pose"))
    page.expect("#pose", "x 1.00 m, y 0.00 m (not localised)")
    correction = TransformStamped(child_frame_id="odom")
    correction.header.frame_id, correction.transform.translation.x = "map", 4.0
    correction.transform.rotation.z = correction.transform.rotation.w = math.sqrt(0.5)
    transforms = TFMessage(transforms=[correction])
    page.until(lambda: client.publish("tf", transforms) or "x 4.00" in page.text("#pose"))
    assert page.text("#pose") == "x 4.00 m, y 1.00 m"


def test_the_demo_waits_for_the_page_and_stays(golog, client, page):
    demo = golog("demo", "--view", "--port=0", "--speed=20")
    url = url_of(demo)
    demo.wait_for_output("The story begins when you open it.")
    assert json.loads(client.call(Trigger, "sim/describe").message)["cups"]["table"] == 3
    assert "added" not in demo.output
    page.open(url)
    demo.wait_for_output("stop with Ctrl-C", timeout=90)
    page.expect("#beliefs", "cups_in_dishwasher 3")
    page.expect("#pose", "x 8.90 m, y 1.50 m")
    page.expect("#map text", "kitchen")
    page.click("#zoom-out")
    page.click(".bar.postpone[title^=put_down]")
    page.expect("#why", "hand_used, which is needed by task 2 (answer_door, priority 10)")
    page.expect("#code .current.postpone", "put_down")
    assert demo.stop() == 0


@pytest.mark.parametrize(
    ("option", "message"),
    [("--node=no such", "is not the name of a node"), ("--world=ofice", "office")],
)
def test_bad_options_are_explained(golog, option, message):
    view = golog("view", "--port=0", option)
    assert view.wait() == 2
    assert message in view.output


def test_a_node_whose_tasks_are_added_by_triggers_and_sleep(golog, page, tmp_path):
    domain = tmp_path / "nap.golog"
    nap = "proc nap { add listen within 1000 s; sleep until rung > 0; test rung > 2 }\n"
    domain.write_text(DOMAIN + nap + "whenever rung = 0 { adds nap priority 2 }")
    golog("node", "--ros-args", "-p", f"domain:={domain}")
    page.open(url_of(golog("view", "--port=0")))
    page.expect(".event.trigger", "whenever rung = 0")
    page.expect("#tasks", "listen blocked priority 0 waits for rung > 1; has a deadline of 1000 s")
    page.expect("#tasks", "nap sleeping priority 2")
    page.expect(".bar.sleep", "rung > 0")
    page.submit("raise-event", event="bell")
    page.expect("#alerts", "task 1 holds up task 2")
