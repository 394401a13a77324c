"""The obstacles that scans have shown and the map has not."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.clearance.body import VALUE, corner_contact
from lsb_cbf_controller.geometry.footprint import LEVER, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import into, put
from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Pose, Triple, X, Y
from lsb_cbf_controller.geometry.tree import COLUMNS, JUMP, morton_code, tree_of_sorted
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.evidence import (
    CONFIRMED,
    EVIDENCE,
    LAST_HIT,
    POINT_COLUMNS,
    UNCONFIRMED_TICKS,
    weigh,
)
from lsb_cbf_controller.perception.index import NO_TREES
from lsb_cbf_controller.perception.lidar import Sweep

MAX_POINTS = 20_000
"""Past this, the farthest quarter is forgotten."""
_CELL = 0.05
"""Reaches."""
_FINEST, _COARSEST = 0.004, 0.02
"""The least and the most that this may be in metres."""
_HALF_SPAN = 2**30

Codes = NDArray[np.int64]


class ObstacleMemory:
    """Small discs, at most one in each cell of a fine grid, kept in the order of their cells' Morton codes."""

    def __init__(self, reach: float) -> None:
        self._cell = min(max(_CELL * reach, _FINEST), _COARSEST)
        self.radius = self._cell / 2
        self.points = np.empty((0, POINT_COLUMNS))
        self._codes = np.empty(0, np.int64)

    def trees(self) -> tuple[Array, Array]:
        """New trees of the confirmed points, and of the others."""
        if not len(self.points):
            return NO_TREES
        return _tree(self.points, self._codes, self.radius, True), _tree(self.points, self._codes, self.radius, False)

    def tree_without(self, places: Array, within: float) -> Array:
        """A new tree of the confirmed points that are not within a distance of any of the places (n, 2)."""
        is_kept = np.ones(len(self.points), bool)
        for x, y in places.tolist():
            is_kept &= self._distances(Pose(x, y)) > within
        return _tree(self.points[is_kept], self._codes[is_kept], self.radius, True)

    def update(self, sweep: Sweep, tick: int, pose: Pose, body: Array, wakes: Array) -> None:
        """Take in a sweep, for a body that is at `pose`. `wakes` are capsules (n, 5) that movers have just been in."""
        fresh = weigh(sweep.beams, sweep.step, self.points, self.radius, float(tick), wakes)[: MAX_POINTS // 4]
        if not (len(fresh) or len(self.points)):
            return
        drop_strays(self.points, float(tick - UNCONFIRMED_TICKS), body, (*pose,))
        if len(self.points) + len(fresh) > MAX_POINTS:
            distances = self._distances(pose)
            self.points[distances >= np.quantile(distances, 0.75), EVIDENCE] = 0
        self._merge(fresh)

    def move(self, jump: Pose) -> None:
        """Carry the points along with a correction of the robot's pose."""
        self.points[:, XY] = jump.transform(self.points[:, XY])
        self._merge(self.points[:0])

    def forget(self, pose: Pose, beyond: float, hit_before: float) -> None:
        """Drop what is further than `beyond` metres from a pose, and has not been hit since a tick."""
        self.points[(self._distances(pose) > beyond) & (self.points[:, LAST_HIT] < hit_before), EVIDENCE] = 0
        self._merge(self.points[:0])

    def _distances(self, pose: Pose) -> Array:
        return np.asarray(np.hypot(*(self.points[:, XY] - pose.xy).T))

    def _merge(self, fresh: Array) -> None:
        points, codes = _with_evidence(self.points, fresh, self._cell)
        # Nearly all are in order already, which a stable sort makes use of.
        self.points, self._codes = _one_a_cell(points, codes, np.argsort(codes, kind="stable"))


@kernel
def drop_strays(points: Array, expired: float, body: Array, pose: Triple) -> None:
    """Take the evidence from points or voxels that were never confirmed, and from those that the body now stands on."""
    cos, sin, rounding = math.cos(pose[YAW]), math.sin(pose[YAW]), body[SIZE, ROUNDING]
    for k in range(len(points)):
        x, y = into(points[k, X] - pose[X], points[k, Y] - pose[Y], cos, sin)
        is_near = x * x + y * y < (body[SIZE, LEVER] + rounding) ** 2
        is_stale = points[k, EVIDENCE] < CONFIRMED and points[k, LAST_HIT] < expired
        if is_stale or (is_near and corner_contact(body, x, y, rounding)[VALUE] < 0):
            points[k, EVIDENCE] = 0.0


@kernel
def _copy(source: Array, row: int, target: Array, to: int) -> None:
    for column in range(POINT_COLUMNS):
        target[to, column] = source[row, column]


@kernel
def _with_evidence(old: Array, fresh: Array, cell: float) -> tuple[Array, Codes]:
    """The points of both that have any, and their cells' codes."""
    points, codes = np.empty((len(old) + len(fresh), POINT_COLUMNS)), np.empty(len(old) + len(fresh), np.int64)
    count = 0
    for source in (old, fresh):
        for k in range(len(source)):
            if source[k, EVIDENCE] > 0:
                i, j = math.floor(source[k, X] / cell) + _HALF_SPAN, math.floor(source[k, Y] / cell) + _HALF_SPAN
                codes[count] = morton_code(i & 2 * _HALF_SPAN - 1, j & 2 * _HALF_SPAN - 1)
                _copy(source, k, points, count)
                count += 1
    return points[:count], codes[:count]


@kernel
def _one_a_cell(points: Array, codes: Codes, order: Codes) -> tuple[Array, Codes]:
    """The points in order. Of those in one cell the first stays, with the best evidence of all."""
    kept, kept_codes, count = np.empty_like(points), np.empty_like(codes), 0
    for k in order:
        if count and kept_codes[count - 1] == codes[k]:
            for column in (EVIDENCE, LAST_HIT):
                kept[count - 1, column] = max(kept[count - 1, column], points[k, column])
        else:
            _copy(points, k, kept, count)
            kept_codes[count] = codes[k]
            count += 1
    return kept[:count], kept_codes[:count]


@kernel
def _tree(points: Array, codes: Codes, radius: float, confirmed: bool) -> Array:
    discs, their_codes, count = np.empty((len(points), JUMP)), np.empty_like(codes), 0
    for k in range(len(points)):
        if (points[k, EVIDENCE] >= CONFIRMED) == confirmed:
            put(discs, count, (points[k, X], points[k, Y], points[k, X], points[k, Y], radius))
            their_codes[count] = codes[k]
            count += 1
    return tree_of_sorted(discs[:count], their_codes[:count]) if count else np.empty((0, COLUMNS))
