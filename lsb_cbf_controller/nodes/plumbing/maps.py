"""The map: from a file, from the `map` and `map_updates` topics, or none."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any

from nav_msgs.msg import MapMetaData, OccupancyGrid
from rclpy.node import Node

from lsb_cbf_controller.clearance.fingerprint import world_fingerprint
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.occupancy import OCCUPIED_FROM
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.plumbing import advice, qos, wiring
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.mailbox import LatchedMailbox, Mailbox
from lsb_cbf_controller.nodes.plumbing.map_patches import PatchedMap

FREE_UP_TO = OCCUPIED_FROM - 1
"""Percent. A mapper's cells start near 50 when a beam first crosses them, and Nav2 drives over those."""
MAX_PATCHES = 1000
"""That wait while the map before them is outlined."""


class MapSource:
    """The map in `map_file`, or without one the latest on the `map` topic, as `map_updates` has patched it."""

    def __init__(
        self, node: Node, map_file: str, frame: str = "map", *, explores: bool = False, free_up_to: int = FREE_UP_TO
    ) -> None:
        """`explores` says that the navigator takes unknown space for free, so that each map is prepared for that."""
        self._node, self._outliner = node, _Outliner(node, explores, free_up_to)
        self._world = load_world(map_file) if map_file else None
        self.frame = frame
        """The frame of `world`. A map from the topic names its own."""
        self._unread: OccupancyGrid | None = None
        self._patches: deque[Any] = deque(maxlen=MAX_PATCHES)
        self._building: Future[tuple[World, str] | None] | None = None
        self._has_heard, self._info, self._complaint = False, MapMetaData(), ""
        self._worker = ThreadPoolExecutor(1, "map")
        self._maps = None if map_file else LatchedMailbox(node, OccupancyGrid, "map", qos.LATCHED)
        self._topic = self._maps.subscription.topic_name if self._maps else ""
        self._updates = _updates_of(node, self._topic) if self._maps else None

    def receive(self) -> None:
        """Read the topics. Copying a large map takes tens of milliseconds, so choose the moment."""
        for message, _ in self._maps.take(0.0) if self._maps else ():
            if self._has_heard:
                self._patches.clear()
            self._unread, self._has_heard, self._info = message, True, message.info
        for patch, _ in self._updates.take(0.0) if self._updates else ():
            if len(self._patches) == MAX_PATCHES:
                line = f"over {MAX_PATCHES:,} patches of {self._topic} are waiting, so some are lost; send fewer"
                self._node.get_logger().error(line, throttle_duration_sec=5.0)
            self._patches.append(patch)

    @property
    def world(self) -> World | None:
        """A new object whenever the map changes. Maps are outlined on a worker, so reading this never waits."""
        if self._building is not None and self._building.done():
            built, self._building = self._building, None
            try:
                self._world, frame = built.result() or (self._world, "")
                self.frame = frame or self.frame
            except InputError as error:
                self._complaint = f"the map on {self._topic} cannot be used: {error}"
                self._node.get_logger().error(self._complaint)
        if self._building is None and self._has_heard and (self._unread is not None or self._patches):
            self._building = self._worker.submit(self._outliner.outline, self._unread, list(self._patches))
            self._unread = None
            self._patches.clear()
        return self._world

    def prepared(self, map_file: str) -> World:
        """A file's map, ready for `use`. This takes long, and any thread may do it."""
        return self._outliner.prepared(load_world(map_file))

    def use(self, world: World) -> None:
        """Put this map in place of the present one, until the topic brings another."""
        self._world, self._building, self._unread = world, None, None

    def require(self) -> World | None:
        """`world`, but a map that is on offer and not yet here is a Fault: driving without it would be a surprise."""
        world = self.world
        if world is None and self._maps and (self._has_heard or self._node.count_publishers(self._topic)):
            if not self._has_heard:
                self._maps.ask_again()
            raise Fault(self._complaint or f"no map on {self._topic} yet; its publisher has to be transient-local")
        return world

    def advice(self) -> Iterator[str]:
        if self._maps:
            yield wiring.latch_advice(self._node, self._topic)
            yield advice.map_advice(f"the map on {self._topic}", self._info)
            if self._updates is None and self._node.count_publishers(f"{self._topic}_updates"):
                yield f"the changes on {self._topic}_updates are not heard; install map_msgs"


class _Outliner:
    """All that belongs to the worker's thread."""

    def __init__(self, node: Node, explores: bool, free_up_to: int) -> None:
        self._log, self._explores, self._free_up_to = node.get_logger(), explores, free_up_to
        self._map: PatchedMap
        self._content: tuple[object, ...] = ()

    def outline(self, whole: OccupancyGrid | None, patches: list[Any]) -> tuple[World, str] | None:
        """The world and its frame. None if it is as before: mappers publish on a timer, and a world costs a route."""
        if whole is not None:
            self._map = PatchedMap(whole)
        for patch in patches:
            try:
                self._map.patch(patch)
            except InputError as error:
                self._log.warning(f"a patch of the map is ignored: {error}", throttle_duration_sec=5.0)
        before, self._content = self._content, self._map.content
        if self._content == before:
            return None
        return self.prepared(self._map.outlined(self._free_up_to)), self._map.frame

    def prepared(self, world: World) -> World:
        used = world.explorable if self._explores else world
        _ = used.tree, used.has_unknown, world_fingerprint(used)  # all are kept, and made here, off the control thread
        return world


def _updates_of(node: Node, topic: str) -> Mailbox | None:
    try:
        kind = import_module("map_msgs.msg").OccupancyGridUpdate
    except ImportError:
        return None
    return Mailbox(node, kind, f"{topic}_updates", qos.PATCHES)
