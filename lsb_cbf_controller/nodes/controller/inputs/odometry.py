"""Where the robot is in the odometry's frame."""

from __future__ import annotations

import math

from nav_msgs.msg import Odometry
from rclpy.node import Node

from lsb_cbf_controller.geometry.pose import REST, Pose, Twist, wrap
from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.controller.inputs.reckoning import Reckoning
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at, pose_of

_LEAP = 0.2
"""Metres or radians between two messages, beyond what the twist explains."""


class OdometryInput:
    """The `odom` topic, which also names the odometry's frame and, unless `base_frame` does, the base's."""

    def __init__(self, node: Node, transforms: Transforms, base_frame: str, timeout: float, latency: float) -> None:
        self._transforms, self._given_base = transforms, base_frame
        self._pose, self._twist = Pose(), REST
        self.frame = self.base_frame = ""
        self.continuous_since = -math.inf
        """When the odometry was last reset, or the simulated robot put down somewhere else."""
        self.reckoning = Reckoning(latency)
        self.mailbox = Mailbox(node, Odometry, "odom", qos.SENSOR)
        self.freshness = Freshness("odometry", self.mailbox.subscription.topic_name, timeout)

    def receive(self, now: float) -> None:
        for message, arrived in self.mailbox.take(now):
            self._store(message, arrived)

    def pose(self, now: float) -> Pose:
        """A simulator's message may overtake its clock. The robot is there already, so that is not reckoned back."""
        return self.reckoning.pose(max(now, self.freshness.measured))

    def _store(self, message: Odometry, arrived: float) -> None:
        child = frame_name(message.child_frame_id) or self._given_base or "base_link"
        pose, linear, omega = pose_of(message.pose.pose), message.twist.twist.linear, message.twist.twist.angular.z
        if not math.isfinite(sum(pose) + linear.x + linear.y + omega):
            self.freshness.reject("is not finite, or has a zero quaternion")
            return
        self.frame, self.base_frame = frame_name(message.header.frame_id) or "odom", self._given_base or child
        try:
            base = self._transforms.lookup(child, self.base_frame, arrived).pose if child != self.base_frame else Pose()
        except Fault as fault:
            self.freshness.reject(f"is not for base_frame, and {fault}")
            return
        # The velocity of the base's origin, along the base's own x axis.
        v = (linear.x - omega * base.y) * math.cos(base.yaw) + (linear.y + omega * base.x) * math.sin(base.yaw)
        measured = measured_at(message.header, arrived)
        pose, twist = pose.compose(base), Twist(v, omega)
        seconds = measured - self.freshness.measured
        if has_leapt := all(_leaps(self._pose, pose, each, seconds) for each in (self._twist, twist)):
            self.continuous_since = measured
        self.reckoning.located(measured, pose, has_leapt=has_leapt)
        self._pose, self._twist = pose, twist
        self.reckoning.measured(measured, twist)
        self.freshness.accept(measured, arrived)


def _leaps(before: Pose, after: Pose, twist: Twist, seconds: float) -> bool:
    moved, turned = math.dist(before[:2], after[:2]), abs(wrap(after.yaw - before.yaw))
    return moved > _LEAP + abs(twist.v * seconds) or turned > _LEAP + abs(twist.omega * seconds)
