"""What beams with no return mean.

Drivers write the same for open space as for black cloth, a covered window or a dead unit. So a silent beam shows free
space only where nothing known should have returned it. What was known in a mover's wake may have been the mover.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.clearance.points import ray
from lsb_cbf_controller.geometry.grid import UNKNOWN
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import COS, FROM_X, FROM_Y, KIND, NOTHING, PASSES, RANGE, SILENT, SIN
from lsb_cbf_controller.perception.evidence import is_in_a_wake

_DROPOUT = 2
"""So few silent beams in a row are a dropout."""
_SURELY_WITHIN = 3.0
"""Metres. A known thing that is this near returns a beam that works."""
_COVERED_SECTOR = 0.25
"""The share of its beams that a lidar misses known things with, from which none of those beams is believed."""
_BLIND_RATIO, _BLIND_SHARE = 3, 0.03
"""A lidar is blind when its misses are so many times its returns, and at least this share of its beams; or when
nothing returns, and fewer than that say anything at all."""


def judge_silence(beams: Array, tree: Array, world: World, trusted: float, wakes: Array) -> bool:
    """Cut the silent beams to what they show, and say whether the lidar is blind. It sees `trusted` metres."""
    missed, returns = _cut_at_known_things(beams, tree, trusted, wakes)
    if not len(missed):
        return not returns and int((beams[:, KIND] != NOTHING).sum()) < _BLIND_SHARE * len(beams)
    if (grid := world.grid) is not None:  # The rim of what a map has seen is no wall.
        rows = beams[missed]
        ends = rows[:, FROM_X:COS] + rows[:, COS:RANGE] * (rows[:, RANGE, None] + grid.resolution / 2)
        missed = missed[grid.values_at(ends) != UNKNOWN]
    is_covered = len(missed) > _COVERED_SECTOR * len(beams)
    beams[missed if is_covered else missed[beams[missed, RANGE] < _SURELY_WITHIN], KIND] = NOTHING
    return len(missed) > max(_BLIND_RATIO * returns, _BLIND_SHARE * len(beams))


@kernel
def _cut_at_known_things(beams: Array, tree: Array, trusted: float, wakes: Array) -> tuple[NDArray[np.int64], int]:
    """The silent beams that should have hit something, and how many beams did return."""
    missed, count = np.empty(len(beams), np.int64), 0
    returns = run = 0
    for k in range(len(beams) + 1):
        if k < len(beams) and beams[k, KIND] == SILENT:
            run += 1
            continue
        returns += k < len(beams) and beams[k, KIND] >= PASSES
        for silent in range(k - run, k):
            if run <= _DROPOUT < len(beams):
                beams[silent, KIND] = NOTHING
                continue
            x, y, cos, sin = beams[silent, FROM_X], beams[silent, FROM_Y], beams[silent, COS], beams[silent, SIN]
            distance = ray(tree, x, y, math.atan2(sin, cos), trusted)
            if distance < trusted and not is_in_a_wake(wakes, x + distance * cos, y + distance * sin):
                beams[silent, RANGE], missed[count] = distance, silent
                count += 1
        run = 0
    return missed[:count], returns
