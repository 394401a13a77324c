"""Kernels that put together and verify a whole motion, given as twists (n, 3), a tick each."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import point_travel
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import OMEGA, SIDE, TICK, Array, Triple, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import advance, arc_at, blended
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.stops import stop_on_arc

_NEGLIGIBLE = 0.005
"""A doubt about a turn, as its share, or about a delay, in seconds, that is not worth a sweep."""


@kernel
def continued(plan: Array, reference: Array) -> Array:
    """A plan, and then the rest of the reference; nothing for a plan that is empty or not finite."""
    path = np.empty((max(len(plan), len(reference)) if len(plan) else 0, 3))
    for k in range(len(path)):
        twist = arc_at(plan if k < len(plan) else reference, k, 0)
        if k < len(plan) and not math.isfinite(sum(twist)):
            return path[:0]
        put(path, k, twist)
    return path


@kernel
def stop_toward(limits: Limits, last: Triple, stop: Array, path: Array, share: float) -> Array:
    """The command that can follow `last`, a share of the way from a stop's first twist to a path's; and its stop."""
    return stop_on_arc(limits, reachable(limits, last, blended(arc_at(stop, 0, 0), arc_at(path, 0, 0), share)))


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
