"""The clouds of depth cameras and 3D lidars, thinned on a thread of their own and placed on the moving base."""

from __future__ import annotations

import math
import time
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
from lsb_cbf_controller.nodes.plumbing import advice, cloud_advice, clouds, real_time, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.messages import measured_at, seconds_now
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.thinning import thinned

_CLOUDS = Kind("cloud", "depth sensors", clouds.MAX_CLOUD_SENSORS, clouds.flaw_of, kept=1)
_COPYING = 0.015
"""Wall seconds of a tick, after which each topic gives only one more message."""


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
            full: clouds.CloudMailbox(node, name, clouds.MAX_CLOUD_SENSORS)
            for full, name in self._sensors.topics.items()
        }
        self._progress = defaultdict[Source, _Progress](_Progress)
        self._worker = ThreadPoolExecutor(1, "clouds")
        real_time.keep_freed_memory()

    def receive(self) -> None:
        """Read the topics. Copying a cloud holds the interpreter's lock on any thread, so choose the moment."""
        deadline = time.monotonic() + _COPYING
        for topic, mailbox in self._mailboxes.items():
            mailbox.match_publishers()
            for message, arrived in mailbox.take(seconds_now(self._node)):
                self._sensors.store(topic, message, arrived)
                if time.monotonic() > deadline:
                    break
        for sensor in self._sensors:
            if sensor.unread:
                self._begin(sensor)

    def require(self, now: float) -> None:
        """Raises a Fault for the first sensor that is missing, stale, nonsense, or not kept up with."""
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

    def advice(self, now: float) -> Iterator[str]:
        for topic, mailbox in self._mailboxes.items():
            yield wiring.input_advice(self._node, topic, PointCloud2, "cloud_topics")
            if mailbox.has_best_effort_publisher and not self._sensors.is_heard(topic, now):
                yield cloud_advice.loss_advice(topic)
        for sensor, progress in self._progress.items():
            if sensor.latest is not None and progress.cloud is not None:
                name, (message, arrived) = sensor.freshness.name, sensor.latest
                yield advice.stamp_advice(name, message.header, arrived)
                yield cloud_advice.size_advice(name, message)
                yield cloud_advice.view_advice(name, progress.cloud)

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


def _read(message: PointCloud2, arrived: float, mount: Array) -> tuple[Cloud, float]:
    return thinned(clouds.points_of(message), mount), measured_at(message.header, arrived)
