"""Unseen is not free: a robot turns to look before it goes where no beam has been."""

from __future__ import annotations

import math

from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import Array, Goal, Pose, wrap
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import steers
from lsb_cbf_controller.trip.pursuit import Pursuit

_SOON = 0.25
"""Seconds at full speed."""
_BEYOND, _A_SLIVER = 1.5, 0.5
"""Reaches of route past the edge of seen space: the place to look at, and how little is crept through unlooked at."""


class Lookout:
    """Decides when to turn on the spot, and to which heading."""

    def __init__(self, robot: Robot, surroundings: Surroundings) -> None:
        self._footprint, self._limits, self._known = robot.footprint, robot.limits, surroundings
        self._looked_from = Pose(math.inf, math.inf)

    def turn_to_look(self, pursuit: Pursuit, pose: Pose, stop: Array) -> Goal | None:
        """The pose to turn to after the `stop`, when the route is about to enter space that only a turn would show."""
        follower, reach = pursuit.follower, self._footprint.reach
        if pursuit.unseen == len(follower.poses) or follower.progress_at(pursuit.unseen) > follower.progress + _SOON:
            return None
        target = follower.poses[follower.knot_along(pursuit.unseen, _BEYOND * reach)]
        rest = Pose(*rollout((*pose,), stop)[-1].tolist())
        seen = rest.to(Pose(*target.tolist()))
        turn = self._known.turn_to_see(math.atan2(seen.y, seen.x))
        if not turn or math.hypot(*seen.xy) < _A_SLIVER * reach or self._known.first_unseen(target[None]):
            return None
        if math.dist(rest.xy, self._looked_from.xy) < reach or not self._can_turn(rest, turn, follower.floor):
            return None
        self._looked_from = rest
        return Goal(*rest.xy, wrap(rest.yaw + turn))

    def _can_turn(self, pose: Pose, turn: float, floor: float) -> bool:
        tree, arc, need = self._known.obstacles.everything, (0.0, turn, 0.0), floor + 0.03 * self._footprint.reach
        return not steers(self._limits) and arc_is_clear(tree, self._footprint.packed, (*pose,), arc, need)
