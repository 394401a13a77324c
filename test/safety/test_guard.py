"""What the guard lets through, and the closed loop with a broken solver."""

import itertools

import numpy as np
import pytest
from scenes import (
    ROOM,
    assert_arrives,
    cart,
    drive,
    oracle,
    poses_along,
    random_footprint,
    random_world,
    wall_with_door,
)

from lsb_cbf_controller import Pose, Robot, Twist, World
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.geometry.pose import REST, TICK
from lsb_cbf_controller.navigator import CustomNavigator, Parts
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.situation import Obstacles, Situation

DOOR = World(ROOM, wall_with_door(0.6))


@pytest.mark.parametrize("seed", range(8))
def test_whatever_the_guard_lets_through_keeps_the_floor_and_the_limits(seed):
    rng = np.random.default_rng(seed)
    world, floor = random_world(rng), 0.01
    robot = Robot(random_footprint(rng), 2.0, 1.0, 3.0, rng.uniform(0.5, 4), rng.uniform(2, 10))
    starts = rng.uniform(0, 5, (50, 3))
    pose = start = Pose(*starts[oracle(world, robot.footprint, starts).argmax()].tolist())
    guard, commands, refusals = Guard(robot, lambda *_: True), [REST], 0
    for tick in range(200):
        if tick % 20 == 0:
            wish = rng.uniform(-3, 3, 2) + rng.normal(0, 0.3, (8, 2))
        obstacles = Obstacles(world.tree, world.tree[:0], "")
        clearance = ExactClearance(world, robot.footprint).at(pose)
        situation = Situation(pose, clearance, commands[-1], robot.limits, floor, obstacles, starts, wish, starts, ())
        command, refusal = guard.admit(situation, wish)
        pose, commands, refusals = pose.advance(command, TICK), [*commands, command], refusals + bool(refusal)
    twists = np.vstack([commands, guard.stop])
    assert 0 < refusals < 200
    assert oracle(world, robot.footprint, poses_along(start, twists, 8)).min() >= floor - 1e-9
    assert (np.abs(np.diff(twists, axis=0)) <= np.array([robot.max_accel, robot.max_turn_accel]) * TICK + 1e-9).all()
    assert (np.abs(twists) <= (2.0, 3.0)).all()
    assert Twist(*twists[-1]) == REST


class Garbage:
    def __init__(self, *twists):
        self._twists = itertools.cycle(twists)

    def propose(self, situation):
        return Proposal(np.tile(next(self._twists), (8, 1)))


@pytest.mark.parametrize(
    "twists", [[(9.0, 0.0)], [(np.nan, np.inf)], [(0.0, 0.0)], np.random.default_rng(0).uniform(-9, 9, (50, 2))]
)
def test_with_a_solver_that_returns_garbage_the_robot_creeps_to_its_goal_untouched(twists):
    robot = cart()
    navigator = CustomNavigator(robot, DOOR, Parts(Garbage(*twists)))
    assert_arrives(drive(robot, DOOR, [(3.2, 0.5)], Pose(0.5, -0.8, 0.3), navigator), robot, DOOR)
