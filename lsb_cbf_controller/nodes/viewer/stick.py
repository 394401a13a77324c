"""The page's arrow keys, as twists for the controller's guard."""

from __future__ import annotations

import math
import time
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.contract import STICK_TOPIC
from lsb_cbf_controller.nodes.plumbing.messages import TWIST_TYPES
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.view.keys import RELEASED, Arrows

_TURN_SHARE = 0.5
"""Of the top turn rate. A key is all or nothing, and at the full rate nobody can aim."""
_LINGER = 3.0
"""Seconds for which the publisher outlasts the keys. For longer, it would shut out a joystick of the other type."""


class Stick:
    """Publishes on `cmd_vel_in`, in the type that its subscriber takes."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._node, self._robot = node, robot
        self._topic = node.resolve_topic_name(STICK_TOPIC)
        self._publisher: Any = None
        self._arrows, self._used = RELEASED, -math.inf
        self._wake = node.create_guard_condition(self.publish)

    def drive(self, arrows: Arrows) -> None:
        """Any thread may call this. The node's own then publishes the latest."""
        self._arrows = arrows
        self._wake.trigger()

    def publish(self) -> None:
        if self._arrows != RELEASED:
            self._used, self._publisher = time.monotonic(), self._publisher or self._advertise()
        if self._publisher is None:
            return
        (forward, left), robot, twist = self._arrows, self._robot, Twist()
        twist.linear.x = forward * (robot.max_speed if forward > 0 else robot.max_reverse_speed)
        twist.angular.z = left * _TURN_SHARE * robot.max_turn_rate
        # With no stamp, a twist counts from its arrival, whichever clock the controller follows.
        self._publisher.publish(twist if self._publisher.msg_type is Twist else TwistStamped(twist=twist))

    def flush(self) -> None:
        """The last twist must not end with the process."""
        self.publish()
        if self._publisher is not None:
            self._publisher.wait_for_all_acked(Duration(seconds=1))

    def upkeep(self) -> str:
        """What to tell the one who drives, if anything."""
        if time.monotonic() - self._used <= _LINGER:
            return "" if self._publisher else f"The arrow keys do nothing, as no node listens on {self._topic}."
        if self._publisher is not None:
            self._node.destroy_publisher(self._publisher)
            self._publisher = None
        return ""

    def _advertise(self) -> Any:
        for listener in self._node.get_subscriptions_info_by_topic(self._topic):
            if kind := TWIST_TYPES.get(listener.topic_type):
                return self._node.create_publisher(kind, STICK_TOPIC, qos.RELIABLE)
        return None
