"""The node's services, topics and action, as a client sees them."""

import pytest
from action_msgs.msg import GoalStatus
from golog_executive.action import RunTask, Skill
from golog_executive.msg import TaskRequest
from golog_executive.srv import AddTask, GetBeliefs, GetDomain, Query, RaiseEvent, RemoveTask
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from node_client import borrowed, shared_node
from puppet_server import PuppetServer
from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Empty, UInt32
from std_srvs.srv import Trigger

DOMAIN = """\
fluent n = 0
fluent seen(k: int) = false
fluent dial(i: 1..12) = 0
durative work
action count { n := n + 1 }
action turn(i: 1..12) { dial(i) := dial(i) + 1 }
event doorbell { adds answer priority 10 }
event notice(k: int) { requires k > 0; seen(k) := true }
proc answer { count }
proc dive { dive; count }
proc job {
  work
}
"""
BINDINGS = """\
actions:
  work: {action: work, type: golog_executive/action/Skill}
internal: [count, turn]
topics:
  doorbell: {type: std_msgs/msg/Empty, events: [doorbell]}
services:
  doorbell: {type: std_srvs/srv/Trigger, events: [doorbell]}
"""
BLOCKED = "test n < 0"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with shared_node(tmp_path_factory.mktemp("node"), DOMAIN, BINDINGS) as node:
        node.robot = PuppetServer(node.client, Skill, "work")
        yield node


@pytest.fixture
def node(shared):
    with borrowed(shared):
        shared.robot.goals.clear()
        shared.finishes(shared.add("n := 0"))
        yield shared


def run_task(node, feedback=None, **fields):
    return node.client.send_goal(
        RunTask, "golog_executive/run_task", RunTask.Goal(**fields), feedback
    )


def end_of(node, handle):
    end = node.client.result_of(handle.get_result_async())
    return end.status, end.result.outcome


@pytest.mark.parametrize("way", ["topic", "service"])
def test_the_doorbell_interrupts_a_task(node, way):
    task = node.add("job")
    goal = node.robot.goal()
    if way == "topic":
        node.client.publish("doorbell", Empty())
    else:
        assert node.client.call(Trigger, "doorbell").success
    goal.stop_when_asked()
    node.robot.goal(2).end()
    node.finishes(task)
    assert [(each.kind, each.action) for each in node.trace if each.action] == [
        ("action_started", "work"),
        ("exogenous", "doorbell"),
        ("action_cancelled", "work"),
        ("action_started", "count"),
        ("action_succeeded", "count"),
        ("action_started", "work"),
        ("action_succeeded", "work"),
    ]


def test_tasks_are_added_and_removed_by_topic(node):
    request = TaskRequest(program=BLOCKED, priority=3, name="waiter")
    node.client.publish("golog_executive/add_task", request)
    (task,) = node.status(lambda status: status.tasks and status.tasks[0].state == "blocked").tasks
    assert (task.name, task.priority, task.program) == ("waiter", 3, BLOCKED)
    node.client.publish("golog_executive/remove_task", UInt32(data=task.id))
    assert node.end_of(task.id).kind == "task_removed"


def test_a_bad_request_on_a_topic_is_refused_in_the_trace(node):
    node.client.publish("golog_executive/add_task", TaskRequest(program="wrok"))
    assert "did you mean `work`" in node.seen("event_refused").detail


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("count\nwrok", "line 2, column 1"),
        ("if {", "line 1"),
        ("", "empty"),
        ("count;" * 20_000, "limit of 100,000 characters"),
        ("if true {" * 2000 + "}" * 2000, "nest"),
    ],
    ids=["name", "syntax", "empty", "long", "deep"],
)
def test_a_bad_program_is_refused_and_nothing_changes(node, program, cause):
    added = len(node.events("task_added"))
    reply = node.call(AddTask, "add_task", program=program)
    assert (reply.accepted, reply.id) == (False, 0)
    assert cause in reply.message
    assert node.query("n") == "0"
    assert len(node.events("task_added")) == added


def test_a_repeated_request_id_adds_nothing(node):
    task = node.add("count", request_id="once")
    node.finishes(task)
    assert node.add("count", request_id="once") == task
    assert end_of(node, run_task(node, program="count", request_id="once"))[1] == "finished"
    assert node.query("n") == "1"


def test_removing_an_unknown_task_is_refused(node):
    reply = node.call(RemoveTask, "remove_task", id=999_999)
    assert (reply.removed, reply.message) == (False, "there is no task 999999")


def test_the_status_lists_tasks_by_priority_with_their_place(node):
    low, high = node.add(BLOCKED), node.add("job", priority=2)
    goal = node.robot.goal()
    first, second = node.status(lambda s: len(s.tasks) == 2 and s.tasks[0].detail == "work").tasks
    assert (first.id, first.state, first.line, second.id) == (high, "running", 12, low)
    started = node.seen("action_started", high)
    (source,) = node.call(GetDomain, "get_domain").files
    assert (started.file, started.line, source.text) == (source.path, 12, DOMAIN)
    goal.end()
    node.remove(low)


def test_events_and_queries_come_as_text(node):
    node.event("notice(4)")
    assert node.query("seen(4) and not seen(5)") == "true"
    beliefs = {each.fluent: each.value for each in node.call(GetBeliefs, "get_beliefs").beliefs}
    assert beliefs == {"n": "0", "seen(4)": "true"}
    assert "notice(k: int)" in node.call(GetDomain, "get_domain").events
    for text, cause in (("notice(0)", "requires"), ("work", "unknown event"), ("notice", "1")):
        reply = node.call(RaiseEvent, "event", event=text)
        assert not reply.accepted
        assert cause in reply.message
    reply = node.call(Query, "query", expression="1 / n")
    assert not reply.success
    assert "zero" in reply.message


@pytest.mark.parametrize("program", ["n := 1 div n", "dive", r'fail "\ud800"'])
def test_an_error_ends_its_task_and_not_the_node(node, program):
    reply = node.call(AddTask, "add_task", program=program)
    assert node.failure_of(reply.id) if reply.accepted else reply.message
    node.finishes(node.add("count"))


@pytest.mark.parametrize(
    "program",
    [
        "forever { n := n + 1 }",
        "search { for j: 1..20 { pick i: 1..12 { turn(i) } }; test n < 0 }",
    ],
    ids=["loop", "search"],
)
def test_the_node_keeps_listening_while_a_task_computes(node, program):
    task = node.add(program)
    node.seen("task_switched", task)
    node.client.publish("doorbell", Empty())
    node.seen("action_succeeded", action="count")
    node.remove(task)
    assert node.end_of(task).kind == "task_removed"


def test_waits_and_time_limits_run_on_the_clock(node):
    task = node.add("wait 50 ms; try { within 200 ms { work } } catch { count }")
    node.robot.goal().stop_when_asked()
    node.finishes(task)
    assert node.query("n") == "1"


def test_pause_stops_the_robot_and_resume_goes_on(node):
    task = node.add("work")
    goal = node.robot.goal()
    assert node.trigger("pause").success
    goal.stop_when_asked()
    node.status(lambda status: status.paused and status.tasks[0].detail == "paused")
    assert len(node.robot.goals) == 1
    assert node.trigger("resume").success
    node.robot.goal(2).end()
    node.finishes(task)


def test_deactivating_stops_the_robot_and_keeps_the_tasks(node):
    assert node.state() == "active"
    task = node.add("work")
    goal = node.robot.goal()
    reply = node.send(ChangeState, "change_state", transition=Transition(label="deactivate"))
    goal.stop_when_asked()
    assert node.client.result_of(reply).success
    assert "not active" in node.trigger("resume").message
    node.status(lambda status: status.paused and status.tasks[0].id == task)
    assert node.transition("activate")
    node.robot.goal(2).end()
    node.finishes(task)


def test_an_operators_pause_outlasts_deactivation(node):
    assert node.trigger("pause").success
    assert node.transition("deactivate")
    assert node.transition("activate")
    task = node.add("count")
    assert node.status(lambda status: status.tasks).paused
    assert node.trigger("resume").success
    node.finishes(task)


def test_an_impossible_transition_is_refused(node):
    assert not node.transition("configure")
    assert not node.transition(number=1)
    assert node.state() == "active"


def test_run_task_gives_feedback_and_the_outcome(node):
    feedback = []
    handle = run_task(node, lambda message: feedback.append(message.feedback), program="work")
    goal = node.robot.goal()
    node.client.wait_until(lambda: feedback and feedback[-1].detail == "work", "feedback")
    goal.end()
    assert end_of(node, handle) == (GoalStatus.STATUS_SUCCEEDED, "finished")
    assert end_of(node, run_task(node, program='fail "no"')) == (
        GoalStatus.STATUS_ABORTED,
        "failed",
    )
    assert end_of(node, run_task(node, program="wrok")) == (GoalStatus.STATUS_ABORTED, "refused")


def test_cancelling_run_task_removes_the_task(node):
    handle = run_task(node, program="work")
    goal = node.robot.goal()
    handle.cancel_goal_async()
    goal.stop_when_asked()
    assert end_of(node, handle) == (GoalStatus.STATUS_CANCELED, "removed")


def test_parameters_are_described_and_guarded(node):
    names = node.call(ListParameters, "list_parameters").result.names
    ours = ["domain", "bindings", "journal", "resume_on_start", "autostart"]
    assert set(ours) < set(names)
    described = node.call(DescribeParameters, "describe_parameters", names=ours).descriptors
    assert all(each.description for each in described)
    changes = {"domain": "other.golog", "shutdown_timeout": 3, "log_timeline": "no"}
    parameters = [Parameter(name, value=each).to_parameter_msg() for name, each in changes.items()]
    results = node.call(SetParameters, "set_parameters", parameters=parameters).results
    assert [each.successful for each in results] == [False, True, False]
    assert "unconfigured" in results[0].reason


def test_diagnostics_report_a_healthy_node(node):
    status = node.diagnosis("idle")
    assert (status.level, status.name) == (b"\x00", "/golog_executive")


def test_a_burst_of_messages_loses_none(node):
    # A publisher that keeps fewer than it sends would itself drop some.
    topic = node.client.create_publisher(TaskRequest, "golog_executive/add_task", 1000)
    node.client.wait_until(topic.get_subscription_count)
    for _ in range(200):
        topic.publish(TaskRequest(program="n := n + 1"))
    node.believes("n = 200")
