"""The lemmas of the safety argument, and the closed loop with its untrusted parts broken."""

import itertools

import numpy as np
import pytest
from scenes import (
    ROOM,
    assert_arrives,
    box,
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
from lsb_cbf_controller.clearance.source import Clearances, LocalFeed
from lsb_cbf_controller.control.barrier import ball_barrier, relaxed
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.geometry.pose import REST, TICK
from lsb_cbf_controller.navigator import CustomNavigator, Parts, fed_navigator
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.situation import Obstacles, Situation

DOOR = World(ROOM, wall_with_door(0.6))


@pytest.mark.parametrize("seed", range(5))
def test_no_point_of_the_body_outruns_the_ball(seed):
    rng = np.random.default_rng(seed)
    corners, radius = random_footprint(rng).outline, 0.2
    moves = rng.uniform(-1, 1, (500, 3)) * (0.15, 0.15, 0.6)
    inside = moves[ball_barrier(*moves.T, np.hypot(*corners.T).max(), radius) >= 0]
    farthest = [np.hypot(*(Pose(*move).transform(corners) - corners).T).max() for move in inside]
    assert 0.6 * radius < max(farthest) <= radius


@pytest.mark.parametrize("seed", range(5))
def test_relaxed_constraints_keep_the_barrier_above_zero_whatever_the_slacks(seed):
    rng = np.random.default_rng(seed)
    barriers, slacks = rng.uniform(-0.3, 1, (5, 20_000)), rng.exponential(0.3, (7, 20_000))
    barriers[0] = abs(barriers[0])
    first = relaxed(barriers, slacks[:4])
    met = (np.array([*first, *relaxed(first, slacks[4:])]) >= 0).all(axis=0)
    assert met.sum() > 100
    assert (barriers[:, met] >= 0).all()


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


class Skewed:
    def __init__(self, exact, offset, error_bound=0.002):
        self._exact, self._offset, self._error_bound, self.fingerprint = exact, offset, error_bound, exact.fingerprint

    def evaluate(self, poses):
        values, gradients, _ = self._exact.evaluate(poses)
        return Clearances(values + self._offset, gradients, self._error_bound)


@pytest.mark.parametrize(("offset", "believed"), [(0.3, True), (np.nan, False), (-10.0, False)])
def test_a_model_that_lies_causes_no_contact(offset, believed):
    robot = cart()
    navigator = fed_navigator(robot, DOOR, LocalFeed(Skewed(ExactClearance(DOOR, robot.footprint), offset)))
    run = drive(robot, DOOR, [(4, 1)], Pose(0, -1, 0), navigator)
    assert_arrives(run, robot, DOOR)
    assert run.learned_share > 0.9 if believed else run.learned_share == 0


def test_the_status_says_why_a_radius_is_exact():
    def reasons(model_of, error_bound):
        steps, feed = [], LocalFeed(Skewed(ExactClearance(model_of, robot.footprint), 0.0, error_bound))
        drive(robot, DOOR, [(4, 0)], navigator=fed_navigator(robot, DOOR, feed), watch=steps.append)
        return {(step.source, step.source_reason) for step in steps[1:] if len(step.balls)}

    robot = cart()
    assert reasons(World(ROOM, [box(0, 1, 1, 2)]), 0.0) == {("exact", "the model is for another world or footprint")}
    assert {("learned", ""), ("exact", "the gap is too tight for the model's error bound")} <= reasons(DOOR, 0.04)
