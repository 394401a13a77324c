"""The lidars' sweeps, placed on the moving base."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.sources import Kind, Sources
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import advice, laser, qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.sensors import MAX_SCANS

_SCANS = Kind("scan", "lidars", MAX_SCANS, laser.flaw_of, kept=MAX_SCANS)


class ScanInput:
    """The scan topics."""

    def __init__(
        self, node: Node, settings: Mapping[str, Any], transforms: Transforms, odometry: OdometryInput
    ) -> None:
        self._node, self._transforms, self._odometry = node, transforms, odometry
        self._lidars = Sources(node, _SCANS, settings)
        self._mailboxes = {
            full: Mailbox(node, LaserScan, name, qos.sensor(MAX_SCANS)) for full, name in self._lidars.topics.items()
        }

    def receive(self, now: float) -> None:
        for topic, mailbox in self._mailboxes.items():
            for message, arrived in mailbox.take(now):
                self._lidars.store(topic, message, arrived)

    def require(self, now: float) -> None:
        """Raises a Fault for the first lidar that is missing, stale or nonsense."""
        self._lidars.require(now)

    def take(self, now: float, base: Pose, room: int) -> list[Scan]:
        """At most `room` new scans, oldest first, seen from the `base` in the odometry's frame. Lidars share it."""
        oldest, share = max(now - self._lidars.timeout, self._odometry.continuous_since), room // len(self._lidars)
        if not share:
            raise Fault(f"scans have come in {len(self._lidars)} frames; beside clouds, use at most {room} lidars")
        scans = [
            self._placed(message, arrived, now, base)
            for lidar in self._lidars
            for message, arrived in list(lidar.unread)[-share:]
            if measured_at(message.header, arrived) >= oldest
        ]
        for lidar in self._lidars:
            lidar.unread.clear()
        return sorted(scans, key=lambda scan: -scan.age)

    def expire(self) -> None:
        self._lidars.expire()

    def advice(self, now: float) -> Iterator[str]:
        for topic, name in self._lidars.topics.items():
            yield wiring.input_advice(self._node, topic, LaserScan, "scan_topic" if name == "scan" else "scan_topics")
        for lidar in self._lidars:
            if lidar.latest is not None:
                name, (message, arrived) = lidar.freshness.name, lidar.latest
                yield advice.stamp_advice(name, message.header, arrived)
                yield advice.sweep_advice(name, message)
                yield advice.return_advice(name, message)
                with suppress(Fault):  # The status has that.
                    yield advice.mount_advice(name, self._mount(message, now))

    def _mount(self, message: LaserScan, now: float) -> Placement:
        return self._transforms.lookup(self._odometry.base_frame, frame_name(message.header.frame_id), now)

    def _placed(self, message: LaserScan, arrived: float, now: float, base: Pose) -> Scan:
        began = laser.first_beam_at(message, arrived)
        taken_at = base.to(self._odometry.reckoning.pose(began))
        scan = laser.scan_of(message, self._mount(message, now))
        if scan.range_max <= scan.range_min:
            raise Fault(f"the lidar '{message.header.frame_id}' is tilted so that it sees only the floor; level it")
        return replace(scan, taken_at=taken_at, age=max(now - began, 0.0))
