import numpy as np
import pytest
from scenes import ROOM, Rig, assert_arrives, cart, drive, wall_with_door

from lsb_cbf_controller import Goal, Navigator, Pose, State, Twist, World

DOOR, START = World(ROOM, wall_with_door(0.58)), Pose(0, -1, 0.4)


@pytest.mark.parametrize("latency", [0.07, 0.15, 0.4])
def test_stated_latency_costs_only_its_own_time(latency):
    robot = cart(latency=latency)
    run, prompt = (drive(facts, DOOR, [(4, 0.8, 0)], START) for facts in (robot, cart()))
    assert_arrives(run, robot, DOOR)
    assert run.trace[-1, 0] <= prompt.trace[-1, 0] + latency + 0.2


@pytest.mark.parametrize(("lag", "gain"), [(0.1, 1.0), (0.2, 1.0), (0.15, 0.8)])
def test_wheels_that_lag_or_fall_short_get_through_a_tight_door(lag, gain):
    robot, wheels = cart(), np.zeros(2)
    rig = Rig(robot, DOOR, Navigator(robot, DOOR), START)

    def trailing(command):
        wheels[:] += (gain * np.array(command) - wheels) * 0.05 / (0.05 + lag)
        return Twist(*wheels)

    rig.wheels = trailing
    rig.navigator.set_goal(Goal(4, 0.8, 0))
    assert rig.run(20).state is State.REACHED
    assert rig.base.min_clearance > robot.margin
    assert rig.navigator._estimator.wheels.lags == pytest.approx((lag, lag), abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_pose_is_smoothed(seed):
    robot, world = cart(margin=0.03), World(ROOM, wall_with_door(0.68))
    run = drive(robot, world, [(4, 0.8, 3)], START, pose_noise=0.01, seed=seed)
    assert (run.outcome, run.guard_interventions) == ("reached", 0)
    assert run.min_clearance > robot.margin


@pytest.mark.parametrize("jump", [Pose(0, 0.08, 0), Pose(-0.5, 0.4, 0.2)])
def test_a_localisation_jump_is_survived(jump):
    robot = cart()
    rig = Rig(robot, DOOR, Navigator(robot, DOOR), Pose(-1, -0.5, 0))
    rig.told = jump.compose
    rig.navigator.set_goal(Goal(4, 0))
    rig.run(1.2)
    rig.told = lambda pose: pose
    assert rig.run(20).state is State.REACHED


def test_a_pose_that_jumps_into_a_wall_and_back_only_pauses_the_trip():
    robot = cart()
    rig = Rig(robot, DOOR, Navigator(robot, DOOR))
    rig.navigator.set_goal(Goal(4, 0))
    rig.run(0.5)
    rig.told = lambda _: Pose(2, 1, 0)
    assert rig.run(2).state is State.WAITING
    rig.told = lambda pose: pose
    assert rig.run(20).state is State.REACHED
