"""The frames: whether tf joins those that the controller needs, often enough, and in one voice."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from itertools import pairwise

from geometry_msgs.msg import TransformStamped

from lsb_cbf_controller.geometry.pose import Array, Pose, wrap
from lsb_cbf_controller.nodes.doctor.findings import Findings, fix, fixes
from lsb_cbf_controller.nodes.doctor.launch import Launch
from lsb_cbf_controller.nodes.doctor.listener import Listener, Stream
from lsb_cbf_controller.nodes.doctor.timing import Timekeeper
from lsb_cbf_controller.nodes.plumbing import frames, wiring
from lsb_cbf_controller.nodes.plumbing.frames import Link, Placement
from lsb_cbf_controller.nodes.plumbing.messages import frame_name

_MOVING = 1.0
"""The expiry of each link on `tf`, which is looked up at time 0: how old a link gets is judged apart."""
_JUMP, _RETURNS = 0.05, 3
"""A link that jumps by these metres or radians, and straight back, so many times, has two publishers."""


class Tree:
    def __init__(self, listener: Listener, launch: Launch, timekeeper: Timekeeper) -> None:
        self._listener, self._timekeeper = listener, timekeeper
        self._static_topics = list(dict.fromkeys([launch.topic("tf_static"), "/tf_static"]))
        self._moving = self._by_child(launch.topic("tf")) or self._by_child("/tf")
        self._static = self._by_child(launch.topic("tf_static")) or self._by_child("/tf_static")
        self._judged: set[str] = set()

    def links(self, until: float = math.inf) -> dict[str, Link]:
        """As they were at a wall time, or first came after it."""
        links = {child: _link(stream.messages[-1], math.inf) for child, stream in self._static.items()}
        for child, stream in self._moving.items():
            known = sum(arrived <= until for arrived in stream.arrivals)
            links[child] = _link(stream.messages[max(known - 1, 0)], _MOVING)
        return links

    def lookup(self, target: str, source: str, until: float = math.inf) -> Placement:
        return frames.lookup(self.links(until), target, source, 0.0)

    def mount(self, base: str, frame: str) -> Array | None:
        """Where a frame is on the base, as a matrix (4, 4). None if it is not carried by it."""
        matrix = frames.lookup_matrix(self.links(), base, frame, 0.0)
        return matrix if frames.rides_on(self.links(), base, frame) else None

    def moves(self, ancestor: str, frame: str) -> bool:
        return frames.moving_link(self.links(), ancestor, frame) is not None

    def latches(self) -> Findings:
        yield from fixes(*(wiring.latch_advice(self._listener, topic) for topic in self._static_topics))

    def judge(self, one: str, other: str, parameter: str) -> Findings:
        """Each link between two frames, once. `parameter` is the timeout of those that move."""
        above, below = list(self._ancestry(one)), list(self._ancestry(other))
        for child in [frame for frame in above + below if (frame in above) != (frame in below)]:
            if child not in self._judged:
                self._judged.add(child)
                yield from self._judge_link(child, parameter)

    def _judge_link(self, child: str, parameter: str) -> Findings:
        streams = [table[child] for table in (self._static, self._moving) if child in table]
        parents = sorted({frame_name(header.frame_id) for stream in streams for header in stream.headers})
        if len(parents) > 1:
            yield fix(f"tf hangs '{child}' from both '{parents[0]}' and '{parents[1]}'; stop one of their publishers")
        elif stream := self._moving.get(child):
            name = f"the transform from '{parents[0]}' to '{child}'"
            if _flickers(stream):
                yield fix(f"{name} jumps back and forth, as when two nodes publish it; stop one of them")
            else:
                yield from self._timekeeper.judge(name, stream, parameter, may_lead=True)

    def _ancestry(self, frame: str) -> Iterator[str]:
        links = self.links()
        yield frame
        while frame in links:
            yield (frame := links.pop(frame).parent)

    def _by_child(self, topic: str) -> dict[str, Stream]:
        streams: dict[str, Stream] = {}
        for stream in self._listener.heard[topic].values():
            for message, arrived in zip(stream.messages, stream.arrivals, strict=True):
                for stamped in message.transforms:
                    streams.setdefault(frame_name(stamped.child_frame_id), Stream(deque())).add(stamped, arrived)
        return streams


def _link(stamped: TransformStamped, expires: float) -> Link:
    t, q = stamped.transform.translation, stamped.transform.rotation
    return Link(frame_name(stamped.header.frame_id), (t.x, t.y, t.z), (q.x, q.y, q.z, q.w), expires)


def _flickers(stream: Stream) -> bool:
    links = [_link(stamped, _MOVING) for stamped in stream.messages]
    links = [link for link in links if math.isfinite(sum(link.quaternion))]
    poses = [Pose(*link.translation[:2], 2 * math.atan2(*link.quaternion[2:])) for link in links]
    jumps = [(before, after) for before, after in pairwise(poses) if _apart(before, after) > _JUMP]
    return sum(_apart(out[0], back[1]) < _apart(*out) / 2 for out, back in pairwise(jumps)) >= _RETURNS


def _apart(one: Pose, other: Pose) -> float:
    return max(math.dist(one.xy, other.xy), abs(wrap(one.yaw - other.yaw)))
