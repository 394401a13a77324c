"""Runs every kernel once on a toy scene, so that nothing compiles or loads while a robot moves."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from lsb_cbf_controller.clearance.points import is_near
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.control.assist import Assist
from lsb_cbf_controller.control.tracker import Tracker
from lsb_cbf_controller.estimation.estimate import Doubt
from lsb_cbf_controller.estimation.estimator import Estimator
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.mover import Mover
from lsb_cbf_controller.geometry.pose import REST, TICK, Goal, OmniTwist, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.beams import BEAM_COLUMNS
from lsb_cbf_controller.perception.clearing import free_crossed
from lsb_cbf_controller.perception.clouds.thinning import thinned
from lsb_cbf_controller.perception.movers.changes import acquit
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.planning.passing.tactics import STAGES, tick_by_tick
from lsb_cbf_controller.planning.planner import Request, plan
from lsb_cbf_controller.planning.route.alarms import first_alarm
from lsb_cbf_controller.planning.route.course import Course, Stretch
from lsb_cbf_controller.planning.route.creep import creep_along
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.planning.route.knots import knots_of_stop
from lsb_cbf_controller.robot.aiming import closing_speed, toward_line, within_limits
from lsb_cbf_controller.robot.arcs import NO_ARC
from lsb_cbf_controller.robot.controls import controls_after, controls_of, reachable, twist_of
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.joins import glide
from lsb_cbf_controller.robot.steering import left_standing
from lsb_cbf_controller.robot.stops import stop_on_arc
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.safety.nearest import admit_nearest
from lsb_cbf_controller.safety.yielding import yields
from lsb_cbf_controller.situation import Situation
from lsb_cbf_controller.trip.giving_way import LOOKAHEAD_TICKS, GivingWay
from lsb_cbf_controller.trip.job import Job


@cache
def warm_up() -> None:
    """Takes a minute or two the first time on a machine, and under a second from then on."""
    robot = Robot(Footprint([[0.2, 0.1], [-0.2, 0.1], [-0.2, -0.1], [0.2, -0.1]]), max_stall=0.1)
    world = World((-1, -1, 3, 1), [np.array([[1.8, -2], [2, -2], [2, 2], [1.8, 2]])], [(0.7, 0, 0.1)])
    start, limits, body = Pose(0.0, 0.0, 0.0), robot.limits, robot.footprint.packed

    known = Surroundings(robot, world, lidar=True)
    scan = Scan(np.full(3, 0.9), math.pi, 0.1, 5.0, time_increment=0.01)
    cloud = replace(thinned(np.array([[-0.9, 0.5, 0.5]]), np.eye(4)), sensor=(0.0, 0.0, 0.5), age=TICK)
    base = Estimator(robot)
    for now in (0.0, TICK):
        here = base.update(now, start, None, None, has_goal=False)
        known.update(here, [scan, cloud], np.array([Mover(0.9, 0.0, -1.0)]))
    known.is_known(start, np.full((1, 3), 50.0))
    free_crossed(np.zeros((1, 1), np.int8), (*start,), 1.0, np.zeros((1, BEAM_COLUMNS)))
    acquit(np.zeros((1, BEAM_COLUMNS)), np.zeros((1, BEAM_COLUMNS)), 1.0, np.zeros(1, np.int8))

    lead_in = knots_of_stop(start, np.array([REST]))
    request = Request(robot, world, world.tree[:0], lead_in, (Goal(1.7, 0.0),), Tolerance())
    route = plan(request)
    Job(replace(request, goals=(Goal(2.5, 0.0),))).run()
    course = Course(np.array([[0.0, 0.0], [0.2, 0.0], [0.2, 0.3]]), np.zeros(3), robot)
    plan(replace(request, goals=(Goal(0.2, 0.3),), stretch=Stretch(course, None)))
    first_alarm(world.tree, body, route.knots, route.alarms, 0, 1)
    arc_is_clear(world.tree, body, (*start,), (0.0, 1.0, 0.0), 0.0)
    is_near(world.tree, 0.0, 0.0, 1.0)
    creep_along(route.knots, limits, 0.0)
    glide((*start,), (*start,), 0)
    twist_of(limits, controls_after(limits, NO_ARC, controls_of(limits, NO_ARC), TICK))

    follower = Follower(route, robot)
    follower.locate(start)
    follower.jump_to(follower.position)
    follower.progress_to_rest(REST, 0.0)
    stop_on_arc(limits, left_standing(limits, reachable(limits, NO_ARC, NO_ARC)))
    poses, twists = follower.reference(REST, LOOKAHEAD_TICKS, 1.0, (0.0, 0.0), 1.0)
    situation = Situation(start, known.clearance(start), REST, limits, 0.01, known.obstacles, poses, twists, poses, ())
    situation = GivingWay(robot, known).steer(situation._replace(movers=known.movers), follower)
    tick_by_tick((*REST,), np.zeros((STAGES, 3)), 1)
    yields(known.movers, body, (*start,), twists, (*Doubt(),))
    proposal = Tracker(robot, horizon=2).propose(situation)
    Guard(robot, lambda _pose, _twists: False).admit(
        situation._replace(limits=limits._replace(stall=0.0)), proposal.twists
    )
    _drive_directly(robot, situation._replace(comfort=0.01))


def _drive_directly(robot: Robot, situation: Situation) -> None:
    wanted = OmniTwist(*within_limits(robot.limits, (1.0, 0.0, 0.0)))
    Assist(robot.footprint).bend(situation, wanted, is_held=True)
    toward_line(robot.limits, (*situation.pose,), (*situation.pose,), closing_speed(1.0, 1.0), 1.0)
    refusing = Guard(robot, lambda _pose, _twists: False)
    admit_nearest(refusing, robot.footprint, situation._replace(twists=np.array([wanted, wanted])))
