"""What the guard lets through, and the closed loop with a broken solver."""

import itertools

import numpy as np
import pytest
from scenes import (
    DRIVES,
    ROOM,
    Rig,
    assert_arrives,
    assert_drivable,
    cart,
    drive,
    oracle,
    poses_along,
    random_footprint,
    random_world,
    wall_with_door,
)

from lsb_cbf_controller import Goal, Pose, Robot, World
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.estimation.estimate import Doubt, Lapse
from lsb_cbf_controller.geometry.pose import REST, TICK, OmniTwist
from lsb_cbf_controller.navigator import CustomNavigator, Parts
from lsb_cbf_controller.robot.steering import left_standing
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.situation import Obstacles, Situation

DOOR = World(ROOM, wall_with_door(0.6))
FLOOR, NO_DOUBT = 0.01, Doubt()
each_drive = pytest.mark.parametrize("name", DRIVES)


class Reckless:
    """A random robot in a random world, which asks its guard for random twists."""

    def __init__(self, seed, drive_name, **facts):
        self.rng = rng = np.random.default_rng(seed)
        self.world, facts = random_world(rng), DRIVES[drive_name] | facts
        self.robot = Robot(random_footprint(rng), 2.0, 1.0, 3.0, rng.uniform(0.5, 4), rng.uniform(2, 10), **facts)
        starts = rng.uniform(0, 5, (50, 3))
        self.pose = self._start = Pose(*starts[oracle(self.world, self.robot.footprint, starts).argmax()].tolist())
        self.guard, self.commands, self.refusals = Guard(self.robot, lambda *_: True), [REST], []
        self._last = REST

    def ask(self, doubt=NO_DOUBT):
        if len(self.refusals) % 20 == 0:
            self._wish = self.rng.uniform(-3, 3, 3) + self.rng.normal(0, 0.3, (8, 3))
        tree, poses = self.world.tree, np.array([self.pose])
        clearance = ExactClearance(self.world, self.robot.footprint).at(self.pose)
        facts = self._last, self.robot.limits, FLOOR, Obstacles(tree, tree[:0], tree, "")
        situation = Situation(self.pose, clearance, *facts, poses, self._wish, poses, (), doubt)
        command, refusal = self.guard.admit(situation, self._wish)
        self.refusals.append(bool(refusal))
        self.hold(command)

    def hold(self, command):
        self.pose = self.pose.advance(command, TICK)
        self.commands.append(command)
        self._last = command if any(command) else OmniTwist(*left_standing(self.robot.limits, (*self._last,)))

    def assert_kept_the_floor_and_the_limits(self):
        robot, twists = self.robot, np.vstack([self.commands, self.guard.stop])
        assert 0 < sum(self.refusals) < len(self.refusals)
        assert oracle(self.world, robot.footprint, poses_along(self._start, twists, 8)).min() >= FLOOR - 1e-9
        assert_drivable(robot, twists)
        assert not twists[-1].any()


@each_drive
@pytest.mark.parametrize(("seed", "max_decel"), list(enumerate([None] * 4 + [0.3, 6.0])))
def test_whatever_the_guard_lets_through_keeps_the_floor_and_the_limits(name, seed, max_decel):
    run = Reckless(seed, name, max_decel=max_decel)
    for _ in range(200):
        run.ask()
    run.assert_kept_the_floor_and_the_limits()


@each_drive
@pytest.mark.parametrize(("seed", "max_decel"), list(enumerate([None, None, 6.0])))
def test_a_base_that_holds_any_one_command_of_a_stop_for_max_stall_keeps_the_floor(name, seed, max_decel):
    run, may_stall = Reckless(seed, name, max_stall=0.3, max_decel=max_decel), False
    for _ in range(200):
        run.ask()
        may_stall |= not run.refusals[-1]
        if may_stall and run.rng.random() < 0.3:
            missed, may_stall = int(run.rng.choice([1, 3, 6, 6])), False
            for _ in range(missed):
                run.hold(run.commands[-1])
            run.guard.catch_up(Lapse(missed, was_held=True))
    run.assert_kept_the_floor_and_the_limits()


@each_drive
@pytest.mark.parametrize("seed", range(2))
def test_a_stop_keeps_half_of_the_floor_at_each_end_of_what_the_wheels_may_do(name, seed):
    run, doubt = Reckless(seed, name), Doubt(least_turn=0.5, most_turn=1.3, delay=TICK)
    for _ in range(100):
        pose = run.pose
        run.ask(doubt)
        for share in () if run.refusals[-1] else doubt[:2]:
            twists = np.vstack([run.commands[-1:] * 2, run.guard.stop]) * (1, share, 1)
            assert oracle(run.world, run.robot.footprint, poses_along(pose, twists, 2)).min() >= FLOOR / 2 - 1e-9
    assert 0 < sum(run.refusals) < 100


class Garbage:
    def __init__(self, *twists):
        self._twists = itertools.cycle(twists)

    def propose(self, situation):
        return Proposal(np.tile(next(self._twists), (8, 1)))


@pytest.mark.parametrize(
    ("name", "twists"),
    [
        ("differential", [(9.0, 0.0, 0.0)]),
        ("differential", [(0.0, 0.0, 0.0)]),
        ("differential", np.random.default_rng(0).uniform(-9, 9, (50, 3))),
        *((name, [(np.nan, np.inf, 0.0)]) for name in DRIVES),
    ],
)
def test_with_a_solver_that_returns_garbage_the_robot_creeps_to_its_goal_untouched(name, twists):
    robot = cart(**DRIVES[name])
    navigator = CustomNavigator(robot, DOOR, Parts(Garbage(*twists)))
    assert_arrives(drive(robot, DOOR, [(3.2, 0.5)], Pose(0.5, -0.8, 0.3), navigator), robot, DOOR)


@pytest.mark.parametrize("at", [24, 32, 36, 40, 48])
def test_a_robot_that_is_driven_at_a_wall_keeps_its_margin_whenever_its_computer_stalls(at):
    robot, wall = cart(max_stall=0.3), World(ROOM, wall_with_door(0.9))
    rig = Rig(robot, wall, CustomNavigator(robot, wall, Parts(Garbage((9.0, 0.0, 0.0)))), Pose(-0.5, 1.2, 0))
    rig.navigator.set_goal(Goal(4, 0))
    for tick in range(80):
        step = rig.tick()
        for _ in range(6 * (tick == at)):
            rig.apply(step)
    assert any(step.guarded for step in rig.steps)
    assert rig.base.min_clearance >= robot.margin - 1e-9
