"""The `cmd_vel` topic."""

from __future__ import annotations

from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from lsb_cbf_controller.geometry.pose import REST, Twist
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.messages import header_message, twist_message
from lsb_cbf_controller.status import Step

_FINAL_ZEROS = 3
"""Some bases keep the last twist for ever, and a best-effort link may lose a message."""


class CommandOutput:
    """Speaks while there is a goal and ends on zeros. Then it is silent, so that teleoperation works."""

    def __init__(self, node: Node, stamped: bool) -> None:
        self.stamped = stamped
        self.publisher = node.create_publisher(TwistStamped if stamped else TwistMessage, "cmd_vel", qos.RELIABLE)
        self._zeros_owed = 0

    @property
    def silent(self) -> bool:
        return not self._zeros_owed

    def send(self, step: Step, now: float, frame: str) -> None:
        if step.state.active:
            self.owe_zeros()
            self._publish(step.command, now, frame)
        elif self._zeros_owed:
            self._zeros_owed -= 1
            self._publish(REST, now, frame)

    def owe_zeros(self) -> None:
        self._zeros_owed = _FINAL_ZEROS

    def flush(self) -> None:
        """Give the last command time to arrive before the process ends."""
        self.publisher.wait_for_all_acked(Duration(seconds=0.2))

    def _publish(self, command: Twist, now: float, frame: str) -> None:
        twist = twist_message(command)
        self.publisher.publish(TwistStamped(header=header_message(now, frame), twist=twist) if self.stamped else twist)
