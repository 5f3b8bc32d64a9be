"""Connects all that an operator uses to a driver."""

from collections.abc import Mapping
from typing import Any

from golog_executive.ros.bindings.model import Bindings
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.operating.commands import OperatorServices
from golog_executive.ros.executive.operating.gate import restrictions_of
from golog_executive.ros.executive.operating.history import NodeHistory
from golog_executive.ros.executive.operating.overview import OverviewPublisher
from golog_executive.ros.graph.endpoints import Endpoints


def set_up_operations(
    endpoints: Endpoints, driver: Driver, bindings: Bindings, setting: Mapping[str, Any]
) -> OverviewPublisher:
    """Has to come before anything that listens to clients."""
    if restrictions := restrictions_of(setting):
        restrictions.check_names(driver.executive.domain)
        driver.gate.restrictions = restrictions
        for warning in driver.gate.closed_routes(bindings):
            endpoints.node.get_logger().warning(warning)
    OperatorServices(endpoints, driver, NodeHistory(endpoints, driver))
    return OverviewPublisher(endpoints, driver)
