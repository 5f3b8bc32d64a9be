"""A real rclpy action server whose every move a test decides.

Run as a program, it serves NavigateToPose under the given name. It lets the first goal succeed
and never ends another.
"""

import sys
from collections import Counter

import rclpy
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future


class PuppetGoal:
    def __init__(self, handle, node):
        self.handle, self.request, self._node = handle, handle.request, node
        self.uuid = bytes(handle.goal_id.uuid)
        self.ending = Future()

    def end(self, how="succeed", **result):
        """`how` is succeed, abort or canceled."""
        self.ending.set_result((how, result))
        self._node.executor.wake()
        self._node.wait_until(lambda: not self.handle.is_active, "the goal to end")

    def wait_for_cancel(self):
        self._node.wait_until(lambda: self.handle.is_cancel_requested, "a cancel request")

    def stop_when_asked(self):
        self.wait_for_cancel()
        self.end("canceled")


class PuppetServer:
    def __init__(self, node, action_type, name):
        self.node, self._type = node, action_type
        self.goals, self.requests, self.cancel_requests = [], 0, 0
        self.most_at_once = 0
        self.rejecting = self.refusing_cancels = False
        # A Future that has to be done before a goal is answered.
        self.gate = None
        self._server = ActionServer(
            node,
            action_type,
            name,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._answer,
            handle_accepted_callback=self._accepted,
            cancel_callback=self._cancel,
            result_timeout=900,
        )

    def goal(self, number=1):
        """Waits for the goal that is accepted as this one, counting from 1."""
        self.node.wait_until(lambda: len(self.goals) >= number, f"goal {number}")
        return self.goals[number - 1]

    def open_gate(self):
        gate, self.gate = self.gate, None
        gate.set_result(True)
        self.node.executor.wake()

    def forget(self, goal):
        """As when a goal has expired: questions about it are answered with an unknown status."""
        del self._server._goal_handles[goal.uuid]

    def close(self):
        for goal in self.goals:
            if not goal.ending.done():
                goal.end("abort")
        if self._server:
            self._server.destroy()
            self._server = None

    async def _answer(self, _):
        self.requests += 1
        if self.gate:
            await self.gate
        return GoalResponse.REJECT if self.rejecting else GoalResponse.ACCEPT

    def _accepted(self, handle):
        self.goals.append(PuppetGoal(handle, self.node))
        running = sum(not goal.ending.done() for goal in self.goals)
        self.most_at_once = max(self.most_at_once, running)
        handle.execute()

    def _cancel(self, _):
        self.cancel_requests += 1
        return CancelResponse.REJECT if self.refusing_cancels else CancelResponse.ACCEPT

    async def _execute(self, handle):
        how, result = await next(goal for goal in self.goals if goal.handle is handle).ending
        getattr(handle, how)()
        return self._type.Result(**result)


class LossyNetwork:
    """Passes an action's services on to a server of another name, and loses what it is told to."""

    def __init__(self, node, action_type, name, server_name):
        self.lost_requests, self.lost_replies, self.passed = Counter(), Counter(), Counter()
        self._node, self._names = node, (name, server_name)
        self._types = {
            "send_goal": action_type.Impl.SendGoalService,
            "cancel_goal": action_type.Impl.CancelGoalService,
            "get_result": action_type.Impl.GetResultService,
        }
        self._services = []
        self.connect()

    def connect(self):
        self._services = [self._relay(*each) for each in self._types.items()]

    def disconnect(self):
        while self._services:
            self._node.destroy_service(self._services.pop())

    def _relay(self, service, service_type):
        outer, inner = (f"{name}/_action/{service}" for name in self._names)
        group = ReentrantCallbackGroup()
        client = self._node.create_client(service_type, inner, callback_group=group)
        self._node.wait_until(client.service_is_ready, inner)

        async def lose(losses):
            if losses[service]:
                losses[service] -= 1
                await Future()

        async def relay(request, _):
            await lose(self.lost_requests)
            reply = await client.call_async(request)
            await lose(self.lost_replies)
            self.passed[service] += 1
            return reply

        return self._node.create_service(service_type, outer, relay, callback_group=group)


if __name__ == "__main__":
    from golog_executive.interfaces import ensure_ros

    ensure_ros()
    from nav2_msgs.action import NavigateToPose

    rclpy.init()
    server = PuppetServer(rclpy.create_node("puppet"), NavigateToPose, sys.argv[1])
    while not server.goals:
        rclpy.spin_once(server.node)
    server.goals[0].ending.set_result(("succeed", {}))
    while len(server.goals) < 2:
        rclpy.spin_once(server.node, timeout_sec=0.1)
    print("driving")
    rclpy.spin(server.node)
