"""The trees that the kernels read, in one array: the map's, the confirmed points', and the other points'."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.clearance.fingerprint import fingerprint
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.tree import COLUMNS
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.situation import Obstacles


class ObstacleIndex:
    """Spare rows after the map's take the scanned trees, so that a scan costs the same on any size of map."""

    obstacles: Obstacles

    def __init__(self, footprint: Footprint, world: World, spare_rows: int) -> None:
        self._footprint, self._spare_rows = footprint, spare_rows
        self._rows = self._confirmed = self._unconfirmed = np.empty((0, COLUMNS))
        self._measured_at: Pose | None = None
        self._clearance = math.nan
        self._adopt(world)

    def set_world(self, world: World) -> None:
        """Use this map."""
        if world is not self._world:
            self._adopt(world)

    def set_scanned(self, confirmed: Array, unconfirmed: Array) -> None:
        """Use these trees. They are never written to, so the planner's thread can keep an old one."""
        self._confirmed, self._unconfirmed = confirmed, unconfirmed
        mapped = len(self._world.tree)
        known = mapped + len(confirmed)
        suspected = self._rows[: known + len(unconfirmed)]
        suspected[mapped:known], suspected[known:] = confirmed, unconfirmed
        self.obstacles = Obstacles(suspected[:known], confirmed, suspected, self._fingerprint)
        self._measured_at = None

    def clearance(self, pose: Pose) -> float:
        """Exact clearance among all three. It is measured once for a pose, however often a step asks."""
        if pose != self._measured_at:
            self._measured_at = pose
            self._clearance = signed(self.obstacles.suspected, self._footprint.packed, (*pose,))[VALUE]
        return self._clearance

    def _adopt(self, world: World) -> None:
        self._world, self._fingerprint = world, fingerprint(world, self._footprint)
        # The rows are used again for a mapper's next map, as fresh memory takes several times as long to fill.
        if len(self._rows) < (needed := len(world.tree) + self._spare_rows):
            self._rows = np.empty((2 * needed, COLUMNS))
        self._rows[: len(world.tree)] = world.tree
        self.set_scanned(self._confirmed, self._unconfirmed)
