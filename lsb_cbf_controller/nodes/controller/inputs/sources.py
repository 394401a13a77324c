"""The sensors of one kind: each frame on each of its topics is one, with a watchdog of its own."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.validate_topic_name import validate_topic_name

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, measured_at


class Kind(NamedTuple):
    noun: str
    """One message, as in the parameters `scan_topics` and `scan_timeout`."""
    sensors: str
    most: int
    """Of sensors, and of topics."""
    flaw_of: Callable[[Any], str]
    kept: int
    """How many of a sensor's messages may wait to be read."""


class Source:
    """The messages of one frame on one topic."""

    def __init__(self, kind: Kind, topic: str, frame: str, timeout: float) -> None:
        self.frame, self._flaw_of = frame, kind.flaw_of
        self.freshness = Freshness(f"the '{frame}' {kind.noun}", topic, timeout)
        self.latest: tuple[Any, float] | None = None
        self.unread: deque[tuple[Any, float]] = deque(maxlen=kind.kept)
        """Messages, and when each arrived."""

    def store(self, message: Any, arrived: float) -> None:
        if flaw := self._flaw_of(message):
            self.freshness.reject(flaw)
        else:
            self.latest = message, arrived
            self.unread.append(self.latest)
            self.freshness.accept(measured_at(message.header, arrived), arrived)


class Sources:
    """Each topic has to speak, and so has each sensor that has once been heard on one."""

    def __init__(self, node: Node, kind: Kind, settings: Mapping[str, Any]) -> None:
        self._kind, self.timeout = kind, settings[f"{kind.noun}_timeout"]
        self.topics = {node.resolve_topic_name(name): name for name in _topics(kind, settings[f"{kind.noun}_topics"])}
        """Each as it was given, by its full name."""
        self._sources: dict[tuple[str, str], Source] = {}
        self._is_overfull = False

    def __iter__(self) -> Iterator[Source]:
        return iter(self._sources.values())

    def __len__(self) -> int:
        return len(self._sources)

    def store(self, topic: str, message: Any, arrived: float) -> None:
        key = topic, frame_name(message.header.frame_id)
        if key not in self._sources and len(self) == self._kind.most:
            self._is_overfull = True
            return
        if key not in self._sources:
            self._sources[key] = Source(self._kind, *key, self.timeout)
        self._sources[key].store(message, arrived)

    def require(self, now: float) -> None:
        """Raises a Fault for the first that is missing, stale or nonsense."""
        noun, sensors, most, *_ = self._kind
        if self._is_overfull:
            raise Fault(f"{noun}s have come in over {most} frames; use at most {most} {sensors}, and start again")
        if unheard := self.topics.keys() - {topic for topic, _ in self._sources}:
            raise Fault(f"no {noun} on {min(unheard)} yet")
        for source in self:
            source.freshness.require(now)

    def is_heard(self, topic: str, now: float) -> bool:
        """Whether each sensor of a topic has sent something usable within the timeout, however it was stamped."""
        latest = [source.latest for (name, _), source in self._sources.items() if name == topic]
        return bool(latest) and all(one is not None and now - one[1] <= self.timeout for one in latest)

    def expire(self) -> None:
        for source in self:
            source.unread.clear()
            source.freshness.expire()


def _topics(kind: Kind, text: str) -> list[str]:
    topics, parameter = text.replace(",", " ").split(), f"parameter {kind.noun}_topics"
    if not 0 < len(topics) <= kind.most:
        raise InputError(f"{parameter}: it names {len(topics)} topics; give 1 to {kind.most}")
    for topic in topics:
        try:
            validate_topic_name(topic)
        except InvalidTopicNameException:
            raise InputError(f"{parameter}: {topic!r} is no topic name; give one such as rear/{kind.noun}") from None
    return topics
