"""All that the controller listens to, as one observation a tick."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rclpy.node import Node

from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.scans import ScanInput
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.controller.pilot import Observation
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.maps import MapSource


class Inputs:
    """Odometry, transforms, scans and the map, brought into one frame: the map's, or without one the odometry's."""

    def __init__(self, node: Node, settings: Mapping[str, Any], maps: MapSource, latency: float) -> None:
        self._maps = maps
        self._transforms = transforms = Transforms(node, settings["transform_timeout"])
        self.odometry = OdometryInput(node, transforms, settings["base_frame"], settings["odom_timeout"], latency)
        self.scans = ScanInput(node, transforms, self.odometry, settings["scan_timeout"]) if settings["scan"] else None
        self.topics: list[OdometryInput | ScanInput] = [self.odometry, self.scans] if self.scans else [self.odometry]
        self.frame = maps.frame
        self.pose: Pose | None = None
        """Where the last `observe` found the robot, even if a later input then failed it."""

    def receive(self, now: float) -> None:
        """Read what has come since the last tick. Odometry is last, so that no scan is from after a leap it lacks."""
        if self.scans:
            self.scans.receive(now)
        self._transforms.receive(now)
        self.odometry.receive(now)

    def observe(self, now: float, stalled: float) -> Observation:
        """Raises a Fault for the first input that is missing, stale or nonsense.

        The seconds for which this computer has just `stalled` do not count against an input, which could not be heard.
        """
        self.pose, heard_by = None, now - stalled
        world = self._maps.require()
        self.odometry.freshness.require(heard_by)
        base = self.odometry.pose(now)
        self.frame = self.odometry.frame if world is None else self._maps.frame
        odometry = self._transforms.lookup(self.frame, self.odometry.frame, heard_by)
        if odometry.mirrored:
            raise Fault(f"the frame '{self.odometry.frame}' is upside down in '{self.frame}'")
        self.pose = pose = odometry.pose.compose(base)
        if self.scans:
            self.scans.freshness.require(heard_by)
        return Observation(
            self.frame,
            self.odometry.continuous_since,
            world,
            pose,
            base,
            self.odometry.reckoning.twist(now),
            self.scans.take(now, base) if self.scans else [],
            lambda frame: self._locate(frame, pose, now),
        )

    def expire(self) -> None:
        """Distrust what was heard before a jump of the clock."""
        self._transforms.expire()
        self.odometry.freshness.expire()
        if self.scans:
            self.scans.expire()

    def _locate(self, frame: str, base: Pose, now: float) -> Placement:
        try:
            return self._transforms.lookup(self.frame, frame or self.frame, now)
        except Fault as missing:
            # Not every base puts its odometry on tf, so frames on the robot may hang in a tree of their own.
            try:
                on_base = self._transforms.lookup(self.odometry.base_frame, frame, now)
            except Fault:
                raise missing from None
            return on_base._replace(pose=base.compose(on_base.pose))
