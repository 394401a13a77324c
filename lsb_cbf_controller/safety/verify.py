"""Kernels that verify a whole motion, given as twists (n, 3), a tick each."""

from __future__ import annotations

from lsb_cbf_controller.clearance.body import point_travel
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import OMEGA, SIDE, TICK, Array, Triple, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import advance

_NEGLIGIBLE = 0.005
"""A doubt about a turn, as its share, or about a delay, in seconds, that is not worth a sweep."""


@kernel
def is_safe(
    tree: Array, body: Array, pose: Triple, clearance: float, twists: Array, floor: float, doubt: Triple
) -> bool:
    """Whether a body that has `clearance` at `pose` keeps `floor` as meant, and half of it at the ends of a `Doubt`."""
    if not _is_clear(tree, body, pose, clearance - floor, twists, floor, 1.0, 0.0):
        return False
    least_turn, most_turn, delay = doubt
    for turn_share in (least_turn, most_turn):
        differs = abs(turn_share - 1) > _NEGLIGIBLE or delay > _NEGLIGIBLE
        if differs and not _is_clear(tree, body, pose, clearance - floor / 2, twists, floor / 2, turn_share, delay):
            return False
    return True


@kernel
def _is_clear(
    tree: Array, body: Array, pose: Triple, room: float, twists: Array, floor: float, turn_share: float, delay: float
) -> bool:
    """Whether `floor` is kept at every moment, from a pose that has `room` above it."""
    if not room >= 0:
        return False
    for k in range(len(twists)):
        seconds = TICK if k else TICK + delay
        arc = twists[k, V] * seconds, twists[k, OMEGA] * seconds * turn_share, twists[k, SIDE] * seconds
        # Inside the safety ball around the first pose, no sweep is needed.
        room -= point_travel(body, arc)
        if not room >= 0 and not arc_is_clear(tree, body, pose, arc, floor):
            return False
        pose = advance(pose, arc)
    return True
