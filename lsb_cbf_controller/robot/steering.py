"""A car's steering, which is measured as the curvature that it gives. For other bases, all of this changes nothing.

A twist holds the steering as omega / v, which is also how a base reads it, and a zero twist centres the wheels. So a
car that has to turn its wheels before it sets off *inches* on meanwhile, and never counts on steering at rest.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import clipped, put
from lsb_cbf_controller.geometry.pose import FORWARD, OMEGA, TICK, TURN, Array, Triple, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import NO_ARC
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import sharpest_turn, steers

_STANDING = 1e-12
"""m/s. The twist of a car that stands with its wheels still turned has this speed, so that it can say how far."""
_PROMPT = 2 * TICK
"""Seconds of steering that need no slowing down."""
_HEADING_ERROR = 0.004
"""Radians that a car may lose, by rolling on while its wheels turn."""


@kernel
def steering_of(limits: Limits, twist: Triple) -> float:
    """That of a twist or an arc."""
    return clipped(twist[OMEGA] / twist[V], -limits.curvature, limits.curvature) if twist[V] else 0.0


@kernel
def steering_seconds(limits: Limits, twist: Triple, following: Triple) -> float:
    """How long the wheels take to turn from one twist or arc to another."""
    if not steers(limits):
        return 0.0
    return abs(steering_of(limits, following) - steering_of(limits, twist)) / limits.steering_rate


@kernel
def speed_while_steering(limits: Limits, twist: Triple, following: Triple) -> float:
    """The m/s at which the base keeps to a path that changes from one twist's arc to another's at once."""
    seconds = steering_seconds(limits, twist, following)
    if seconds <= _PROMPT:
        return math.inf
    return max(_HEADING_ERROR / (seconds * limits.steering_rate * (seconds - _PROMPT)), limits.inching)


@kernel
def steered_toward(limits: Limits, last: Triple, twist: Triple, aim: Triple) -> Triple:
    """A twist, with the steering that one tick leads to on the way from that of `last` to that of `aim`."""
    if not (steers(limits) and twist[V]):
        return twist
    before, step = steering_of(limits, last), limits.steering_rate * TICK
    return twist[V], twist[V] * clipped(steering_of(limits, aim), before - step, before + step), 0.0


@kernel
def left_standing(limits: Limits, last: Triple) -> Triple:
    """What is left of a twist after a tick of being told to stand."""
    return steered_toward(limits, last, (_STANDING, 0.0, 0.0), NO_ARC) if _is_turned(limits, last) else NO_ARC


@kernel
def _is_turned(limits: Limits, twist: Triple) -> bool:
    return steering_seconds(limits, twist, NO_ARC) > TICK


@kernel
def twists_to_steer(limits: Limits, last: Triple, arc: Triple) -> Array:
    """The twists (n, 3) that turn the wheels for an arc, from where the twist `last` has them."""
    twists = np.empty((math.ceil(steering_seconds(limits, last, arc) / TICK), 3))
    for k in range(len(twists)):
        last = steered_toward(limits, last, (math.copysign(limits.inching, arc[FORWARD]), 0.0, 0.0), arc)
        put(twists, k, last)
    return twists


@kernel
def beyond_lock(limits: Limits, arc: Triple, share: float) -> Triple:
    """Weights on an arc's parts, whose sum is the metres that it is too short for its turn at a share of the lock."""
    if abs(arc[TURN]) <= share * sharpest_turn(limits, arc[FORWARD]):
        return NO_ARC
    return -math.copysign(share, arc[FORWARD]), math.copysign(1 / limits.curvature, arc[TURN]), 0.0
