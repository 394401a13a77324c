"""A trip that one controller must drive by itself, so that its results are its own."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, XY, Pose
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import State
from lsb_cbf_controller.trip.goals import Goals
from lsb_cbf_controller.trip.mission import Mission
from lsb_cbf_controller.trip.planning_desk import Motion, PlanningDesk
from lsb_cbf_controller.trip.pursuit import Pursuit
from lsb_cbf_controller.trip.verdict import Verdict

_PATIENCE = 5.0
"""Seconds without progress, beyond those of a full turn."""
_KNOTS_AHEAD = 30
_MOST_OVERSHOOTS = 3


class UnaidedMission(Mission):
    """Plans as usual, but lets the robot stray from the route, never creeps, and gives up when progress ends."""

    def __init__(
        self,
        goals: Goals,
        robot: Robot,
        surroundings: Surroundings,
        desk: PlanningDesk,
        _old: Mission | None,
        patience: float,
    ) -> None:
        super().__init__(goals, robot, surroundings, desk, None, patience)
        self._most_idle = (_PATIENCE + math.tau / robot.max_turn_rate) / TICK
        self._farthest: tuple[Follower | None, int] = (None, 0)
        self._idle = self._overshoots = 0

    def fall_short(self, pose: Pose) -> None:
        """The robot stopped beside the goal: let it try again."""
        why = "it came to rest outside the goal's tolerance"
        self._overshoots += 1
        self.replan(why)
        if self._overshoots > _MOST_OVERSHOOTS:
            self._give_up(pose, why)

    def _review(self, pursuit: Pursuit, motion: Motion) -> None:
        follower, pose = pursuit.follower, motion.pose
        if follower.error > self._robot.footprint.reach / 2:
            ahead = follower.poses[follower.knot : follower.knot + _KNOTS_AHEAD, XY]
            follower.jump_to(follower.knot + int(np.hypot(*(ahead - pose.xy).T).argmin()))
        self._idle = self._idle + 1 if self._farthest == (follower, follower.knot) else 0
        self._farthest = follower, follower.knot
        if self.goals.are_met(pose):
            self._end(Verdict(State.REACHED))
        elif self._idle > self._most_idle:
            self._give_up(pose, motion.refusal or "the controller does not get on")
