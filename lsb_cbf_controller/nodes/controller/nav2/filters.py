"""Nav2's costmap filters: each names a mask's topic, and says what its cells mean."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.fields import quoted
from lsb_cbf_controller.files.masks import MaskScale, mask_zones
from lsb_cbf_controller.files.occupancy import require_size
from lsb_cbf_controller.geometry.grid import Grid
from lsb_cbf_controller.nodes.controller.nav2.interfaces import find
from lsb_cbf_controller.nodes.controller.zones import FramedZones
from lsb_cbf_controller.nodes.plumbing import qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.mailbox import LatchedMailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, pose_of

TOPICS = ("keepout_costmap_filter_info", "speed_costmap_filter_info", "costmap_filter_info")
"""Kilted's stock names, and the default of the server that publishes them."""


class Filters:
    def __init__(self, node: Node, top_speed: float) -> None:
        self._node, kind, worker = node, find("msg.CostmapFilterInfo"), ThreadPoolExecutor(1, "masks")
        self._filters = [_Filter(node, kind, topic, top_speed, worker) for topic in TOPICS if kind]

    def receive(self) -> None:
        """Read the topics. Copying a large mask takes tens of milliseconds, so choose the moment."""
        for one in self._filters:
            one.receive()

    def require(self) -> list[FramedZones]:
        """A mask that is on offer and not in force is a Fault: the robot might drive where it must not."""
        if fault := next((one.fault for one in self._filters if one.fault), ""):
            raise Fault(fault)
        return [one.zones for one in self._filters if one.zones is not None]

    def advice(self) -> Iterator[str]:
        for one in self._filters:
            yield from (wiring.latch_advice(self._node, topic) for topic in one.awaited)
        for topic in () if self._filters else map(self._node.resolve_topic_name, (*TOPICS, "speed_limit")):
            if self._node.count_publishers(topic):
                yield f"{topic} is not heeded; install nav2_msgs"


class _Filter:
    """Its zones stay in force when its publishers end."""

    def __init__(self, node: Node, kind: Any, topic: str, top_speed: float, worker: ThreadPoolExecutor) -> None:
        self._node, self._top_speed, self._worker = node, top_speed, worker
        self._infos = LatchedMailbox(node, kind, topic, qos.LATCHED)
        self._masks: LatchedMailbox | None = None
        self._scale = MaskScale(0)
        self._unread: OccupancyGrid | None = None
        self._building: Future[FramedZones | None] | None = None
        self._content: tuple[object, ...] = ()
        """The worker's. Equal for equal masks."""
        self._complaint = ""
        self.zones: FramedZones | None = None
        self.fault = ""
        self.awaited: list[str] = []
        """The topic that has yet to speak, if there is one."""

    def receive(self) -> None:
        for info, _ in self._infos.take(0.0):
            self._listen(info)
        for mask, _ in self._masks.take(0.0) if self._masks else ():
            self._unread = mask
        self._build()
        self.awaited, self.fault = [], self._complaint
        if self.zones is None and not self._complaint and self._node.count_publishers(self._infos.topic):
            silent = self._masks or self._infos
            self.awaited = [silent.topic]
            self.fault = f"no zones from {silent.topic} yet; activate its publisher, or end that of {self._infos.topic}"
            if self._building is None:
                silent.ask_again()

    def _listen(self, info: Any) -> None:
        """Subscribing anew also fetches the mask again, which another scale needs."""
        if self._masks is not None:
            self._masks.close()
        self._masks, self._unread, self._scale = None, None, MaskScale(info.type, info.base, info.multiplier)
        try:
            self._masks = LatchedMailbox(self._node, OccupancyGrid, info.filter_mask_topic, qos.LATCHED)
        except (InvalidTopicNameException, RuntimeError):
            name = quoted(info.filter_mask_topic)
            self._complaint = (
                f"{self._infos.topic}: filter_mask_topic: {name} cannot be used; name an OccupancyGrid's topic"
            )

    def _build(self) -> None:
        if self._building is not None and self._building.done():
            built, self._building = self._building, None
            try:
                self.zones, self._complaint = built.result() or self.zones, ""
            except InputError as error:
                self._complaint = f"the mask that {self._infos.topic} names cannot be used: {error}"
        if self._building is None and self._unread is not None:
            self._building, self._unread = self._worker.submit(self._outline, self._unread, self._scale), None

    def _outline(self, mask: OccupancyGrid, scale: MaskScale) -> FramedZones | None:
        """None if it is as before, since new zones cost a route."""
        info, values, frame = mask.info, np.asarray(mask.data, np.int8), frame_name(mask.header.frame_id)
        content = frame, scale, info.width, info.height, info.resolution, info.origin, zlib.crc32(values.data)
        if content == self._content:
            return None
        require_size(info.width, info.height)
        if values.size != info.width * info.height:
            raise InputError(f"it has {values.size} values for {info.width} x {info.height} cells; give one a cell")
        grid = Grid(values.reshape(info.height, info.width), float(f"{info.resolution:.7g}"), pose_of(info.origin))
        zones, self._content = mask_zones(grid, scale, self._top_speed), content
        return FramedZones(zones, frame)
