"""An operator's commands on the page, with a real node, in Chromium."""

import math

import pytest
from golog_executive.action import Skill
from nav_msgs.msg import OccupancyGrid
from node_client import NodeClient, Phoenix, node_command
from puppet_server import PuppetServer
from selenium.webdriver import ActionChains
from test_viewer_live import server_at, url_of
from viewer_helpers import MARKUP, request

from golog_executive.ros.graph.endpoints import quality

pytestmark = pytest.mark.timeout(300)

DOMAIN = """
fluent go = false
fluent seen = 0
fluent spot(name: string): pose or none = none
durative look { senses seen }
event bell
event override { go := true }
proc greet { test go }
proc inspect: int { look; return seen }
"""
BINDINGS = """
place_fluent: spot
places: {kitchen: [6, 8, 0]}
actions:
  look: {action: look, type: golog_executive/action/Skill}
"""


def test_steering_tasks_and_settling_an_outcome(golog, client, page, tmp_path):
    robot = PuppetServer(client, Skill, "look")
    command = node_command(tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal")
    phoenix = Phoenix(golog, client, command)
    node = phoenix.start()
    node.add("inspect")
    node.add("greet")
    goal = robot.goal()
    phoenix.kill()
    goal.end()
    robot.forget(goal)
    phoenix.start().seen("action_unknown")

    page.open(url_of(golog("view", "--port=0", "--node=life2")))
    page.expect("#unknown", "What became of look in task 1?")
    page.click("#unknown [value=succeeded]")
    page.expect("#unknown output", "give a sensed value")
    page.find("#unknown input").send_keys("4")
    page.click("#unknown [value=succeeded]")
    page.expect("#log", "OPERATOR: settle look as succeeded")
    page.until(lambda: not page.texts("#unknown form"))
    page.click("#resume")
    page.expect("#tasks", "2 greet blocked")

    for form, fields, shown in (
        ("set-priority", {"priority": "-3"}, "blocked priority -3"),
        ("suspend-task", {"reason": MARKUP}, f"suspended priority -3 {MARKUP}"),
        ("continue-task", {}, "blocked"),
        ("restart-task", {}, "blocked"),
    ):
        page.click("#tasks .steer")
        page.submit(form, **fields)
        page.until(lambda: not page.texts("#steering"))
        page.expect("#tasks", shown)
    page.expect("#log", "begins again")

    page.click("#beliefs dt")
    assert page.find("#believe input").get_property("value") == "go := false"
    page.submit("believe", assignments="go := 3")
    page.expect("#believe output", "expected")
    page.submit("believe", assignments="go := true")
    page.expect(".event.steered", "OPERATOR: believe go := true (was false)")
    page.click("#open-records")
    page.expect("#ended", "2 greet -3 finished")
    assert page.texts("#ended .value") == ["", "4"]
    page.click("#ended button")
    page.expect("#records output", "Task 2 runs again as task 3.")
    page.expect("#ended", "3 greet -3 finished")


def test_places_are_named_on_the_map_and_one_is_added_by_a_click(golog, client, page, tmp_path):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS))
    node = NodeClient(client)
    # 40 m square and turned by 90°. Only the 10 m around (5, 5) are known.
    known = range(15, 25)
    cells = [0 if x in known and y in known else -1 for y in range(40) for x in range(40)]
    grid = OccupancyGrid(data=cells)
    grid.info.width, grid.info.height, grid.info.resolution = 40, 40, 1.0
    origin = grid.info.origin
    origin.position.x, origin.position.y = 25.0, -15.0
    origin.orientation.z = origin.orientation.w = math.sqrt(0.5)
    client.create_publisher(OccupancyGrid, "map", quality(1, latched=True)).publish(grid)
    page.open(url_of(golog("view", "--port=0")))
    page.expect("#map text", "kitchen")
    page.click("#enlarge")
    page.expect("#map-hint", "Click to add a place. Drag")

    floor = page.find("#map")
    metre = round(floor.size["height"] / 10.56)
    ActionChains(page.driver).move_to_element_with_offset(
        floor, 2 * metre, 3 * metre
    ).click().perform()
    page.submit("set-place", label=MARKUP, heading="90")
    page.until(lambda: len(page.texts("#map text")) == 2)
    name = MARKUP.replace('"', r"\"")
    node.believes(f'distance(spot("{name}"), pose(7, 2, 0)) < 0.1')
    assert float(node.query(f'spot("{name}").heading')) == pytest.approx(math.pi / 2)

    page.click(".place[data-name=kitchen] [r='9']")
    page.click("#set-place [value=remove]")
    page.until(lambda: len(page.texts("#map text")) == 1)
    assert node.query('spot("kitchen")') == "none"


def test_a_restricted_node_is_restricted_on_the_page(golog, page, tmp_path):
    allowed = {"allowed_procedures": "[greet]", "allowed_events": "[bell]"}
    golog(*node_command(tmp_path, DOMAIN, BINDINGS, **allowed))
    page.open(url := url_of(golog("view", "--port=0")))
    page.expect("#top", "Restricted")
    page.submit("add-task", program="go := true")
    page.expect("#reply", "restricted: a task has to be one call of greet")
    page.submit("raise-event", event="override")
    page.expect("#reply", "not an allowed event")
    page.submit("add-task", program="greet")
    page.expect("#tasks", "greet blocked")
    assert page.texts(".steer") == []
    suggested = "return [...document.querySelectorAll('datalist option')].map((each) => each.value)"
    page.until(lambda: page.run(suggested) == ["greet", "bell"])

    run = request(server := server_at(url), "/api/changes")[1]["run"]
    status, reply, _ = request(server, "/api/believe", {"run": run, "assignments": "go := true"})
    assert (status, reply["error"]) == (400, "restricted: the operator's commands are turned off")
