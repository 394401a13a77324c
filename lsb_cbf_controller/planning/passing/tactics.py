"""A tactic is a way to drive the next seconds: one pace beside the route, and after a while another.

That covers passing on either side, before or behind, overtaking, waiting, stepping aside and backing off. It steers by
feedback on the route, so the same numbers mean the same thing a tick later.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import into, length, put
from lsb_cbf_controller.geometry.pose import TICK, YAW, Array, Triple, V, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.passing.guide import ALONG, abreast, point_at
from lsb_cbf_controller.robot.aiming import toward_point
from lsb_cbf_controller.robot.arcs import NO_ARC, advance, arc_at, blended, scaled
from lsb_cbf_controller.robot.controls import reachable_in
from lsb_cbf_controller.robot.facts import Limits

PACE, OFFSET, SECONDS, NEXT_PACE, NEXT_OFFSET, TACTIC_COLUMNS = range(6)
"""A pace is a share of the top speed, negative in reverse. An offset is in metres to the left of the route."""
STAGES, TICKS_A_STAGE = 22, 5
STAGE = TICKS_A_STAGE * TICK
_LOOKS_AHEAD = 0.7
"""Seconds of travel, beyond a reach and a half."""
_EFFORT = 0.9
"""The share of the limits that a tactic uses. The rest is for feedback."""
_THERE = 0.15
"""Reaches from its aim, within which the robot stands."""


@kernel
def _wanted(
    limits: Limits, reach: float, guide: Array, pose: Triple, along: float, speed: float, pace: float, offset: float
) -> Triple:
    """The twist that pursues a point on the line beside the route."""
    ahead = math.copysign(1.5 * reach + _LOOKS_AHEAD * abs(speed), pace)
    x, y = point_at(guide, along + ahead, offset)
    gear = math.copysign(1.0, pace)
    forward, aside = into(x - pose[X], y - pose[Y], gear * math.cos(pose[YAW]), gear * math.sin(pose[YAW]))
    way = length(forward, aside) + max(guide[-1, ALONG] - along - ahead, 0.0)
    if pace < 0 and along + ahead < 0:  # Backing off does not end where the route begins.
        forward, way = reach + abs(forward), math.inf
    if not pace or way < _THERE * reach:
        return NO_ARC
    return toward_point(limits, forward, aside, pace, min(math.sqrt(limits.decel * way), way / (2 * STAGE)))


@kernel
def play(
    limits: Limits,
    reach: float,
    guide: Array,
    start: Triple,
    along: float,
    twist: Triple,
    tactic: Array,
    poses: Array,
    twists: Array,
) -> None:
    """Fill in the poses (STAGES, 3) and the twists (STAGES, 3) that a tactic has at the end of each stage."""
    pose = start
    for stage in range(STAGES):
        is_first = (stage + 0.5) * STAGE < tactic[SECONDS]
        pace, offset = (tactic[PACE], tactic[OFFSET]) if is_first else (tactic[NEXT_PACE], tactic[NEXT_OFFSET])
        wanted = _wanted(limits, reach, guide, pose, along, twist[V], pace, offset)
        later = reachable_in(limits, twist, wanted, _EFFORT * STAGE)
        pose = advance(pose, scaled(blended(twist, later, 0.5), STAGE))
        twist, along = later, abreast(guide, along, pose[X], pose[Y])
        put(poses, stage, pose)
        put(twists, stage, twist)


@kernel
def tick_by_tick(twist: Triple, staged: Array, ticks: int) -> Array:
    """The twists (ticks, 3) that lead evenly from a twist through the stages' (STAGES, 3), and keep the last."""
    twists = np.empty((ticks, 3))
    for tick in range(ticks):
        stage = min(tick // TICKS_A_STAGE, STAGES - 1)
        share = min((tick + 1) / TICKS_A_STAGE - stage, 1.0)
        put(twists, tick, blended(arc_at(staged, stage - 1, 0) if stage else twist, arc_at(staged, stage, 0), share))
    return twists
