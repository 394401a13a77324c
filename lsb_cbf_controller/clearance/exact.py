"""Exact signed clearance between a footprint and a world."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from lsb_cbf_controller.clearance.body import BY_X, VALUE, signed_batch
from lsb_cbf_controller.clearance.fingerprint import fingerprint
from lsb_cbf_controller.clearance.source import Clearances
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World


class ExactClearance:
    """The distance between the body and the nearest obstacle; infinite on an empty, endless plane.

    Any overlap is negative, an obstacle wholly under the body included.
    """

    def __init__(self, world: World, footprint: Footprint) -> None:
        self._world, self._footprint = world, footprint

    @cached_property
    def fingerprint(self) -> str:
        """Names the world and the footprint."""
        return fingerprint(self._world, self._footprint)

    def evaluate(self, poses: Array) -> Clearances:
        """Clearance and its gradient at poses (n, 3)."""
        rows = signed_batch(self._world.tree, self._footprint.packed, np.array(poses, float, order="C").reshape(-1, 3))
        return Clearances(rows[:, VALUE], rows[:, BY_X:])

    def at(self, pose: Pose) -> float:
        """Clearance at one pose."""
        return float(self.evaluate(np.array(pose)).values[0])
