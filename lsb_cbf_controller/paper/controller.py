"""The paper's controller: one ball, one step, and waypoints."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import signed_batch
from lsb_cbf_controller.clearance.source import Clearances, ClearanceSource
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK, Array, Goal, Pose, wrap
from lsb_cbf_controller.paper.nlp import OneStepProblem
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.paper.waypoints import WAYPOINT_RADIUS, Waypoints
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.situation import Obstacles, Situation

_PARKING_DISTANCE = 3 * WAYPOINT_RADIUS
_PARKED = 0.02
"""Metres from the goal at which only the heading is left to settle."""
_APPROACH_RATE = 1.5
"""Speed over distance, a second. The one-step cost closes a speed error at 4 a second, so this barely overshoots."""
_SWING_GAIN, _MOST_SWING = 2.0, 0.5
"""To arrive with the goal's heading, the approach aims beside it: by this times its bearing's error, up to a limit."""
_TURN_FIRST = 0.2
"""Radians of heading error that halt a robot which turns first. A small ball has no room to drive and turn at once."""


class PaperController:
    """Solves the printed NLP toward the next waypoint. It knows nothing of the robot's limits, or of reversing."""

    def __init__(self, footprint: Footprint, model: ClearanceSource | None, settings: PaperSettings) -> None:
        """Without a `model` for the map in use, exact clearance stands in for the network."""
        self._footprint, self._model, self._settings = footprint, model, settings
        self._problem = OneStepProblem(footprint, settings.position_bound)
        self._waypoints = Waypoints(settings.route_tolerance)
        self._acceleration = 0.0

    def propose(self, situation: Situation) -> Proposal:
        """One twist. In the paper's dynamics a turn rate acts at once, and an acceleration a tick later."""
        pose, last = situation.pose._replace(yaw=wrap(situation.pose.yaw)), situation.twist
        acceleration = self._acceleration if situation.is_continued else 0.0
        speed, _, _ = reachable(situation.limits, (*last,), (last.v + acceleration * TICK, 0.0, 0.0))
        target, weight = self._target(pose, situation)
        source, reason = self._source(situation.obstacles)
        solution = self._problem.solve(np.array([*pose, speed]), target, source, weight)
        turn_rate, self._acceleration = solution.inputs if solution.feasible else (math.nan, 0.0)
        ball = np.array([[*pose, max(solution.radius, 0.0)]])
        twists = np.array([[speed, turn_rate, 0.0]])
        return Proposal(twists, balls=ball, learned_balls=int(not reason), source_reason=reason)

    def _target(self, pose: Pose, situation: Situation) -> tuple[Array, float]:
        """The target state (4,) and λ. The heading is the bearing of the waypoint, the short way round."""
        settings, (x, y) = self._settings, self._waypoints.aim(pose, situation.route, situation.goals)
        if settings.park and self._waypoints.is_last and math.dist(pose.xy, (x, y)) < _PARKING_DISTANCE:
            # The reward for clearance would hold the heading off the goal's.
            return _parking_target(pose, situation.goals[-1], settings.target_speed), 0.0
        turn = wrap(math.atan2(y - pose.y, x - pose.x) - pose.yaw)
        speed = settings.target_speed * (_alignment(turn) if settings.turn_first else 1.0)
        return np.array([x, y, pose.yaw + turn, speed]), settings.clearance_weight

    def _source(self, obstacles: Obstacles) -> tuple[ClearanceSource, str]:
        """What plays the network, and why if it is not the model."""
        if self._model is None:
            reason = "there is no model"
        elif self._model.fingerprint != obstacles.fingerprint:
            reason = "the model is for another world or footprint"
        elif len(obstacles.scanned):
            reason = "scans show what the map does not"
        else:
            return self._model, ""
        return _KnownObstacles(obstacles, self._footprint), reason


def _parking_target(pose: Pose, goal: Goal, top_speed: float) -> Array:
    bearing, distance = math.atan2(goal.y - pose.y, goal.x - pose.x), math.dist(pose.xy, goal.xy)
    speed = min(top_speed, _APPROACH_RATE * distance) * math.cos(bearing - pose.yaw)
    if goal.yaw is None:
        heading = bearing
    elif distance < _PARKED:
        heading = goal.yaw
    else:
        heading = bearing + min(max(_SWING_GAIN * wrap(bearing - goal.yaw), -_MOST_SWING), _MOST_SWING)
    turn = wrap(heading - pose.yaw)
    return np.array([goal.x, goal.y, pose.yaw + turn, speed * _alignment(turn)])


def _alignment(turn: float) -> float:
    return max(0.0, 1 - abs(turn) / _TURN_FIRST)


class _KnownObstacles:
    """Exact clearance to the map and the scans. On an empty plane it is capped, as a cost cannot hold infinity."""

    _MOST = 1e3

    def __init__(self, obstacles: Obstacles, footprint: Footprint) -> None:
        self._tree, self._body, self.fingerprint = obstacles.everything, footprint.packed, obstacles.fingerprint

    def evaluate(self, poses: Array) -> Clearances:
        rows = signed_batch(self._tree, self._body, np.ascontiguousarray(poses))
        return Clearances(np.minimum(rows[:, 0], self._MOST), rows[:, 1:])
