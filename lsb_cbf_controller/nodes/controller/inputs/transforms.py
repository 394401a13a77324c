"""Listens to the transform topics."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.nodes.plumbing import frames, qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Link, Placement
from lsb_cbf_controller.nodes.plumbing.mailbox import LatchedMailbox, Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at


class Transforms:
    """The latest transforms.

    In a namespace, some robots have a `tf` of their own and others share `/tf` with prefixed frames.
    So the shared topic counts until the robot's own one has spoken.
    """

    def __init__(self, node: Node, timeout: float) -> None:
        self._node, self._timeout = node, timeout
        self._moving: list[dict[str, Link]] = [{}, {}]
        self._static: list[dict[str, Link]] = [{}, {}]
        roots = [""] if node.get_namespace() == "/" else ["", "/"]
        self._mailboxes = [Mailbox(node, TFMessage, f"{root}tf", qos.TF) for root in roots]
        self._latched = [LatchedMailbox(node, TFMessage, f"{root}tf_static", qos.TF_STATIC) for root in roots]

    def receive(self, now: float) -> None:
        for mailbox, links in zip(self._mailboxes, self._moving, strict=False):
            for message, arrived in mailbox.take(now):
                _store(links, message, arrived, self._timeout)
        for mailbox, links in zip(self._latched, self._static, strict=False):
            for message, arrived in mailbox.take(now):
                _store(links, message, arrived, math.inf)

    def lookup(self, target: str, source: str, now: float) -> Placement:
        """Where the frame `source` is in `target`. Raises a Fault that names what is missing or stale."""
        with self._asking_again():
            return frames.lookup(self._links, target, source, now)

    def matrix(self, target: str, source: str, now: float) -> Array:
        """The same in space, as a matrix (4, 4)."""
        with self._asking_again():
            return frames.lookup_matrix(self._links, target, source, now)

    def rides_on(self, base: str, frame: str) -> bool:
        return frames.rides_on(self._links, base, frame)

    def measured(self, ancestor: str, frame: str) -> float | None:
        """When the motion of a frame in an ancestor was last measured. None if tf has no such motion."""
        link = frames.moving_link(self._links, ancestor, frame)
        return None if link is None else link.expires - self._timeout

    def advice(self) -> Iterator[str]:
        return (wiring.latch_advice(self._node, mailbox.subscription.topic_name) for mailbox in self._latched)

    @contextmanager
    def _asking_again(self) -> Iterator[None]:
        """A transform that is missing may be a static one that DDS failed to hand over."""
        try:
            yield
        except Fault:
            for mailbox in self._latched:
                mailbox.ask_again()
            raise

    @property
    def _links(self) -> Mapping[str, Link]:
        return ChainMap(*(own or shared for own, shared in (self._moving, self._static)))

    def expire(self) -> None:
        """Distrust what was heard before a jump of the clock."""
        for links in self._moving:
            links.update({frame: link._replace(expires=-math.inf) for frame, link in links.items()})


def _store(links: dict[str, Link], message: TFMessage, arrived: float, lifetime: float) -> None:
    for stamped in message.transforms:
        t, q = stamped.transform.translation, stamped.transform.rotation
        parent, expires = frame_name(stamped.header.frame_id), measured_at(stamped.header, arrived) + lifetime
        links[frame_name(stamped.child_frame_id)] = Link(parent, (t.x, t.y, t.z), (q.x, q.y, q.z, q.w), expires)
