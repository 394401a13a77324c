"""The lidars' sweeps, placed on the moving base."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.validate_topic_name import validate_topic_name
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.controller.inputs.odometry import OdometryInput
from lsb_cbf_controller.nodes.controller.inputs.transforms import Transforms
from lsb_cbf_controller.nodes.plumbing import advice, laser, qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.surroundings import MAX_SCANS


class _Lidar:
    """The scans of one frame on one topic."""

    def __init__(self, topic: str, frame: str, timeout: float) -> None:
        self.freshness = Freshness(f"the '{frame}' scan", topic, timeout)
        self.latest: tuple[LaserScan, float] | None = None
        self.unread: deque[tuple[LaserScan, float]] = deque(maxlen=MAX_SCANS)
        """Messages, and when each arrived."""

    def store(self, message: LaserScan, arrived: float) -> None:
        if flaw := laser.flaw_of(message):
            self.freshness.reject(flaw)
        else:
            self.latest = message, arrived
            self.unread.append(self.latest)
            self.freshness.accept(measured_at(message.header, arrived), arrived)


class ScanInput:
    """The scan topics. Each has to speak, and so has each lidar that has once been heard on one."""

    def __init__(
        self, node: Node, topics: Sequence[str], transforms: Transforms, odometry: OdometryInput, timeout: float
    ) -> None:
        self._node, self._transforms, self._odometry, self._timeout = node, transforms, odometry, timeout
        distinct = {node.resolve_topic_name(topic): topic for topic in _checked(topics)}
        self._mailboxes = {
            full: Mailbox(node, LaserScan, name, qos.sensor(MAX_SCANS)) for full, name in distinct.items()
        }
        self._lidars: dict[tuple[str, str], _Lidar] = {}
        self._is_overfull = False

    def receive(self, now: float) -> None:
        for topic, mailbox in self._mailboxes.items():
            for message, arrived in mailbox.take(now):
                source = topic, frame_name(message.header.frame_id)
                if source not in self._lidars and len(self._lidars) == MAX_SCANS:
                    self._is_overfull = True
                    continue
                if source not in self._lidars:
                    self._lidars[source] = _Lidar(*source, self._timeout)
                self._lidars[source].store(message, arrived)

    def require(self, now: float) -> None:
        """Raises a Fault for the first source that is missing, stale or nonsense."""
        if self._is_overfull:
            raise Fault(f"scans have come in over {MAX_SCANS} frames; use at most {MAX_SCANS} lidars, and start again")
        if unheard := self._mailboxes.keys() - {topic for topic, _ in self._lidars}:
            raise Fault(f"no scan on {min(unheard)} yet")
        for lidar in self._lidars.values():
            lidar.freshness.require(now)

    def take(self, now: float, base: Pose) -> list[Scan]:
        """The new scans, oldest first, seen from the `base` in the odometry's frame. No lidar crowds out another."""
        oldest, share = max(now - self._timeout, self._odometry.continuous_since), MAX_SCANS // len(self._lidars)
        scans = [
            self._placed(message, arrived, now, base)
            for lidar in self._lidars.values()
            for message, arrived in list(lidar.unread)[-share:]
            if measured_at(message.header, arrived) >= oldest
        ]
        for lidar in self._lidars.values():
            lidar.unread.clear()
        return sorted(scans, key=lambda scan: -scan.age)

    def expire(self) -> None:
        for lidar in self._lidars.values():
            lidar.unread.clear()
            lidar.freshness.expire()

    def advice(self, now: float) -> Iterator[str]:
        for topic, mailbox in self._mailboxes.items():
            argument = "scan_topic" if mailbox.subscription.topic == "scan" else "scan_topics"
            yield wiring.input_advice(self._node, topic, LaserScan, argument)
        for lidar in self._lidars.values():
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


def _checked(topics: Sequence[str]) -> Sequence[str]:
    if not 0 < len(topics) <= MAX_SCANS:
        raise InputError(f"parameter scan_topics: it names {len(topics)} topics; give 1 to {MAX_SCANS}")
    for topic in topics:
        try:
            validate_topic_name(topic)
        except InvalidTopicNameException:
            raise InputError(f"parameter scan_topics: {topic!r} is no topic name; give one such as rear/scan") from None
    return topics
