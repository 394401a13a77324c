"""The default controller: the N-step relaxed DHOCBF along the reference."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import BY_X, BY_Y, BY_YAW, VALUE
from lsb_cbf_controller.clearance.source import ClearanceFeed
from lsb_cbf_controller.control.balls import BallSource
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.control.nlp import HORIZON, Nlp
from lsb_cbf_controller.geometry.planar import into, length, put, wrapped
from lsb_cbf_controller.geometry.pose import SIDE, TICK, TURN, YAW, Array, Triple, V, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.aiming import mending
from lsb_cbf_controller.robot.arcs import arc_at, pose_at, rollout
from lsb_cbf_controller.robot.controls import (
    ControlUnits,
    command_for,
    controls_after,
    controls_of,
    most_change,
    reachable,
)
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.situation import Situation

_SMALLEST_BALL = 0.004
"""Reaches. A ball that shrank to nothing would hold the plan where it is, for ever."""
_REWARD = 0.03
"""The share of its radius by which the reward would move a ball's centre, were nothing else to pull."""
_REWARDED_BELOW = 0.3
"""Reaches of room."""


class Tracker:
    """Centres a ball on each stage of its last plan, and solves the NLP within them."""

    def __init__(self, robot: Robot, feed: ClearanceFeed | None = None, horizon: int = HORIZON) -> None:
        footprint, units = robot.footprint, ControlUnits(robot)
        self._reach, self._horizon, self._scales = footprint.reach, horizon, units.scales
        self._nlp = Nlp(units, footprint.lever / footprint.reach, horizon)
        self._balls = BallSource(footprint, feed)
        self._shifted: tuple[Array, Array] | None = None

    def propose(self, situation: Situation) -> Proposal:
        """The plan for the next `horizon` ticks."""
        pose, twist, reference = (*situation.pose,), (*situation.twist,), situation.twists
        limits, nlp, scales = situation.limits, self._nlp, self._scales
        shifted = self._shifted if situation.is_continued else None
        last_twists, centres = shifted or (reference[: self._horizon], None)
        expected = _begin(nlp.guess, nlp.bounds, scales, limits, pose, twist, last_twists)
        balls = self._balls.measure(
            expected if centres is None else centres, situation.obstacles, situation.movers, situation.floor
        )
        drawn = _fill(nlp.stages, scales, limits, self._reach, pose, situation.poses, reference, expected, *balls[:2])
        twists, poses = _extended(nlp.solve(), scales, limits, pose, reference)
        self._shifted = (twists[1:], poses[1:]) if math.isfinite(sum(poses[-1].tolist())) else None
        if self._shifted:
            _, centres = self._shifted
            self._balls.prefetch(centres, situation.obstacles)
        return Proposal(twists[:-1], poses[:-1], drawn, balls.learned, balls.reason)


@kernel
def _put_scaled(rows: Array, k: int, controls: Triple, scales: Triple, sense: float) -> None:
    for part in range(rows.shape[1] if k < len(rows) else 0):
        rows[k, part] = sense * controls[part] * scales[part]


@kernel
def _begin(
    guess: Array, bounds: tuple[Array, ...], scales: Triple, limits: Limits, pose: Triple, twist: Triple, wanted: Array
) -> Array:
    """Write the NLP's bounds, and as its guess the allowed twists nearest to `wanted`. Returns their poses (n, 3)."""
    lowest, highest, fall, rise = bounds
    twists = np.empty_like(wanted)
    low = high = controls_of(limits, twist)
    for k in range(len(wanted)):
        twist = reachable(limits, twist, arc_at(wanted, k, 0))
        controls = controls_of(limits, twist)
        low = controls_after(limits, low, (-np.inf, -np.inf, -np.inf), TICK)
        high = controls_after(limits, high, (np.inf, np.inf, np.inf), TICK)
        put(twists, k, twist)
        _put_scaled(guess, k, controls, scales, 1.0)
        _put_scaled(lowest, k, low, scales, 1.0)
        _put_scaled(highest, k, high, scales, 1.0)
        _put_scaled(fall, k, most_change(limits, controls, -1.0, TICK), scales, -1.0)
        _put_scaled(rise, k, most_change(limits, controls, 1.0, TICK), scales, 1.0)
    return rollout(pose, twists)


@kernel
def _extended(solution: Array, scales: Triple, limits: Limits, pose: Triple, reference: Array) -> tuple[Array, Array]:
    """A solution's twists with one more tick, in which they change as the reference does; and their poses."""
    count, twists = len(solution), np.zeros((len(solution) + 1, 3))
    for k in range(count):
        for part in range(solution.shape[1]):
            twists[k, part] = solution[k, part] / scales[part]
        put(twists, k, command_for(limits, arc_at(twists, k, 0)))
    for part in range(3):
        twists[count, part] = twists[count - 1, part] + reference[count, part] - reference[count - 1, part]
    put(twists, count, reachable(limits, arc_at(twists, count - 1, 0), arc_at(twists, count, 0)))
    return twists, rollout(pose, twists)


@kernel
def _fill(
    stages: Array,
    scales: Triple,
    limits: Limits,
    reach: float,
    pose: Triple,
    poses: Array,
    twists: Array,
    expected: Array,
    centres: Array,
    rooms: Array,
) -> Array:
    """Write the NLP's parameters by its columns, in the robot's frame and in reaches. Returns `Step.balls`."""
    drawn = np.empty((len(stages), 4))
    cos, sin = math.cos(pose[YAW]), math.sin(pose[YAW])
    for k in range(len(stages)):
        v, turning, vy = controls_of(limits, arc_at(twists, k, 0))
        x, y = into(poses[k + 1, X] - pose[X], poses[k + 1, Y] - pose[Y], cos, sin)
        yaw = poses[k + 1, YAW] - poses[0, YAW] + wrapped(poses[0, YAW] - pose[YAW])
        reference = (x / reach, y / reach, yaw, v * scales[V], turning * scales[TURN], vy * scales[SIDE])
        freedom, heading_back = mending(limits, reach, arc_at(twists, k, 0))

        x, y = into(centres[k, X] - pose[X], centres[k, Y] - pose[Y], cos, sin)
        turned = wrapped(centres[k, YAW] - expected[k, YAW])
        # A robot that was pushed off its last plan starts inside wider balls, so the NLP always has a solution.
        pushed = length(expected[k, X] - centres[k, X], expected[k, Y] - centres[k, Y]) / reach + abs(turned)
        room = rooms[k, VALUE] / reach
        ball = (x / reach, y / reach, expected[k, YAW] - pose[YAW] + turned, max(room, _SMALLEST_BALL, 1.3 * pushed))

        pull = _REWARD * max(room, 0.0) * max(1 - room / _REWARDED_BELOW, 0.0) * freedom + max(-room, 0.0)
        x, y = into(rooms[k, BY_X], rooms[k, BY_Y], cos, sin)
        size = max(math.sqrt(x * x + y * y + (rooms[k, BY_YAW] / reach) ** 2), 1.0)
        reward = (pull * x / size, pull * y / size, pull * rooms[k, BY_YAW] / reach / size)
        put(stages, k, (*reference, heading_back, *ball, *reward))
        put(drawn, k, (*pose_at(centres, k), max(rooms[k, VALUE], 0.0)))
    return drawn
