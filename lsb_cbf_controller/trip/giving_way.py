"""Leaves the route for movers, and comes back to it. With no mover near, it does nothing."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, Array, Pose
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.passing.chooser import Choice, Chooser, Scene
from lsb_cbf_controller.planning.passing.costs import mover_cost, time_cost, until_arrival, wall_cost, within_reach
from lsb_cbf_controller.planning.passing.guide import ALONG, abreast, guide_along, metres_along
from lsb_cbf_controller.planning.passing.tactics import STAGES, TICKS_A_STAGE, tick_by_tick
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.planning.space import Space, space_of
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.situation import Situation

LOOKAHEAD_TICKS = STAGES * TICKS_A_STAGE
_NEGLIGIBLE = 0.02
"""Seconds of cost."""
_REJOINED = 0.2
"""Reaches from the route, within which the robot can follow it again."""
_HEADWAY = 0.5
"""Reaches along the route that count as getting on."""
_LOST_TICKS = 30
"""A robot that nobody hinders, and that makes no headway for this long, needs a new route."""
_ANNOYING, _FORGIVEN, _LEAST_TACT = 1.5, 6.0, 0.25
"""A delay of so many seconds halves the room that movers are owed, down to a share; it fades over so many seconds."""
_FURNITURE = 3.0
"""Seconds of being held up, after which legs that have never moved are passed as any other obstacle is."""
_LAST_STRETCH = 2.5
"""Seconds of route that are too few to rejoin it in."""


class GivingWay:
    """Call `steer` each tick."""

    def __init__(self, robot: Robot, surroundings: Surroundings) -> None:
        self._robot, self._known, self._chooser = robot, surroundings, Chooser()
        self.is_off_route = False
        """Whether the last reference was its own."""
        self.needs_route = False
        """Whether the movers have gone, and the route is not to be had back."""
        self.held_for = 0.0
        """Seconds for which movers have kept the robot from getting on."""
        self._heeds_legs = True
        self._line: Array | None = None
        self._guide, self._metres = np.empty((0, 5)), np.empty(0)
        self._along = self._mark = 0.0
        self._unhindered, self._delay = 0, 0.0
        """The second is the seconds that movers have lately cost."""

    def steer(self, situation: Situation, follower: Follower | None) -> Situation:
        """The situation, with another reference if movers call for one. Without a `follower`, the robot is waiting."""
        self._delay *= 1 - TICK / _FORGIVEN
        if not (len(situation.movers) or self.is_off_route):
            self.held_for = 0.0
            return situation
        limits = situation.limits._replace(
            reverse_speed=min(situation.limits.reverse_speed, self._known.fastest_reverse),
            side_speed=situation.limits.side_speed and min(situation.limits.side_speed, self._known.fastest_slide),
        )
        space = space_of(self._robot, situation.obstacles.everything)._replace(limits=limits)
        pose, planned = (*situation.pose,), situation.poses[TICKS_A_STAGE::TICKS_A_STAGE][:STAGES].copy()
        movers = within_reach(space, self._with_bystanders(situation.movers), pose)
        is_on_route = not (self.is_off_route and follower and follower.error > _REJOINED * space.reach)
        goal = Pose(*follower.poses[-1].tolist()).xy if follower and len(situation.goals) == 1 else (math.inf, math.inf)
        tact = max(1 / (1 + self._delay / _ANNOYING), _LEAST_TACT)
        crowding = mover_cost(space, movers, tact, pose, until_arrival(space, goal, planned), math.inf)
        if is_on_route and crowding < _NEGLIGIBLE:
            self.held_for = 0.0
            return self._rejoin(situation)

        self._place(situation, follower)
        floor = min(situation.floor, situation.clearance)
        scene = Scene(space, floor, movers, tact, goal, self._guide, self._along, pose, (*situation.twist,))
        choice = self._chooser.choose(scene)
        self._delay += TICK * choice.is_hindered * (1 - abs(situation.twist.v) / limits.speed)
        self._watch(choice, follower, space)
        if is_on_route and crowding + self._cost_without_movers(space, pose, planned) <= choice.cost:
            return self._rejoin(situation)
        self.is_off_route = True
        twists = tick_by_tick((*situation.twist,), choice.twists, len(situation.twists))
        return situation._replace(poses=np.vstack([pose, rollout(pose, twists)]), twists=twists)

    def _with_bystanders(self, movers: Array) -> Array:
        """Legs that have never moved may be a table's, so they count only among movers, and not for long in the way."""
        self._heeds_legs = not len(movers) or (self._heeds_legs and self.held_for < _FURNITURE)
        return np.vstack([movers, self._known.bystanders]) if len(movers) and self._heeds_legs else movers

    def _rejoin(self, situation: Situation) -> Situation:
        self._chooser.reset()
        self.is_off_route = self.needs_route = False
        return situation

    def _cost_without_movers(self, space: Space, pose: tuple[float, float, float], poses: Array) -> float:
        """The route is certified, so it is never a crash."""
        return time_cost(space, self._guide, self._along, poses) + wall_cost(space, 0.0, pose, poses, math.inf)

    def _place(self, situation: Situation, follower: Follower | None) -> None:
        """Find the robot along its route, and keep the follower abreast of it."""
        pose = situation.pose
        line = follower.poses if follower else None
        is_new = line is not self._line or (line is None and not self.is_off_route)
        if is_new:
            self._line, poses = line, np.array([pose]) if line is None else line
            self._guide, self._metres, self._unhindered = guide_along(poses), metres_along(poses), 0
        if is_new or not self.is_off_route:
            self._along = float(self._metres[follower.knot]) if follower else 0.0
        self._along = abreast(self._guide, self._along, *pose.xy)
        if is_new:
            self._mark = self._along
        if follower and self.is_off_route:
            follower.jump_to(float(np.interp(self._along, self._metres, np.arange(len(self._metres)))))

    def _watch(self, choice: Choice, follower: Follower | None, space: Space) -> None:
        if self._along > self._mark + _HEADWAY * space.reach:
            self._mark, self.held_for, self._unhindered = self._along, 0.0, 0
        self.held_for += TICK * choice.is_hindered
        self._unhindered = 0 if choice.is_hindered else self._unhindered + 1
        is_near_the_end = self._guide[-1, ALONG] - self._along < _LAST_STRETCH * space.limits.speed
        self.needs_route = follower is not None and self._unhindered > (0 if is_near_the_end else _LOST_TICKS)
