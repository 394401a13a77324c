"""How this base traces a curve that it is given: the heading that it has on it, and how it gets onto it."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Triple, X, Y, wrap
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.joins import biarc, glide
from lsb_cbf_controller.robot.limits import slides, steers

_STRAIGHT_ON = 0.15
"""Radians that are mended while driving, rather than on the spot."""


def poses_on(points: Array, gear: float) -> Array:
    """The poses (n, 3) along evenly spaced points (n, 2), forward (gear 1) or in reverse (gear -1)."""
    steps = gear * np.gradient(points, axis=0, edge_order=min(len(points) - 1, 2))  # type: ignore[call-overload]
    return np.column_stack([points, np.unwrap(np.arctan2(steps[:, Y], steps[:, X]))])


def corner_poses(pose: Array, yaw: float, step: float) -> Array:
    """The poses (n, 3) after `pose`, at most `step` radians apart, that take up another heading at a corner."""
    turn = wrap(yaw - pose[YAW])
    count = math.ceil(abs(turn) / step - 1e-6)
    return np.column_stack([np.tile(pose[XY], (count, 1)), pose[YAW] + turn * np.arange(1, count + 1) / max(count, 1)])


def merging_arcs(limits: Limits, start: Triple, yaw: float, end: Triple, gear: float) -> Array | None:
    """Arcs (n, 3) onto a curve that has `yaw` beside the start, and which they join at `end`; None if none do."""
    turn = wrap(yaw - start[YAW])
    turn *= abs(turn) > _STRAIGHT_ON and not steers(limits)
    turned = (start[X], start[Y], start[YAW] + turn)
    arcs = np.array([(0.0, turn, 0.0), *(glide(turned, end, 0) if slides(limits) else biarc(turned, end, gear))])
    return arcs if np.isfinite(arcs).all() else None
