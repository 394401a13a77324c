"""The trees that the kernels read, in one array: the map's, what is confirmed, the fences, and what is not yet."""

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

Trees = tuple[Array, Array]
"""Of what a memory has confirmed, and of the rest."""
NO_TREES = np.empty((0, COLUMNS)), np.empty((0, COLUMNS))


class ObstacleIndex:
    """Spare rows after the map's take the scanned trees, so that a scan costs the same on any size of map."""

    obstacles: Obstacles
    in_the_plane: Array
    """The tree of what a planar lidar should see: all that is confirmed, less what only clouds have shown."""
    sensed: Array
    """The tree of what scans and clouds have confirmed, without the fences."""

    def __init__(self, footprint: Footprint, world: World, spare_rows: int) -> None:
        self._footprint, self._spare_rows = footprint, spare_rows
        self._rows = self._fences = np.empty((0, COLUMNS))
        self._of_scans = self._of_clouds = NO_TREES
        self._measured_at: Pose | None = None
        self._clearance = math.nan
        self._adopt(world)

    def set_world(self, world: World) -> None:
        """Use this map."""
        if world is not self._world:
            self._adopt(world)

    def set_fences(self, fences: Array) -> None:
        """Use this tree of keep-out zones."""
        self._fences = fences
        self._adopt(self._world)

    def set_scanned(self, of_scans: Trees, of_clouds: Trees) -> None:
        """Use these trees. The confirmed ones are copied once more, so that the planner's thread can keep them."""
        if of_scans is not self._of_scans or of_clouds is not self._of_clouds:
            self._of_scans, self._of_clouds = of_scans, of_clouds
            self._lay_out()

    def _lay_out(self) -> None:
        of_scans, of_clouds = self._of_scans, self._of_clouds
        ends = [len(self._world.tree)]
        for tree in (of_scans[0], of_clouds[0], self._fences, of_scans[1], of_clouds[1]):
            ends.append(ends[-1] + len(tree))
            self._rows[ends[-2] : ends[-1]] = tree
        mapped, planar, sensed, known, _, suspected = ends
        rows = self._rows
        self.in_the_plane = rows[:planar]
        self.obstacles = Obstacles(rows[:known], rows[mapped:known].copy(), rows[:suspected], self._fingerprint)
        self.sensed = self.obstacles.scanned[: sensed - mapped]
        self._measured_at = None

    def clearance(self, pose: Pose) -> float:
        """Exact clearance among them all. It is measured once for a pose, however often a step asks."""
        if pose != self._measured_at:
            self._measured_at = pose
            self._clearance = signed(self.obstacles.suspected, self._footprint.packed, (*pose,))[VALUE]
        return self._clearance

    def _adopt(self, world: World) -> None:
        self._world, self._fingerprint = world, fingerprint(world, self._footprint)
        # The rows are used again for a mapper's next map, as fresh memory takes several times as long to fill.
        if len(self._rows) < (needed := len(world.tree) + len(self._fences) + self._spare_rows):
            self._rows = np.empty((2 * needed, COLUMNS))
        self._rows[: len(world.tree)] = world.tree
        self._lay_out()
