"""The robot on one route: how far it has got, how far the route is good, and the reference from there."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import REST, TICK, Array, OmniTwist, Pose
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.route.alarms import first_alarm
from lsb_cbf_controller.planning.route.creep import creep_along
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.robot.facts import Robot

_FAR_AHEAD = 2.0
_CALM_TICKS = 6
"""Trouble that is this many seconds ahead is not replanned for until the route is this old."""
_WATCHED_ARCS = 100
_CREEP_SECONDS = 8.0
_STANDOFF = 2.0
"""Reaches before the place where its route is spoilt, at which a robot waits."""
_ON_ROUTE = 0.2
"""Reaches. A robot that is further off than this does not plan on from its route."""
_UNDER_THE_CRAWL = 0.9


class Pursuit:
    """Follows a route by feedback, or creeps along its own arcs."""

    def __init__(self, route: Route, robot: Robot, *, creeps: bool = False) -> None:
        self.follower = Follower(route, robot)
        self._robot, self.age = robot, 0
        self.creep = np.empty((0, 3))
        """Twists that take the controller's place, while there are any."""
        if creeps:
            self.creep, self._creep_knots = creep_along(route.knots, robot.limits, _CREEP_SECONDS)
        self.spoilt: int | None = None
        """The first arc ahead that obstacles have taken too much room from."""
        self.handover: int | None = None
        """The knot from which the next route is being planned."""
        self.unseen = len(route.knots)
        """The first knot ahead that leaves seen space, as of the last reference."""

    @property
    def needs_replacing(self) -> bool:
        """Whether it is spoilt, and that cannot wait."""
        if self.spoilt is None:
            return False
        return self.age >= _CALM_TICKS or self.follower.progress_at(self.spoilt) < self.follower.progress + _FAR_AHEAD

    @property
    def halt(self) -> float:
        """The progress that the robot does not go past."""
        follower = self.follower
        if self.handover is not None:
            return follower.progress_at(self.handover)
        if self.spoilt is None:
            return math.inf
        return follower.progress_at(follower.knot_along(self.spoilt, -_STANDOFF * self._robot.footprint.reach))

    @property
    def station_at_handover(self) -> float | None:
        """How far along its course the route is there, if it has both."""
        stations = self.follower.route.stations
        return None if stations is None or self.handover is None else float(stations[self.handover])

    def advance(self, pose: Pose, ticks: int = 1) -> None:
        """So many ticks on."""
        self.age += 1
        if not len(self.creep):
            self.follower.locate(pose, ticks)
            return
        self.creep, self._creep_knots = self.creep[1:], self._creep_knots[1:]
        if len(self.creep):
            self.follower.jump_to(int(self._creep_knots[0]))

    def inspect(self, tree: Array, *, whole: bool) -> None:
        """Find where these obstacles spoil the route ahead."""
        route, first = self.follower.route, self.follower.knot
        end = len(route.knots) if whole else first + _WATCHED_ARCS
        spoilt = first_alarm(tree, self._robot.footprint.packed, route.knots, route.alarms, first, end)
        self.spoilt = None if spoilt < 0 else spoilt

    def lead_in(self, last: OmniTwist, seconds: float) -> Array | None:
        """The knots to keep to while a plan takes `seconds`, up to the handover; None if too few of them are good."""
        follower = self.follower
        good_to = len(follower.poses) - 2 if self.spoilt is None else self.spoilt
        soonest = follower.progress_to_rest(last, 0.0)
        halfway = (soonest + follower.progress_at(good_to)) / 2
        handover = follower.knot_after(max(soonest, min(follower.progress_to_rest(last, seconds), halfway)))
        is_on_route = follower.error < _ON_ROUTE * self._robot.footprint.reach and not len(self.creep)
        if not (is_on_route and last != REST and follower.knot < handover <= good_to):
            return None
        self.handover = handover
        return follower.route.knots[follower.knot : handover + 1].copy()

    def reference(self, last: OmniTwist, speed: float, known: Surroundings, ticks: int) -> tuple[Array, Array]:
        """The poses and twists to track after the command `last`. They slow down where the lidar has not looked."""
        follower = self.follower
        self.unseen = follower.knot + known.first_unseen(follower.poses[follower.knot :])
        crawl = follower.progress_at(max(self.unseen - 1, 0)), _UNDER_THE_CRAWL * known.crawl * known.may_creep
        return follower.reference(last, ticks, speed, crawl, self.halt)

    def why_it_stands(self) -> str:
        """The likeliest reason for a robot that the guard does not hold back."""
        if self.unseen < min(self.follower.knot + 5, len(self.follower.poses)):
            return "the lidar has not seen the way ahead to be free, and the robot cannot turn to look"
        if self.follower.seconds_left < TICK:
            return "it cannot settle within the goal's tolerance"
        return "the robot does not follow its commands"
