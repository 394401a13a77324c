"""`spin`, `backup` and `drive_on_heading`."""

from __future__ import annotations

import math
from typing import Any

from lsb_cbf_controller.nodes.controller.nav2 import codes
from lsb_cbf_controller.nodes.controller.nav2.errands import Errand, Progress
from lsb_cbf_controller.nodes.controller.nav2.interfaces import duration_message
from lsb_cbf_controller.nodes.controller.orders import MoveOrder
from lsb_cbf_controller.nodes.plumbing.messages import NANOSECONDS
from lsb_cbf_controller.status import Cause, Step


class _Behaviour(Errand):
    order: MoveOrder

    def __init__(self, action: Any, goal: Any, order: MoveOrder) -> None:
        super().__init__(action)
        allowance = goal.time_allowance.sec + goal.time_allowance.nanosec / NANOSECONDS
        self.order, self.allowance = order, allowance if allowance > 0 else math.inf

    def code(self, cause: Cause) -> int:
        return codes.of_behaviour(self.action, cause)

    def result(self, outcome: Step, seconds: float) -> dict[str, Any]:
        return {"total_elapsed_time": duration_message(seconds)}


class Spin(_Behaviour):
    def __init__(self, action: Any, goal: Any) -> None:
        self._angle = angle = goal.target_yaw
        super().__init__(action, goal, MoveOrder(lambda navigator: navigator.spin(angle), abs(angle)))

    def feedback(self, progress: Progress) -> dict[str, Any]:
        return {"angular_distance_traveled": math.copysign(self.order.done, self._angle)}


class _Straight(_Behaviour):
    def __init__(self, action: Any, goal: Any, distance: float) -> None:
        speed = abs(goal.speed)
        super().__init__(action, goal, MoveOrder(lambda it: it.drive_straight(distance, speed), abs(distance)))
        if goal.target.y or goal.target.z:
            self.objection = "target: the robot moves only along its heading; leave y and z at 0"

    def feedback(self, progress: Progress) -> dict[str, Any]:
        return {"distance_traveled": self.order.done}


class BackUp(_Straight):
    """As in Nav2, the signs of the target and the speed do not count."""

    def __init__(self, action: Any, goal: Any) -> None:
        super().__init__(action, goal, -abs(goal.target.x))


class OnHeading(_Straight):
    def __init__(self, action: Any, goal: Any) -> None:
        super().__init__(action, goal, goal.target.x)
        if goal.target.x * goal.speed < 0:
            self.objection = "speed: its sign is not that of target.x; make both negative to reverse"
