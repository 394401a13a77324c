"""The obstacles that clouds have shown and the map has not. They are kept with their heights, out of scans' reach."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.mover import GIRTH, VX
from lsb_cbf_controller.geometry.planar import length, put
from lsb_cbf_controller.geometry.pose import XY, Array, Pose, X, Y
from lsb_cbf_controller.geometry.tree import COLUMNS, JUMP, morton_code, tree_of_sorted
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.clouds.evidence import weigh_voxels
from lsb_cbf_controller.perception.clouds.hits import HIGH, LOW, VOXEL_COLUMNS, place_hits
from lsb_cbf_controller.perception.clouds.reader import View
from lsb_cbf_controller.perception.evidence import CONFIRMED, EVIDENCE, LAST_HIT, UNCONFIRMED_TICKS
from lsb_cbf_controller.perception.memory import Codes, drop_strays

MAX_VOXELS = 20_000
"""Past this, the farthest are forgotten, until a quarter of the room is free."""
_CELL, _FINEST, _COARSEST = 0.05, 0.01, 0.02
"""A voxel's width in reaches, and the least and the most that this may be in metres."""
_LAYER, _LAYER_BITS = 0.1, 8
"""Metres within which the lower ends of two voxels are one; and the last bits of a code, which count those."""
_CELL_MASK = 2**27 - 1
_LIMBS = 0.3
"""Metres by which a person may stick out of the disc that their legs are tracked by."""


class CloudMemory:
    """Voxels, in the order of their cells' Morton codes and then of their heights."""

    def __init__(self, reach: float) -> None:
        self._cell = min(max(_CELL * reach, _FINEST), _COARSEST)
        self._radius = self._cell / 2
        self.voxels = np.empty((0, VOXEL_COLUMNS))
        self._codes = np.empty(0, np.int64)
        self._merge(self.voxels)

    def trees(self) -> tuple[Array, Array]:
        """Seen from above: the trees of the cells with a confirmed voxel, and of the others."""
        return self._trees

    def tree_without(self, places: Array, within: float) -> Array:
        """A new tree of the confirmed cells that are not within a distance of any of the places (n, 2)."""
        is_kept = np.ones(len(self.voxels), bool)
        for x, y in places.tolist():
            is_kept &= self._distances(Pose(x, y)) > within
        return _tree(self.voxels[is_kept], self._codes[is_kept], self._radius, True)

    def place(self, view: View, tick: int, walls: Array, noise: float, movers: Array) -> Array:
        """The voxels of a view's hits, for a pose with this noise, among `movers` (n, 5) as they were at the time."""
        moving = movers[movers[:, VX:GIRTH].any(axis=1)]
        capsules = np.column_stack([moving[:, XY], moving[:, XY], moving[:, GIRTH] + _LIMBS])
        return place_hits(view, walls, self._radius / 2 + 2 * noise, np.ascontiguousarray(capsules), float(tick))

    def update(self, view: View, fresh: Array, tick: int, pose: Pose, body: Array, wakes: Array) -> None:
        """Take in a view and its placed hits, for a body at `pose`. Movers have just been in the `wakes` (n, 5)."""
        weigh_voxels(view, self.voxels, self._radius, float(tick), wakes)
        drop_strays(self.voxels, float(tick - UNCONFIRMED_TICKS), body, (*pose,))
        self._merge(fresh)
        if len(self.voxels) > MAX_VOXELS:
            kept = 3 * MAX_VOXELS // 4
            self.voxels[np.argpartition(self._distances(pose), kept)[kept:], EVIDENCE] = 0
            self._merge(fresh[:0])

    def move(self, jump: Pose) -> None:
        """Carry the voxels along with a correction of the robot's pose."""
        if len(self.voxels):
            self.voxels[:, XY] = jump.transform(self.voxels[:, XY])
            self._merge(self.voxels[:0])

    def forget(self, pose: Pose, beyond: float, hit_before: float) -> None:
        """Drop what is further than `beyond` metres from a pose, and has not been hit since a tick."""
        self.voxels[(self._distances(pose) > beyond) & (self.voxels[:, LAST_HIT] < hit_before), EVIDENCE] = 0
        self._merge(self.voxels[:0])

    def _distances(self, pose: Pose) -> Array:
        return np.asarray(np.hypot(*(self.voxels[:, XY] - pose.xy).T))

    def _merge(self, fresh: Array) -> None:
        voxels = np.concatenate([self.voxels, fresh])
        codes = _codes_of(voxels, self._cell)
        self.voxels, self._codes = _one_a_voxel(voxels, codes, np.argsort(codes, kind="stable"))
        parts = self.voxels, self._codes, self._radius
        self._trees = _tree(*parts, True), _tree(*parts, False)


@kernel
def _codes_of(voxels: Array, cell: float) -> Codes:
    codes = np.empty(len(voxels), np.int64)
    for k in range(len(voxels)):
        i, j = math.floor(voxels[k, X] / cell) & _CELL_MASK, math.floor(voxels[k, Y] / cell) & _CELL_MASK
        codes[k] = morton_code(i, j) << _LAYER_BITS | int(max(voxels[k, LOW], 0.0) / _LAYER)
    return codes


@kernel
def _one_a_voxel(voxels: Array, codes: Codes, order: Codes) -> tuple[Array, Codes]:
    """Those with evidence, in order. Of those with one code the first stays, with the evidence and heights of all."""
    kept, kept_codes, count = np.empty_like(voxels), np.empty_like(codes), 0
    for k in order:
        if voxels[k, EVIDENCE] <= 0:
            continue
        if count and kept_codes[count - 1] == codes[k]:
            for column in (EVIDENCE, LAST_HIT, HIGH):
                kept[count - 1, column] = max(kept[count - 1, column], voxels[k, column])
            kept[count - 1, LOW] = min(kept[count - 1, LOW], voxels[k, LOW])
        else:
            for column in range(VOXEL_COLUMNS):
                kept[count, column] = voxels[k, column]
            kept_codes[count] = codes[k]
            count += 1
    return kept[:count], kept_codes[:count]


@kernel
def _tree(voxels: Array, codes: Codes, radius: float, confirmed: bool) -> Array:
    """One disc for each cell, which covers the voxels above it."""
    discs, cells, count, k = np.empty((len(voxels), JUMP)), np.empty_like(codes), 0, 0
    while k < len(voxels):
        cell, evidence = codes[k] >> _LAYER_BITS, 0.0
        left, right, bottom, top = np.inf, -np.inf, np.inf, -np.inf
        while k < len(voxels) and codes[k] >> _LAYER_BITS == cell:
            left, right = min(left, voxels[k, X]), max(right, voxels[k, X])
            bottom, top = min(bottom, voxels[k, Y]), max(top, voxels[k, Y])
            evidence, k = max(evidence, voxels[k, EVIDENCE]), k + 1
        if (evidence >= CONFIRMED) == confirmed:
            x, y = (left + right) / 2, (bottom + top) / 2
            put(discs, count, (x, y, x, y, max(radius, length(right - x, top - y))))
            cells[count] = cell
            count += 1
    return tree_of_sorted(discs[:count], cells[:count]) if count else np.empty((0, COLUMNS))
