"""The robot on one route: how far it has got, and the reference from there."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, XY, Array, Pose, Twist
from lsb_cbf_controller.perception.surroundings import CRAWL, Surroundings
from lsb_cbf_controller.planning.route.alarms import first_alarm
from lsb_cbf_controller.planning.route.creep import creep_along
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.planning.route.timing import PROGRESS
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.stops import ticks_to_stop
from lsb_cbf_controller.trip.goals import Goals

_REFERENCE_TICKS = 42
"""The reference covers the longest horizon, or the longest stop if that is more."""
_FAR_AHEAD = 2.0
_CALM_TICKS = 6
"""Trouble that is this many seconds ahead is not replanned for until the route is this old."""
_WATCHED_ARCS = 100
_CREEP_SECONDS = 8.0


class Pursuit:
    """Follows a route by feedback, or creeps along its own arcs."""

    def __init__(self, route: Route, robot: Robot, pose: Pose, goal_count: int, *, creeps: bool) -> None:
        """The route was planned for the last `goal_count` goals."""
        self.follower = Follower(route, robot, pose)
        self._robot, self._goal_count, self._age = robot, goal_count, 0
        self.creep = np.empty((0, 2))
        """Twists that take the controller's place, while there are any."""
        if creeps:
            self.creep, self._creep_knots = creep_along(route.knots, robot.limits, _CREEP_SECONDS)

    def advance(self, pose: Pose) -> None:
        """One tick on."""
        self._age += 1
        if not len(self.creep):
            self.follower.locate(pose)
            return
        self.creep, self._creep_knots = self.creep[1:], self._creep_knots[1:]
        if len(self.creep):
            self.follower.jump_to(int(self._creep_knots[0]))

    def has_missed_a_waypoint(self, goals: Goals) -> bool:
        """Whether the reference has gone by one that the robot has not passed."""
        passed = self._goal_count - len(goals.left)
        return len(goals.left) > 1 and self.follower.passed > passed

    def spoilt_at(self, tree: Array, *, whole: bool) -> Array | None:
        """The first place (2,) at which these obstacles call for another route."""
        route, first = self.follower.route, self.follower.knot
        end = len(route.knots) if whole else first + _WATCHED_ARCS
        spoilt = first_alarm(tree, self._robot.footprint.packed, route.knots, route.alarms, first, end)
        if spoilt < 0:
            return None
        is_near = route.schedule[spoilt, PROGRESS] < self.follower.progress + _FAR_AHEAD
        return route.knots[spoilt, XY] if whole or is_near or self._age >= _CALM_TICKS else None

    def reference(self, last: Twist, speed: float, known: Surroundings) -> tuple[Array, Array]:
        """The poses and twists to track after the command `last`. They slow down where the lidar has not looked."""
        follower = self.follower
        ticks = max(_REFERENCE_TICKS, math.ceil(ticks_to_stop(self._robot.limits, (*last,))))
        halt = follower.knot + known.first_unseen(follower.poses[follower.knot :]) - 1
        return follower.reference(last, ticks, speed, halt, 0.8 * CRAWL * known.has_map)

    def why_it_stands(self, known: Surroundings) -> str:
        """The likeliest reason for a robot that the guard does not hold back."""
        ahead = self.follower.poses[self.follower.knot : self.follower.knot + 5]
        if known.first_unseen(ahead) < len(ahead):
            return "the lidar has not seen the way ahead to be free"
        if self.follower.seconds_left < TICK:
            return "it cannot settle within the goal's tolerance"
        return "the robot does not follow its commands"
