"""The `cmd_vel` topic, and for a car `ackermann_cmd`."""

from __future__ import annotations

import math
from importlib import import_module

from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher

from lsb_cbf_controller.geometry.pose import REST, AnyTwist
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.messages import header_message, twist_message
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Step

_FINAL_ZEROS = 3
"""Some bases keep the last twist for ever, and a best-effort link may lose a message."""


class AckermannOutput:
    """Each command as a speed and a steering angle. It is silent without a wheelbase, or without ackermann_msgs."""

    def __init__(self, node: Node, wheelbase: float | None) -> None:
        self._wheelbase = wheelbase or 0.0
        self.publisher: Publisher | None = None
        if wheelbase is None:
            return
        try:
            kind = import_module("ackermann_msgs.msg").AckermannDriveStamped
        except ImportError:
            node.get_logger().info("only cmd_vel is sent; to get ackermann_cmd too, install ackermann_msgs")
        else:
            self.publisher = node.create_publisher(kind, "ackermann_cmd", qos.RELIABLE)

    @property
    def is_heard(self) -> bool:
        return self.publisher is not None and self.publisher.get_subscription_count() > 0

    def send(self, command: AnyTwist, now: float, frame: str) -> None:
        if self.publisher is not None:
            message = self.publisher.msg_type(header=header_message(now, frame))
            message.drive.speed = float(command.v)
            message.drive.steering_angle = math.atan(self._wheelbase * command.omega / command.v) if command.v else 0.0
            self.publisher.publish(message)


class CommandOutput:
    """Speaks while there is a goal and ends on zeros. Then it is silent, so that teleoperation works."""

    def __init__(self, node: Node, robot: Robot, stamped: bool) -> None:
        self.stamped, self.ackermann = stamped, AckermannOutput(node, robot.wheelbase)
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
        for publisher in filter(None, (self.publisher, self.ackermann.publisher)):
            publisher.wait_for_all_acked(Duration(seconds=0.2))

    def _publish(self, command: AnyTwist, now: float, frame: str) -> None:
        twist = twist_message(command)
        self.publisher.publish(TwistStamped(header=header_message(now, frame), twist=twist) if self.stamped else twist)
        self.ackermann.send(command, now, frame)
