"""What the robot knows about the space around it: its map, and what its scans add."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.clearance.fingerprint import fingerprint
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.tree import COLUMNS
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.beams import beams_of, sort_hits
from lsb_cbf_controller.perception.memory import MAX_POINTS, ObstacleMemory
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.seen import SeenSpace
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import free_time
from lsb_cbf_controller.situation import Obstacles

_ALL_ROUND = math.radians(300)
CRAWL = 0.2
"""The share of its speed at which a robot may go where the map is free but the lidar has not looked."""


class Surroundings:
    """One tree of the map's obstacles and the scanned ones, and where the lidar has looked."""

    def __init__(self, robot: Robot, world: World | None, *, lidar: bool) -> None:
        self._robot, self._lidar = robot, lidar
        self._memory, self._seen = ObstacleMemory(robot.footprint.reach), SeenSpace(robot)
        self.has_looked, self.sees_behind = False, True
        self._rows = np.empty((0, COLUMNS))
        self._measured_at: Pose | None = None
        self._clearance = math.nan
        self.set_world(world)

    def set_world(self, world: World | None) -> None:
        """Use another map, or none."""
        self.has_map, self.world = world is not None, world or World()
        self.fingerprint = fingerprint(self.world, self._robot.footprint)
        # Spare rows after the map's take the scanned tree, so that a scan costs the same on any size of map.
        # They are used again for a mapper's next map, as fresh memory takes several times as long to fill.
        mapped = self.world.tree
        if len(self._rows) < (needed := len(mapped) + 3 * MAX_POINTS * self._lidar):
            self._rows = np.empty((2 * needed, COLUMNS))
        self._rows[: len(mapped)] = mapped
        self._join()

    @property
    def obstacles(self) -> Obstacles:
        """All that is known to be in the way."""
        return Obstacles(self.tree, self.scanned, self.fingerprint)

    def update(self, here: Estimate, scan: Scan | None) -> None:
        """One tick on."""
        if here.jump is not None:
            self._move(here.jump)
        if scan is not None:
            self.observe(here.pose, here.noise, scan)

    def clearance(self, pose: Pose) -> float:
        """Exact clearance. It is measured once for a pose, however often a step asks."""
        if pose != self._measured_at:
            self._measured_at = pose
            self._clearance = signed(self.tree, self._robot.footprint.packed, (*pose,))[VALUE]
        return self._clearance

    def is_known(self, pose: Pose, twists: Array) -> bool:
        """Whether twists (n, 2) from a pose stay in space that is known to be free."""
        if self.first_unseen(rollout((*pose,), twists)) == len(twists):
            return True
        return self.has_map and self.has_looked and free_time(self._robot.limits, *twists[0].tolist()) <= CRAWL

    def observe(self, pose: Pose, noise: float, scan: Scan) -> None:
        """Take in a scan. `noise` is the pose's, in metres."""
        if not self._lidar:
            raise InputError("a scan was given to a navigator without a lidar; make it with lidar=True")
        base, footprint = pose.compose(scan.taken_at), self._robot.footprint
        beams = beams_of(scan, base)
        if not (
            len(beams.free)
            and beams.step
            and math.isfinite(beams.x + beams.y + beams.first + beams.step + beams.free.sum())
        ):
            return
        if not self.has_looked:
            self._seen.restart(pose)
        self.has_looked, self.sees_behind = True, len(beams.free) * abs(beams.step) >= _ALL_ROUND
        explained = self._memory.radius / 2 + 2 * noise
        self._memory.update(beams, *sort_hits(beams, self.world.tree, footprint.packed, (*base,), explained))
        self._seen.add(beams)
        self._join()

    def _move(self, jump: Pose) -> None:
        """The pose was corrected: what the scans showed moves with it."""
        if self._lidar:
            self._memory.move(jump)
            self.has_looked = False
            self._join()

    def forget(self) -> None:
        """Drop all that scans have shown."""
        self._memory, self.has_looked = ObstacleMemory(self._robot.footprint.reach), False
        self._join()

    def forget_far_from(self, pose: Pose) -> None:
        """Drop what is out of reach, so that a way that was blocked gets another look."""
        self._memory.forget_beyond(pose, 3 * self._robot.footprint.reach)
        self._seen.restart(pose)
        self._join()

    def first_unseen(self, poses: Array) -> int:
        """The first of the poses (n, 3) that a lidar should have seen to be free, and has not; n if none."""
        if not self._lidar:
            return len(poses)
        return self._seen.first_unseen(poses) if self.has_looked else 0

    def _join(self) -> None:
        mapped, self.scanned = len(self.world.tree), self._memory.tree
        self.tree = self._rows[: mapped + len(self.scanned)]
        self.tree[mapped:] = self.scanned
        self._measured_at = None
