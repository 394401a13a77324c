"""Where the robot is in the odometry's frame."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import Header

from lsb_cbf_controller.geometry.pose import REST, OmniTwist, Pose, wrap
from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.controller.inputs.reckoning import Reckoning
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import advice, qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at, placement_of
from lsb_cbf_controller.robot.facts import Robot

_LEAP = 0.2
"""Metres or radians between two poses, beyond what the twist explains."""


class OdometryInput:
    """The `odom` topic gives the twist, and names the odometry's frame and, unless `base_frame` does, the base's.

    The pose is tf's where tf has it, because that is the one that localisers correct. A filter may own it while the
    topic stays raw, so the two drift apart, and the topic cannot stand in when tf falls silent.
    """

    def __init__(self, node: Node, transforms: Transforms, settings: Mapping[str, Any], robot: Robot) -> None:
        self._node, self._transforms = node, transforms
        self._given_base, self.uses_tf = settings["base_frame"], settings["pose_from_tf"]
        self.frame = self.base_frame = ""
        self.continuous_since = -math.inf
        """When the odometry was last reset, or the simulated robot put down somewhere else."""
        self.reckoning = Reckoning(robot)
        self._mailbox = Mailbox(node, Odometry, "odom", qos.SENSOR)
        self._topic = Freshness("odometry", self._mailbox.subscription.topic_name, settings["odom_timeout"])
        self._tf = Freshness("odometry", "tf", settings["odom_timeout"])
        self._source, self._pose, self._twist = self._topic, Pose(), REST
        self._located = -math.inf
        self._latest: tuple[Header, float] | None = None

    def receive(self, now: float) -> None:
        for message, arrived in self._mailbox.take(now):
            try:
                self._store(message, arrived)
            except Fault as fault:
                self._topic.reject(f"cannot be used: {fault}")
        if (measured := self._on_tf()) is not None:
            self._read_tf(measured, now)

    def require(self, now: float) -> None:
        """Raises a Fault if the twist or the pose is missing, stale or nonsense."""
        self._topic.require(now)
        if self._on_tf() is not None:
            self._tf.require(now)

    def pose(self, now: float) -> Pose:
        """A simulator's message may overtake its clock. The robot is there already, so that is not reckoned back."""
        return self.reckoning.pose(max(now, self._located))

    def expire(self) -> None:
        self._topic.expire()
        self._tf.expire()
        self._located = -math.inf

    def advice(self) -> Iterator[str]:
        yield wiring.input_advice(self._node, self._mailbox.subscription.topic_name, Odometry, "odom_topic")
        if self._latest is not None:
            yield advice.stamp_advice(self._topic.name, *self._latest)

    def _on_tf(self) -> float | None:
        return self._transforms.measured(self.frame, self.base_frame) if self.uses_tf else None

    def _store(self, message: Odometry, arrived: float) -> None:
        child_frame = frame_name(message.child_frame_id) or self._given_base or "base_link"
        child, linear, angular = (
            placement_of(message.pose.pose),
            message.twist.twist.linear,
            message.twist.twist.angular,
        )
        if not math.isfinite(sum(child.pose) + linear.x + linear.y + angular.z):
            raise Fault("it is not finite, or has a zero quaternion")
        self.frame, self.base_frame = frame_name(message.header.frame_id) or "odom", self._given_base or child_frame
        try:
            base = self._transforms.lookup(child_frame, self.base_frame, arrived)
        except Fault as fault:
            raise Fault(f"it is not for base_frame, and {fault}") from None
        measured, twist = measured_at(message.header, arrived), _twist_at(base, linear.x, linear.y, angular.z)
        self.reckoning.measured(measured, twist)
        if self._on_tf() is None:
            self._locate(self._topic, measured, child.compose(base))
        self._topic.accept(measured, arrived)
        self._latest = message.header, arrived

    def _read_tf(self, measured: float, now: float) -> None:
        if measured == self._tf.measured:
            return
        try:
            self._locate(self._tf, measured, self._transforms.lookup(self.frame, self.base_frame, now))
        except Fault as fault:
            self._tf.reject(f"cannot be used: {fault}")
        else:
            self._tf.accept(measured, now)

    def _locate(self, source: Freshness, measured: float, base: Placement) -> None:
        if base.mirrored:
            raise Fault(f"'{self.base_frame}' is upside down in '{self.frame}'; set base_frame to an upright frame")
        twist, seconds = self.reckoning.twist(measured), measured - self._located
        has_leapt = source is not self._source or all(
            _leaps(self._pose, base.pose, each, seconds) for each in (self._twist, twist)
        )
        if has_leapt:
            self.continuous_since = measured
        self._source, self._pose, self._twist, self._located = source, base.pose, twist, measured
        self.reckoning.located(measured, base.pose, has_leapt=has_leapt)


def _twist_at(base: Placement, vx: float, vy: float, omega: float) -> OmniTwist:
    """The twist of a base that is placed so in the frame whose velocities these are."""
    x, y, yaw = base.pose
    ahead, aside, cos, sin = vx - omega * y, vy + omega * x, math.cos(yaw), math.sin(yaw)
    upright = -1.0 if base.mirrored else 1.0
    return OmniTwist(ahead * cos + aside * sin, upright * omega, upright * (aside * cos - ahead * sin))


def _leaps(before: Pose, after: Pose, twist: OmniTwist, seconds: float) -> bool:
    moved, turned = math.dist(before[:2], after[:2]), abs(wrap(after.yaw - before.yaw))
    return moved > _LEAP + math.hypot(twist.v, twist.vy) * abs(seconds) or turned > _LEAP + abs(twist.omega * seconds)
