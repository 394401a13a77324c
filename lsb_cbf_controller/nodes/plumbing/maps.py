"""The map: from a file, from the `map` topic, or none."""

from __future__ import annotations

import zlib
from concurrent.futures import Future, ThreadPoolExecutor

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from lsb_cbf_controller.clearance.fingerprint import world_fingerprint
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.occupancy import occupancy_cells
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.mailbox import LatchedMailbox
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, pose_of


class MapSource:
    """The map in `map_file`, or without one the latest on the `map` topic."""

    def __init__(self, node: Node, map_file: str, frame: str = "map", *, explores: bool = False) -> None:
        """`explores` says that the navigator takes unknown space for free, so that each map is prepared for that."""
        self._node, self._explores = node, explores
        self._world = load_world(map_file) if map_file else None
        self.frame = frame
        """The frame of `world`. A map from the topic names its own."""
        self._unread: OccupancyGrid | None = None
        self._latest: tuple[object, ...] = ()
        self._building: Future[tuple[World, str]] | None = None
        self._complaint = ""
        self._worker = ThreadPoolExecutor(1, "map")
        self._maps = None if map_file else LatchedMailbox(node, OccupancyGrid, "map", qos.LATCHED)
        self._topic = self._maps.subscription.topic_name if self._maps else ""

    def receive(self) -> None:
        """Read the topic. Copying a large map takes tens of milliseconds, so choose the moment."""
        for message, _ in self._maps.take(0.0) if self._maps else ():
            self._store(message)

    @property
    def world(self) -> World | None:
        """A new object whenever the map changes. Maps are outlined on a worker, so reading this never waits."""
        if self._building is not None and self._building.done():
            built, self._building = self._building, None
            try:
                self._world, frame = built.result()
                self.frame = frame or self.frame
            except InputError as error:
                self._complaint = f"the map on {self._topic} cannot be used: {error}"
                self._node.get_logger().error(self._complaint)
        if self._building is None and self._unread is not None:
            self._building, self._unread = self._worker.submit(_outlined, self._unread, self._explores), None
        return self._world

    def require(self) -> World | None:
        """`world`, but a map that is on offer and not yet here is a Fault: driving without it would be a surprise."""
        world = self.world
        if world is None and self._maps and (self._latest or self._node.count_publishers(self._topic)):
            if not self._latest:
                self._maps.ask_again()
            raise Fault(self._complaint or f"no map on {self._topic} yet; its publisher has to be transient-local")
        return world

    def _store(self, message: OccupancyGrid) -> None:
        # Mappers publish on a timer, changed or not, and a new world costs a new route.
        info = message.info
        content = (message.header.frame_id, info.width, info.resolution, info.origin, zlib.crc32(message.data))
        if content != self._latest:
            self._latest, self._unread = content, message


def _outlined(message: OccupancyGrid, explores: bool) -> tuple[World, str]:
    info = message.info
    cells = occupancy_cells(message.data, info.width, info.height)
    # The message rounds the resolution to 32 bits. Undoing that gives the world, and fingerprint, of the map's file.
    world = World.from_grid(cells, float(f"{info.resolution:.7g}"), pose_of(info.origin))
    used = world.explorable if explores else world
    _ = used.tree, used.has_unknown, world_fingerprint(used)  # all are kept, and made here, off the control thread
    return world, frame_name(message.header.frame_id)
