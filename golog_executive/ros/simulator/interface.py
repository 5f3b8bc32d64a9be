"""What the built-in robot and the one in Gazebo both offer to ROS."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float32
from std_srvs.srv import Trigger

from golog_executive.errors import GologError
from golog_executive.ros.simulator.goals import GoalServers
from golog_executive.ros.simulator.process import NodeProcess
from golog_executive.simulation.robot import Robot
from golog_executive.simulation.routes import ImpossibleError
from golog_executive.srv import MoveCup

NODE_NAME = "simulated_robot"
READY = "The robot is ready."


class RobotInterface:
    """The actions, the `sim/` services and the battery's topics."""

    def __init__(
        self, node: Node, robot: Robot, catch_up: Callable[[], None], *, navigator: bool = True
    ) -> None:
        self._node, self._robot, self._catch_up = node, robot, catch_up
        self.goals = GoalServers(node, robot, catch_up, navigator=navigator)
        self._serve(Trigger, "sim/describe", lambda _: json.dumps(robot.describe()))
        self._serve(Trigger, "sim/reset", lambda _: robot.reset())
        self._serve(MoveCup, "sim/move_cup", lambda cup: robot.move_cup(cup.source, cup.target))
        if robot.flat.battery:
            self._battery = node.create_publisher(BatteryState, "battery_state", 10)
            node.create_subscription(Float32, "sim/set_battery", self._set_battery, 10)
        node.get_logger().info(READY)

    def report(self) -> None:
        """Publishes what changes all the time."""
        self.goals.send_feedback()
        if self._robot.flat.battery:
            self._battery.publish(self._battery_state())

    def close(self, process: NodeProcess) -> None:
        """Stops the robot and tells the clients of its goals."""
        # A Gazebo that has gone cannot put the arm back, but the goals must still end.
        while self._robot.running:
            with suppress(GologError):
                self._robot.abort_all("the simulator is shutting down")
        self.goals.send_results()
        if self.goals.close():
            with suppress(GologError):
                process.spin_for_farewell()
        self.goals.destroy()

    def _serve(self, service_type: Any, name: str, act: Callable[[Any], str | None]) -> None:
        def respond(request: Any, response: Any) -> Any:
            self._catch_up()
            try:
                response.message, response.success = act(request) or "", True
            except ImpossibleError as error:
                response.message = str(error)
            self._catch_up()
            return response

        self._node.create_service(service_type, name, respond)

    def _set_battery(self, level: Any) -> None:
        self._catch_up()
        try:
            self._robot.set_battery(level.data)
        except ImpossibleError as error:
            self._node.get_logger().error(f"sim/set_battery: {error}")
        self._catch_up()

    def _battery_state(self) -> Any:
        unmeasured = ["voltage", "temperature", "current", "charge", "capacity", "design_capacity"]
        state = BatteryState(present=True, **dict.fromkeys(unmeasured, math.nan))
        state.header.stamp = self._node.get_clock().now().to_msg()
        state.percentage = self._robot.battery_level
        state.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if self._robot.charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        return state
