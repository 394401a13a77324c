"""A mapper's latest whole map, with the patches that it has sent since."""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.occupancy import occupancy_cells
from lsb_cbf_controller.geometry.grid import FREE
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, pose_of, stamp_of


class PatchedMap:
    """It takes over the message's cells, and writes to them."""

    def __init__(self, message: OccupancyGrid) -> None:
        self.frame, self._stamp = frame_name(message.header.frame_id), stamp_of(message.header)
        self._info, self._values = message.info, np.asarray(message.data)

    @property
    def content(self) -> tuple[object, ...]:
        """Equal for equal maps."""
        info = self._info
        return self.frame, info.width, info.height, info.resolution, info.origin, zlib.crc32(self._values.data)

    def patch(self, update: Any) -> None:
        """Take in a `map_msgs/OccupancyGridUpdate`. One from before the whole map is in that already."""
        if 0 < stamp_of(update.header) < self._stamp:
            return
        x, y, width, height, info = update.x, update.y, update.width, update.height, self._info
        if frame_name(update.header.frame_id) not in ("", self.frame):
            raise InputError(f"it is not in the map's frame, '{self.frame}'")
        if not (0 <= x <= info.width - width and 0 <= y <= info.height - height):
            raise InputError("it reaches off the map; send the whole map when that grows")
        if len(update.data) != width * height or len(self._values) != info.width * info.height:
            raise InputError("give one value a cell")
        cells = self._values.reshape(info.height, info.width)
        cells[y : y + height, x : x + width] = np.asarray(update.data).reshape(height, width)

    def outlined(self, free_up_to: int) -> World:
        info, values = self._info, self._values
        values = np.where((values > 0) & (values <= free_up_to), np.int8(FREE), values)
        cells = occupancy_cells(values, info.width, info.height)
        # The message rounds the resolution to 32 bits. Undoing that gives the fingerprint of the map's file.
        return World.from_grid(cells, float(f"{info.resolution:.7g}"), pose_of(info.origin))
