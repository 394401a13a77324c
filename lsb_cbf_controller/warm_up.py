"""Runs every kernel once on a toy scene, so that nothing compiles or loads while a robot moves."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from lsb_cbf_controller.control.tracker import Tracker
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import REST, Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.planner import Request, plan
from lsb_cbf_controller.planning.route.alarms import first_alarm
from lsb_cbf_controller.planning.route.creep import creep_along
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.stops import ticks_to_stop
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.situation import Situation
from lsb_cbf_controller.trip.job import route_or_refusal


@cache
def warm_up() -> None:
    """Takes about a minute the first time on a machine, and under a second from then on."""
    robot, start = Robot(Footprint([[0.2, 0.1], [-0.2, 0.1], [-0.2, -0.1], [0.2, -0.1]])), Pose(0.0, 0.0, 0.0)
    world = World((-1, -1, 3, 1), [np.array([[1.8, -2], [2, -2], [2, 2], [1.8, 2]])], [(0.7, 0, 0.1)])
    known = Surroundings(robot, world, lidar=True)
    known.observe(start, 0.0, Scan(np.full(3, 0.9), math.pi, 0.1, 5.0))

    request = Request(robot, world, world.tree[:0], start, np.zeros((1, 2)), (Goal(1.7, 0.0),), Tolerance())
    route = plan(request)
    route_or_refusal(replace(request, goals=(Goal(2.5, 0.0),)), is_first=True, shun_reversing=False)
    first_alarm(known.scanned, robot.footprint.packed, route.knots, route.alarms, 0, 1)
    creep_along(route.knots, robot.limits, 0.0)

    follower = Follower(route, robot, start)
    follower.locate(start)
    poses, twists = follower.reference(REST, 3, 1.0, known.first_unseen(follower.poses), 0.0)
    situation = Situation(
        start,
        known.clearance(start),
        REST,
        robot.limits,
        0.01,
        known.obstacles,
        poses,
        twists,
        follower.poses,
        request.goals,
    )
    proposal = Tracker(robot.footprint, horizon=2).propose(situation)
    Guard(robot, lambda _pose, _twists: False).admit(situation, proposal.twists)
    ticks_to_stop(robot.limits, (*REST,))
