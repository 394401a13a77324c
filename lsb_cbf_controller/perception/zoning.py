"""Zones as the robot heeds them: those to keep out of as a tree of fences, and slow ones as a speed to keep below."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.affinity import translate

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.perception.carving import shift_to_free, standing_room

_NO_CIRCLES = np.empty((0, 3))
_NEAR = 0.05
"""Metres from a slow zone within which the body counts as in it, as the robot is never quite on its way."""


class Fences:
    """The outlines of the keep-out zones, which are obstacles like any other to the planner and the guard.

    A localiser's jump can put the body over one. That zone is then set back, whole, so that the robot can leave it but
    not cross it. A zone that the robot is deep in is lifted, so that someone can steer it out; no goal is driven to.
    """

    def __init__(self, footprint: Footprint, zones: Sequence[Zone]) -> None:
        self._footprint = footprint
        self._areas = shapely.get_parts(shapely.union_all([zone.area for zone in zones if not zone.max_speed]))
        self.tree = self._whole = _tree_of(self._areas)
        self.is_trespassing = False
        """Whether the robot is deep in a zone."""

    def follow(self, pose: Pose, margin: float) -> bool:
        """Give way to a body that is over a zone, until it has left. Says whether the tree has changed."""
        if not len(self._whole):
            return False
        body = self._footprint.packed
        if self.tree is not self._whole and signed(self._whole, body, (*pose,))[VALUE] > margin:
            self.tree, self.is_trespassing = self._whole, False
            return True
        if signed(self.tree, body, (*pose,))[VALUE] > 0:
            return False
        room = standing_room(self._footprint, pose).buffer(margin, join_style="mitre")
        is_touched = shapely.intersects(self._areas, room)
        touched = shapely.union_all(self._areas[is_touched])
        set_back = translate(touched, *shift_to_free(touched, room, pose.yaw, self._footprint.reach / 2 + margin))
        self.is_trespassing = set_back.intersects(room)
        self.tree = _tree_of([*self._areas[~is_touched], *([] if self.is_trespassing else [set_back])])
        return True


class SlowZones:
    """The zones that limit the speed."""

    def __init__(self, footprint: Footprint, zones: Sequence[Zone]) -> None:
        self._footprint, slow = footprint, [zone for zone in zones if zone.max_speed]
        self.exist = bool(slow)
        self._speeds = np.array([zone.max_speed for zone in slow])
        self._index = shapely.STRtree([zone.area for zone in slow])

    def are_within(self, pose: Pose, metres: float) -> bool:
        """Whether the body may be in one before it has gone so far."""
        distance = metres + self._footprint.reach + _NEAR
        return len(self._index.query(shapely.Point(pose.xy), "dwithin", distance)) > 0

    def top_speed(self, poses: Array, decel: float, spare: float) -> float:
        """The speed from which braking along poses (n, 3) meets each zone's limit, `spare` metres before it."""
        corners = self._footprint.outline @ [1, 1j] * np.exp(1j * poses[:, YAW, None])
        bodies = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1) + poses[:, None, XY])
        which, zones = self._index.query(bodies, "dwithin", _NEAR)
        to_the_pose_before = np.cumsum([0.0, 0.0, *np.hypot(*np.diff(poses[:, XY], axis=0).T)])
        room = np.maximum(to_the_pose_before[which] - spare, 0.0)
        return float(np.sqrt(self._speeds[zones] ** 2 + 2 * decel * room).min(initial=math.inf))


def _tree_of(areas: Sequence[shapely.Geometry]) -> Array:
    return World.of_area(None, shapely.union_all(areas), _NO_CIRCLES).tree
