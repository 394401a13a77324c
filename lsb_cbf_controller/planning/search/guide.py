"""The search's estimate of the time that is left from a pose."""

from __future__ import annotations

import math
from typing import NamedTuple

from lsb_cbf_controller.geometry.planar import into, length, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.search.field import Lattice, cost_at, downhill
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.limits import turning_time

_HEED = 0.6
"""The share of the time to turn toward the way that is counted. Some of it overlaps with driving."""
_NEAR_ENOUGH = 0.4
"""Radians off the way that the grid cannot tell from none."""


class Guide(NamedTuple):
    """What leads each tree toward the other's root, and the clearance to keep on the way."""

    grid: Lattice
    costs: Array
    """(2, cells): to the goal, and to the start."""
    core: tuple[float, float]
    floor: float
    need: float
    escaped: float
    """The clearance at which a robot that started inside its margin is held to `floor` and `need` again."""


@kernel
def seconds_left(space: Space, guide: Guide, pose: Triple, side: int, root: Triple) -> float:
    """From a pose of the start's tree (side 0) or the goal's (side 1) to the other's root."""
    x, y = into(guide.core[X], guide.core[Y], math.cos(pose[YAW]), -math.sin(pose[YAW]))
    x, y = pose[X] + x, pose[Y] + y
    metres, cell = cost_at(space.tree, guide.grid, guide.costs[side], x, y)
    if metres == math.inf:
        beyond_the_flood = 10 * guide.grid.cell * (guide.grid.rows + guide.grid.columns)
        return (beyond_the_flood + length(pose[X] - root[X], pose[Y] - root[Y])) / space.limits.speed
    u, v = downhill(guide.grid, guide.costs[side], cell)
    off = max(abs(wrapped(math.atan2(v - y, u - x) + side * math.pi - pose[YAW])) - _NEAR_ENOUGH, 0.0)
    return metres / space.limits.speed + _HEED * turning_time(space.limits, off) * min(metres / (4 * space.reach), 1.0)
