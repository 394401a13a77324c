"""The pose to drive by: odometry, corrected by laying each scan on the map, on a leash to the localiser.

A localiser is always a few centimetres off, and jumps. While scans lie on the map, this pose has neither fault, so map
and scans agree and nothing moves when the localiser jumps. Otherwise it is the localiser's pose, and what scans have
shown is carried along with each jump: it stays where odometry has it.
"""

from __future__ import annotations

import math

from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.geometry.pose import Array, Pose, wrap
from lsb_cbf_controller.perception.matching import match

LEASH_METRES, LEASH_RADIANS = 0.25, 0.15
"""The most that the scans may move the pose from the localiser's."""
_LEAST_AGREEMENT, _GOOD_AGREEMENT = 0.2, 0.6
"""Shares of a scan's hits that lie on the map."""
_HOLDS_FOR = 20
"""Ticks after a match."""
_NO_JUMP = 1e-6


class Alignment:
    """Call `follow` each tick, and then `lay` for each scan."""

    def __init__(self) -> None:
        self.pose = self._told = Pose()
        self._odometry: Pose | None = None
        self._holds_for = 0

    @property
    def is_on_the_map(self) -> bool:
        """Whether a recent scan has fitted it."""
        return self._holds_for > 0

    def follow(self, here: Estimate) -> Pose | None:
        """Move on by the odometry. After a jump, returns the transform from where things were to where they now are."""
        reckoned = here.pose if self._odometry is None else self.pose.compose(self._odometry.to(here.odometry))
        self._odometry, self._told = here.odometry, here.pose
        self._holds_for -= 1
        if self._holds_for > 0 and self._slack(reckoned) <= 1:
            self.pose = reckoned
            return None
        self.pose, self._holds_for = here.pose, 0
        return here.pose.compose(reckoned.inverse()) if self._slack(reckoned) > _NO_JUMP else None

    def lay(self, beams: Array, walls: Array) -> None:
        """Correct the pose by beams in the base's frame and the tree of a map."""
        told = (*self._told,)
        found, agreement = match(beams, walls, (*self.pose,), told)
        if agreement < _GOOD_AGREEMENT and self._slack(self.pose) > 0.2:  # Odometry may have slipped.
            other, its_agreement = match(beams, walls, told, told)
            if its_agreement > 1.2 * agreement:
                found, agreement = other, its_agreement
        if agreement >= _LEAST_AGREEMENT and self._slack(Pose(*found)) <= 0.9:
            self.pose, self._holds_for = Pose(*found), _HOLDS_FOR

    def _slack(self, pose: Pose) -> float:
        """The share of the leash that a pose uses."""
        told = self._told
        return max(math.dist(pose.xy, told.xy) / LEASH_METRES, abs(wrap(pose.yaw - told.yaw)) / LEASH_RADIANS)
