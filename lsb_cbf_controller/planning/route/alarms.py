"""Notices when new obstacles spoil a route."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.clearance.sweep import sweep
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.route.knots import FLOOR, knot_arc
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import pose_at

_PLENTY = 0.25
"""Reaches of room. A route that keeps half of this needs no replan, however much more it had."""


@kernel
def alarm_levels(space: Space, knots: Array) -> Array:
    """For each arc, the clearance at which half of its room is gone."""
    levels = np.empty(len(knots) - 1)
    for k in range(len(levels)):
        floor, cap = knots[k, FLOOR], knots[k, FLOOR] + _PLENTY * space.reach
        clearance = sweep(space.tree, space.body, pose_at(knots, k), knot_arc(knots, k), cap)
        levels[k] = min(clearance - 1e-6, (floor + clearance) / 2)
    return levels


@kernel
def first_alarm(tree: Array, body: Array, knots: Array, levels: Array, first: int, end: int) -> int:
    """The first arc in a range that is below its level, or -1."""
    for k in range(first, min(end, len(levels))):
        if levels[k] > 0 and sweep(tree, body, pose_at(knots, k), knot_arc(knots, k), levels[k]) < levels[k]:
            return k
    return -1
