"""All that the controller listens to, as one observation a tick."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from rclpy.node import Node

from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.nodes.controller.inputs.clouds import CloudInput
from lsb_cbf_controller.nodes.controller.inputs.movers import MoverInput
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.scans import ScanInput
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Placement, matrix_of
from lsb_cbf_controller.nodes.plumbing.maps import MapSource
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.sensors import MAX_SCANS
from lsb_cbf_controller.robot.facts import Robot


class Inputs:
    """Odometry, transforms, sensors, movers and the map, in one frame: the map's, or without one the odometry's."""

    def __init__(self, node: Node, settings: Mapping[str, Any], maps: MapSource, robot: Robot) -> None:
        self._maps = maps
        self._transforms = transforms = Transforms(node, settings["transform_timeout"])
        self.odometry = OdometryInput(node, transforms, settings, robot)
        self.scans = ScanInput(node, settings, transforms, self.odometry) if settings["scan"] else None
        self.clouds = CloudInput(node, settings, transforms, self.odometry) if settings["cloud_topics"] else None
        self._sensors = [kind for kind in (self.scans, self.clouds) if kind]
        self._movers = MoverInput(node)
        self.frame = maps.frame
        self.pose: Pose | None = None
        """Where the last `observe` found the robot, even if a later input then failed it."""

    def receive(self, now: float) -> None:
        """Read what has come since the last tick. Odometry is last, so that no scan is from after a leap it lacks."""
        if self.scans:
            self.scans.receive(now)
        self._movers.receive(now)
        self._transforms.receive(now)
        self.odometry.receive(now)

    def receive_large(self) -> None:
        """Read the topics whose messages take milliseconds to copy. Call this just after a command has gone out."""
        if self.clouds:
            self.clouds.receive()
        self._maps.receive()

    def observe(self, now: float, stalled: float) -> Observation:
        """Raises a Fault for the first input that is missing, stale or nonsense.

        The seconds for which this computer has just `stalled` do not count against an input, which could not be heard.
        """
        self.pose, heard_by = None, now - stalled
        world = self._maps.require()
        self.odometry.require(heard_by)
        base = self.odometry.pose(now)
        self.frame = self.odometry.frame if world is None else self._maps.frame
        odometry = self._odometry_frame(heard_by)
        if odometry.mirrored:
            raise Fault(f"the frame '{self.odometry.frame}' is upside down in '{self.frame}'")
        self.pose = pose = odometry.pose.compose(base)
        for kind in self._sensors:
            kind.require(heard_by)
        return Observation(
            self.frame,
            self.odometry.continuous_since,
            world,
            pose,
            base,
            self.odometry.reckoning.twist(now),
            self._sensed(now, base),
            self._movers.take(now, lambda frame, stamp: self._matrix_at(frame, stamp, odometry.pose, heard_by)),
            lambda frame: self._locate(frame, pose, now),
            lambda frame: self._transforms.measured(frame, self.frame) is not None,
        )

    def expire(self) -> None:
        """Distrust what was heard before a jump of the clock."""
        self._transforms.expire()
        self.odometry.expire()
        self._movers.expire()
        for kind in self._sensors:
            kind.expire()

    def advice(self, now: float) -> Iterator[str]:
        """What each check of the inputs has to say, which is nothing when all is well."""
        yield from self.odometry.advice()
        for kind in self._sensors:
            yield from kind.advice(now)
        yield from self._movers.advice()
        yield from self._transforms.advice()
        yield from self._maps.advice()

    def _sensed(self, now: float, base: Pose) -> list[Scan | Cloud]:
        scans = self.scans.take(now, base, MAX_SCANS - bool(self.clouds)) if self.scans else []
        return [*scans, *(self.clouds.take(now, base) if self.clouds else ())]

    def _odometry_frame(self, now: float) -> Placement:
        """Where it is in `frame`. Some localisers leave it out of tf, and place the base itself."""
        odometry = self.odometry
        try:
            return self._transforms.lookup(self.frame, odometry.frame, now)
        except Fault:
            if not odometry.uses_tf or (measured := self._transforms.measured(self.frame, odometry.base_frame)) is None:
                raise
        base = self._transforms.lookup(self.frame, odometry.base_frame, now)
        return base.compose(Placement(odometry.reckoning.pose(measured).inverse()))

    def _matrix_at(self, frame: str, stamp: float, origin: Pose, now: float) -> Array:
        """Where a frame was in `frame`, given the odometry's `origin`. One on the robot has moved on since."""
        odometry, transforms = self.odometry, self._transforms
        if frame == odometry.frame:
            return matrix_of(origin)
        if not transforms.rides_on(odometry.base_frame, frame):
            return transforms.matrix(self.frame, frame or self.frame, now)
        base = origin.compose(odometry.reckoning.pose(stamp))
        return matrix_of(base) @ transforms.matrix(odometry.base_frame, frame, now)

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
