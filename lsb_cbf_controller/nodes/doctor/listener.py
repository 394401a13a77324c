"""A node that cannot publish, and all that it has heard."""

from __future__ import annotations

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import rclpy
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.nodes.doctor.launch import Launch
from lsb_cbf_controller.nodes.plumbing import clouds, qos, wiring
from lsb_cbf_controller.nodes.plumbing.mailbox import LatchedMailbox, Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name
from lsb_cbf_controller.nodes.plumbing.real_time import uninterrupted

PATIENCE = 4.0
"""Seconds for a node to be discovered, and again for it to speak. Fast DDS announces a node every 3 s."""
_POLL = 0.02
_QUEUES = {Odometry: 1000, TFMessage: 1000, LaserScan: 100, PointCloud2: 10, Clock: 1}
"""Long enough that a stall of this process loses nothing, which would pass for a gap of the publisher's."""
_KEPT = {LaserScan: 30, PointCloud2: 1, OccupancyGrid: 1}


@dataclass
class Stream:
    """The messages of one frame on one topic."""

    messages: deque[Any]
    """Of the large kinds, only the last few."""
    headers: list[Header] = field(default_factory=list)
    arrivals: list[float] = field(default_factory=list)
    """In wall time."""

    def add(self, message: Any, arrived: float) -> None:
        self.messages.append(message)
        self.arrivals.append(arrived)
        if hasattr(message, "header"):
            self.headers.append(message.header)


class _Mute:
    def publish(self, message: object) -> None:
        pass


class Listener(Node):
    def __init__(self, context: rclpy.Context) -> None:
        with uninterrupted():  # as ProcessNode explains
            super().__init__("doctor", context=context, enable_rosout=False, start_parameter_services=False)
        self.heard: dict[str, dict[str, Stream]] = defaultdict(dict)
        """By topic, and then by frame."""
        self.ended = 0.0
        """The wall time up to which all has been read."""
        self._mailboxes: dict[str, Mailbox] = {}

    def create_publisher(self, *_: Any, **__: Any) -> _Mute:
        """rclpy gives every node one for parameter events."""
        return _Mute()

    def wait(self, condition: Callable[[], object], seconds: float) -> None:
        """Listen until the condition holds, or the time is up."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            time.sleep(_POLL)
            self._read()

    def listen(self, launch: Launch, seconds: float) -> None:
        """To all that the controller would. The time counts from when each input has spoken, or had its chance."""
        inputs = {launch.topic("odom"): Odometry}
        inputs |= dict.fromkeys(launch.scan_topics, LaserScan) | dict.fromkeys(launch.cloud_topics, PointCloud2)
        inputs = {topic: kind for topic, kind in inputs.items() if wiring.publishers(self, topic, kind)}
        for topic, kind in (*inputs.items(), ("/clock", Clock), (launch.topic("tf"), TFMessage), ("/tf", TFMessage)):
            self._subscribe(Mailbox, kind, topic, qos.sensor(_QUEUES[kind]))
        for topic in (launch.topic("tf_static"), "/tf_static"):
            self._subscribe(LatchedMailbox, TFMessage, topic, qos.TF_STATIC)
        if not launch.settings["map"]:
            self._subscribe(LatchedMailbox, OccupancyGrid, launch.topic("map"), qos.LATCHED)
        self.wait(lambda: all(self.heard[topic] for topic in inputs), PATIENCE)
        self.wait(lambda: False, seconds)
        self.wait(self._has_all_that_is_latched, PATIENCE)

    def is_ignored_by(self, topic: str) -> bool:
        """Whether an input that has a publisher has said nothing."""
        return topic in self._mailboxes and not self.heard[topic]

    def may_lose(self, topic: str) -> bool:
        """Whether it has clouds that are sent best-effort."""
        return (
            isinstance(mailbox := self._mailboxes.get(topic), clouds.CloudMailbox) and mailbox.has_best_effort_publisher
        )

    def _subscribe(self, mailbox: type[Mailbox], kind: type, topic: str, profile: QoSProfile) -> None:
        if topic in self._mailboxes:
            return
        if kind is PointCloud2:
            self._mailboxes[topic] = cloud_mailbox = clouds.CloudMailbox(self, topic, profile.depth)
            cloud_mailbox.match_publishers()
        else:
            self._mailboxes[topic] = mailbox(self, kind, topic, profile)

    def _read(self) -> None:
        self.ended = time.time()
        for topic, mailbox in self._mailboxes.items():
            for message, arrived in mailbox.take(time.time()):
                frame = frame_name(message.header.frame_id) if hasattr(message, "header") else ""
                if frame not in self.heard[topic]:
                    self.heard[topic][frame] = Stream(deque(maxlen=_KEPT.get(type(message))))
                self.heard[topic][frame].add(message, arrived)

    def _has_all_that_is_latched(self) -> bool:
        missing = [
            mailbox
            for topic, mailbox in self._mailboxes.items()
            if isinstance(mailbox, LatchedMailbox)
            and sum(len(stream.arrivals) for stream in self.heard[topic].values()) < self.count_publishers(topic)
            and not wiring.latch_advice(self, topic)
        ]
        for mailbox in missing:
            mailbox.ask_again()
        return not missing


@contextmanager
def listening() -> Iterator[Listener]:
    context = rclpy.Context()
    try:
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        listener = Listener(context)
    except RuntimeError as error:
        context.try_shutdown()
        raise LsbCbfError(f"ROS could not start; check ROS_DOMAIN_ID: {' '.join(str(error).split())}") from None
    try:
        yield listener
    finally:
        listener.destroy_node()
        context.shutdown()
