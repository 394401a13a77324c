"""The map as the robot uses it: the one that it was given, less what it has found to be untrue."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.carving import AROUND, carved, standing_room
from lsb_cbf_controller.perception.clearing import Sightings

_SWEEPS_KEPT = 12


class Chart:
    """Only a robot with a lidar amends its map."""

    def __init__(self, footprint: Footprint, *, allow_unknown: bool) -> None:
        self._footprint, self._allow_unknown = footprint, allow_unknown
        self._stood_at: Pose | None = None
        """Where the robot stood on something that the map draws."""
        self._latest: tuple[Array, ...] = ()
        self._earlier: deque[Array] = deque(maxlen=_SWEEPS_KEPT)
        self._kept_at = self._seen_from = Pose(math.inf, math.inf)
        self._given = self.world = World()
        self.exists = False

    def set_world(self, world: World | None) -> None:
        """Use another map, or none."""
        self.exists, given = world is not None, world or World()
        self._given = given.explorable if self._allow_unknown else given
        if self._has_left(self._seen_from):
            self._stood_at = None
        self.world = carved(self._given, self._footprint, self._stood_at) if self._stood_at else self._given

    def note(self, sweeps: Sequence[Array], pose: Pose) -> None:
        """Keep the latest beams, and some from each reach of the way here."""
        self._latest, self._seen_from = tuple(sweeps), pose
        if math.dist(pose.xy, self._kept_at.xy) > self._footprint.reach:
            self._earlier.extend(sweeps)
            self._kept_at = pose

    def forget_sweeps(self) -> None:
        """They no longer lie where they did."""
        self._latest = ()
        self._earlier.clear()

    def sightings(self, pose: Pose) -> Sightings | None:
        """What may free unknown cells, for a robot at `pose`; None if there are none."""
        if not (self._latest and self.world.has_unknown):
            return None
        return Sightings((*self._earlier, *self._latest), standing_room(self._footprint, pose))

    def stand_at(self, pose: Pose) -> bool:
        """Make room for a robot at rest, and take back the room made elsewhere. Says whether room was made."""
        if self._has_left(pose):
            self._stood_at, self.world = None, self._given
        if self._has_room(self.world, pose):
            return False
        roomy = carved(self._given, self._footprint, pose)
        if roomy is self._given or not self._has_room(roomy, pose):
            return False
        self._stood_at, self.world = pose, roomy
        return True

    def _has_left(self, pose: Pose) -> bool:
        """Whether a robot at this pose is clear of the place where room was made."""
        far = (AROUND + 1) * self._footprint.reach
        return self._stood_at is not None and math.dist(pose.xy, self._stood_at.xy) > far

    def _has_room(self, world: World, pose: Pose) -> bool:
        return signed(world.tree, self._footprint.packed, (*pose,))[VALUE] > 0
