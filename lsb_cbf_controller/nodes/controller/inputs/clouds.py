"""The clouds of depth cameras and 3D lidars, thinned on a thread of their own and placed on the moving base."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import PointCloud2

from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.sources import Kind, Source, Sources
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import advice, clouds, qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import measured_at, seconds_now
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.thinning import thinned

MAX_CLOUD_SENSORS = 8
_CLOUDS = Kind("cloud", "depth sensors", MAX_CLOUD_SENSORS, clouds.flaw_of, kept=1)


@dataclass
class _Progress:
    """One sensor's clouds on their way to the navigator. Times are those at which they were measured."""

    job: Future[tuple[Cloud, float]] | None = None
    cloud: Cloud | None = None
    measured: float = -math.inf
    given: float = -math.inf

    def collect(self) -> None:
        if self.job is not None and self.job.done():
            job, self.job = self.job, None
            self.cloud, self.measured = job.result()


class CloudInput:
    """The cloud topics. A step gets one cloud, so that it takes no longer with more sensors; they take turns."""

    def __init__(
        self, node: Node, settings: Mapping[str, Any], transforms: Transforms, odometry: OdometryInput
    ) -> None:
        self._node, self._transforms, self._odometry = node, transforms, odometry
        self._sensors = Sources(node, _CLOUDS, settings)
        self._mailboxes = {
            full: Mailbox(node, PointCloud2, name, qos.sensor(MAX_CLOUD_SENSORS), packed=True)
            for full, name in self._sensors.topics.items()
        }
        self._progress = defaultdict[Source, _Progress](_Progress)
        self._worker = ThreadPoolExecutor(1, "clouds")
        self._unreadable: set[str] = set()

    def receive(self) -> None:
        """Read the topics. Copying a cloud holds the interpreter's lock on any thread, so choose the moment."""
        for topic, mailbox in self._mailboxes.items():
            for packed, arrived in mailbox.take(seconds_now(self._node)):
                if message := clouds.unpacked(packed):
                    self._unreadable.discard(topic)
                    self._sensors.store(topic, message, arrived)
                else:
                    self._unreadable.add(topic)
        for sensor in self._sensors:
            if sensor.unread:
                self._begin(sensor)

    def require(self, now: float) -> None:
        """Raises a Fault for the first sensor that is missing, stale, nonsense, or not kept up with."""
        if self._unreadable:
            limit = f"a PointCloud2 with at most {clouds.MAX_FIELDS:,} fields"
            raise Fault(f"the cloud on {min(self._unreadable)} cannot be read; have its driver send {limit}")
        self._sensors.require(now)
        for sensor in self._sensors:
            (progress := self._progress[sensor]).collect()
            if progress.cloud is None:
                raise Fault(f"{sensor.freshness.name} is still being read")
            if now - progress.measured > self._sensors.timeout:
                raise Fault(
                    f"{sensor.freshness.name} is over {self._sensors.timeout:g} s old by the time the next is read; "
                    "send smaller clouds more often, or raise cloud_timeout"
                )

    def take(self, now: float, base: Pose) -> list[Cloud]:
        """A new cloud, if there is one, seen from the `base` in the odometry's frame."""
        for progress in sorted(self._progress.values(), key=lambda progress: progress.given):
            cloud, measured = progress.cloud, progress.measured
            if cloud and measured != progress.given and measured >= self._odometry.continuous_since:
                progress.given, taken_at = measured, base.to(self._odometry.reckoning.pose(measured))
                return [replace(cloud, taken_at=taken_at, age=max(now - measured, 0.0))]
        return []

    def expire(self) -> None:
        self._sensors.expire()
        self._progress.clear()

    def advice(self, _now: float) -> Iterator[str]:
        for topic in self._mailboxes:
            yield wiring.input_advice(self._node, topic, PointCloud2, "cloud_topics")
        for sensor in self._sensors:
            if sensor.latest is not None:
                name, (message, arrived) = sensor.freshness.name, sensor.latest
                yield advice.stamp_advice(name, message.header, arrived)

    def _begin(self, sensor: Source) -> None:
        """Have the sensor's latest cloud thinned, unless the one before is still in work."""
        try:
            mount = self._mount(sensor.frame)
        except Fault as fault:
            sensor.freshness.reject(f"cannot be placed: {fault}")
            sensor.unread.clear()
            return
        (progress := self._progress[sensor]).collect()
        if progress.job is None:
            progress.job = self._worker.submit(_read, *sensor.unread.pop(), mount)

    def _mount(self, frame: str) -> Array:
        """A cloud in a frame of the world does not say where it was seen from, and so not what is free."""
        base = self._odometry.base_frame
        if frame != self._odometry.frame:
            mount = self._transforms.matrix(base, frame, seconds_now(self._node))
            if self._transforms.rides_on(base, frame):
                return mount
        raise Fault(f"'{frame}' is not on the robot; have its driver publish it in the sensor's own frame")


def _read(message: clouds.PackedCloud, arrived: float, mount: Array) -> tuple[Cloud, float]:
    return thinned(clouds.points_of(message), mount), measured_at(message.header, arrived)
