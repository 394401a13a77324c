"""The obstacles that scans have shown and the map has not."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.pose import XY, Array, Pose, X, Y
from lsb_cbf_controller.geometry.tree import COLUMNS, morton_codes, tree_of_sorted
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import Beams, Mask, still_there

MAX_POINTS = 20_000
"""Past this, the farthest quarter is forgotten."""
_CELL = 0.05
"""Reaches."""
_FINEST, _COARSEST = 0.004, 0.02
"""The least and the most that this may be in metres."""
_HALF_SPAN = 2**30


class ObstacleMemory:
    """Small discs, at most one in each cell of a fine grid, kept in the order of their cells' Morton codes."""

    def __init__(self, reach: float) -> None:
        self._cell = min(max(_CELL * reach, _FINEST), _COARSEST)
        self.radius = self._cell / 2
        self._codes = np.empty(0, np.int64)
        self._discs = np.empty((0, 5))
        self.tree: Array = np.empty((0, COLUMNS))
        """A new array after each change, so the planner's thread can keep an old one."""

    @property
    def points(self) -> Array:
        """The discs' centres (n, 2)."""
        return self._discs[:, XY]

    def update(self, beams: Beams, on_map: Mask, points: Array) -> None:
        """Forget what the beams went through, and remember new points (n, 2)."""
        kept = still_there(beams, on_map, self._discs, self.radius)
        if len(kept) > MAX_POINTS - min(len(points), MAX_POINTS // 4):
            distances = np.hypot(*(self.points - (beams.x, beams.y)).T)
            kept &= distances < np.quantile(distances, 0.75)
        self._replace(kept, points[: MAX_POINTS // 4])

    def move(self, jump: Pose) -> None:
        """Carry the points along with a correction of the robot's pose."""
        self._replace(np.zeros(len(self._codes), bool), jump.transform(self.points))

    def forget_beyond(self, pose: Pose, distance: float) -> None:
        """Keep only what is near."""
        self._replace(np.hypot(*(self.points - pose.xy).T) <= distance, np.empty((0, 2)))

    def _replace(self, kept: Mask, points: Array) -> None:
        fresh = morton_codes((np.floor(points / self._cell).astype(np.int64) + _HALF_SPAN) % (2 * _HALF_SPAN))
        order = np.argsort(fresh)
        self._codes, self._discs = _merged(self._codes, self._discs, kept, fresh[order], points[order], self.radius)
        self.tree = tree_of_sorted(self._discs, self._codes) if len(self._codes) else np.empty((0, COLUMNS))


@kernel
def _merged(
    codes: NDArray[np.int64],
    discs: Array,
    kept: Mask,
    fresh: NDArray[np.int64],
    points: Array,
    radius: float,
) -> tuple[NDArray[np.int64], Array]:
    """The kept discs, and a new one for each point whose cell is empty. Both come sorted, and so does the result."""
    all_codes, all_discs = np.empty(len(codes) + len(fresh), np.int64), np.empty((len(codes) + len(fresh), 5))
    old = new = count = 0
    while old < len(codes) or new < len(fresh):
        if new == len(fresh) or (old < len(codes) and codes[old] <= fresh[new]):
            wanted, code, x, y, old = kept[old], codes[old], discs[old, X], discs[old, Y], old + 1
        else:
            wanted, code, x, y, new = True, fresh[new], points[new, X], points[new, Y], new + 1
        if wanted and not (count and all_codes[count - 1] == code):
            for column, value in enumerate((x, y, x, y, radius)):
                all_discs[count, column] = value
            all_codes[count], count = code, count + 1
    return all_codes[:count], all_discs[:count]
