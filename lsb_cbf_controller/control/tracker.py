"""The default controller: the N-step relaxed DHOCBF along the reference."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import BY_X, BY_Y, BY_YAW, VALUE
from lsb_cbf_controller.clearance.source import ClearanceFeed
from lsb_cbf_controller.control.balls import BallSource
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.control.nlp import HORIZON, Nlp
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.planar import into, length, put, wrapped
from lsb_cbf_controller.geometry.pose import OMEGA, TICK, YAW, Array, Pair, Triple, V, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import reachable, speed_gain
from lsb_cbf_controller.situation import Situation

_SMALLEST_BALL = 0.004
"""Reaches. A ball that shrank to nothing would hold the plan where it is, for ever."""
_REWARD = 0.03
"""The share of its radius by which the reward would move a ball's centre, were nothing else to pull."""
_REWARDED_BELOW = 0.3
"""Reaches of room."""
_SETTLING_REACHES, _SETTLING_SECONDS = 0.6, 0.35
"""A sideways error decays over this many reaches or this many seconds of travel, whichever is longer."""


class Tracker:
    """Centres a ball on each stage of its last plan, and solves the NLP within them."""

    def __init__(self, footprint: Footprint, feed: ClearanceFeed | None = None, horizon: int = HORIZON) -> None:
        self._reach, self._horizon = footprint.reach, horizon
        self._units = np.array([TICK / footprint.reach, TICK])
        self._nlp = Nlp(footprint.lever / footprint.reach, horizon)
        self._balls = BallSource(footprint, feed)
        self._shifted: tuple[Array, Array] | None = None

    def propose(self, situation: Situation) -> Proposal:
        """The plan for the next `horizon` ticks."""
        pose, twist = (*situation.pose,), (*situation.twist,)
        limits, nlp = situation.limits, self._nlp
        shifted = self._shifted if situation.is_continued else None
        last_twists, centres = shifted or (situation.twists[: self._horizon], None)
        guess, bounds = _feasible(limits, twist, last_twists)
        expected = rollout(pose, guess)
        balls = self._balls.measure(
            expected if centres is None else centres, situation.obstacles, situation.movers, situation.floor
        )
        _fill(nlp.stages, pose, self._reach, situation.poses, situation.twists, expected, balls.centres, balls.rooms)
        nlp.guess[:] = guess * self._units
        lowest, highest, fall, rise = bounds * self._units
        nlp.limit(lowest, highest, fall[:-1], rise[:-1])
        twists = nlp.solve() / self._units
        extended, poses = _extended(limits, pose, twists, situation.twists)
        self._shifted = (extended[1:], poses[1:]) if math.isfinite(poses.sum()) else None
        if self._shifted:
            _, centres = self._shifted
            self._balls.prefetch(centres, situation.obstacles)
        drawn = np.column_stack([balls.centres, np.maximum(balls.rooms[:, VALUE], 0.0)])
        return Proposal(twists, poses[:-1], drawn, balls.learned, balls.reason)


@kernel
def _feasible(limits: Limits, twist: Pair, wanted: Array) -> tuple[Array, Array]:
    """The allowed twists (n, 2) nearest to `wanted`; and the bounds (4, n, 2) in the order of `Nlp.limit`."""
    guess, bounds = np.empty_like(wanted), np.empty((4, len(wanted), 2))
    low = high = twist
    for k in range(len(wanted)):
        twist = reachable(limits, twist, wanted[k, V], wanted[k, OMEGA])
        low = reachable(limits, low, -np.inf, -np.inf)
        high = reachable(limits, high, np.inf, np.inf)
        fall = (-speed_gain(limits, -twist[V]), -limits.turn_accel * TICK)
        rise = (speed_gain(limits, twist[V]), limits.turn_accel * TICK)
        put(guess, k, twist)
        for number, bound in enumerate((low, high, fall, rise)):
            put(bounds[number], k, bound)
    return guess, bounds


@kernel
def _extended(limits: Limits, pose: Triple, twists: Array, reference: Array) -> tuple[Array, Array]:
    """A plan with one more tick, in which it changes as the reference does; and its poses."""
    count = len(twists)
    v, omega = twists[-1, V], twists[-1, OMEGA]
    dv, domega = reference[count, V] - reference[count - 1, V], reference[count, OMEGA] - reference[count - 1, OMEGA]
    longer = np.vstack((twists, twists[-1:]))
    longer[count, V], longer[count, OMEGA] = reachable(limits, (v, omega), v + dv, omega + domega)
    return longer, rollout(pose, longer)


@kernel
def _fill(
    stages: Array,
    pose: Triple,
    reach: float,
    poses: Array,
    twists: Array,
    expected: Array,
    centres: Array,
    rooms: Array,
) -> None:
    """Write the NLP's parameters in the order of its columns, in the robot's frame and in reaches."""
    cos, sin = math.cos(pose[YAW]), math.sin(pose[YAW])
    for k in range(len(stages)):
        v, omega = twists[k, V], twists[k, OMEGA]
        x, y = into(poses[k + 1, X] - pose[X], poses[k + 1, Y] - pose[Y], cos, sin)
        yaw = poses[k + 1, YAW] - poses[0, YAW] + wrapped(poses[0, YAW] - pose[YAW])
        reference = (x / reach, y / reach, yaw, v * TICK / reach, omega * TICK)

        gear = v / (abs(v) + 0.5 * reach * abs(omega) + 0.05 * reach)
        steering = gear / max(_SETTLING_REACHES, _SETTLING_SECONDS * abs(v) / reach)

        x, y = into(centres[k, X] - pose[X], centres[k, Y] - pose[Y], cos, sin)
        turned = wrapped(centres[k, YAW] - expected[k, YAW])
        # A robot that was pushed off its last plan starts inside wider balls, so the NLP always has a solution.
        pushed = length(expected[k, X] - centres[k, X], expected[k, Y] - centres[k, Y]) / reach + abs(turned)
        room = rooms[k, VALUE] / reach
        ball = (x / reach, y / reach, expected[k, YAW] - pose[YAW] + turned, max(room, _SMALLEST_BALL, 1.3 * pushed))

        pull = _REWARD * max(room, 0.0) * max(1 - room / _REWARDED_BELOW, 0.0) * abs(gear) + max(-room, 0.0)
        x, y = into(rooms[k, BY_X], rooms[k, BY_Y], cos, sin)
        size = max(math.sqrt(x * x + y * y + (rooms[k, BY_YAW] / reach) ** 2), 1.0)
        reward = (pull * x / size, pull * y / size, pull * rooms[k, BY_YAW] / reach / size)
        put(stages, k, (*reference, steering, *ball, *reward))
