"""How the base answers commands is learned as it drives."""

import pytest
from scenes import ROOM, cart, drive, wall_with_door

from lsb_cbf_controller import Navigator, Pose, World
from lsb_cbf_controller.sim.hardware import Hardware, WheelFaults

DOOR = World(ROOM, wall_with_door(0.66))


def learned(faults, **facts):
    robot = cart(margin=0.03, **facts)
    navigator = Navigator(robot, DOOR)
    run = drive(robot, DOOR, [(4, 1, 3)], Pose(0, -1, -1), navigator, hardware=Hardware(faults))
    assert run.outcome == "reached", run.reason
    assert run.min_clearance > robot.margin / 2
    assert run.trace[-1, 0] < 20
    return navigator._estimator.wheels


def test_of_ideal_wheels_nothing_is_learned():
    wheels = learned(WheelFaults())
    assert (wheels.lags, wheels.turn_share, wheels.least.speed) == ([0, 0], 1, 0)


@pytest.mark.parametrize("latency", [0.0, 0.1])
def test_lag_is_learned_apart_from_the_stated_latency(latency):
    assert learned(WheelFaults(lag=0.2), latency=latency).lags == pytest.approx((0.2, 0.2), abs=0.04)


@pytest.mark.parametrize("scrub", [0.2, 0.45])
def test_the_share_of_a_turn_that_is_delivered_is_learned_and_lies_within_the_doubt(scrub):
    wheels = learned(WheelFaults(lag=0.1, scrub=scrub))
    assert wheels.turn_share == pytest.approx(1 - scrub, abs=0.03)
    assert wheels.doubt.least_turn < (1 - scrub) / wheels.turn_share < wheels.doubt.most_turn


def test_the_least_command_that_moves_the_base_is_learned_so_that_a_small_move_is_made():
    robot, deadband = cart(max_accel=0.3), 0.08
    navigator, hardware = Navigator(robot, DOOR), Hardware(WheelFaults(deadband=deadband))
    run = drive(robot, DOOR, [(0.02, 0, 0)], navigator=navigator, hardware=hardware, tolerance=(0.008, 0.1))
    assert run.outcome == "reached", run.reason
    assert deadband <= navigator._estimator.wheels.least.speed < 1.5 * deadband
