"""Spinning, and driving straight."""

import math

import pytest
from scenes import ROOM, Rig, assert_within_limits, cart, oracle

from lsb_cbf_controller import Cause, Navigator, Pose, State, Twist, World
from lsb_cbf_controller.geometry.pose import TICK

EMPTY = World(ROOM)


def rig_at(*start, **facts):
    return Rig(robot := cart(**facts), EMPTY, Navigator(robot, EMPTY), Pose(*start))


@pytest.mark.parametrize("angle", [0.0, 0.1, -2.0, 2.5 * math.pi])
def test_a_spin_turns_by_its_whole_angle_on_the_spot(angle):
    rig = rig_at(0, 0, 3)
    rig.navigator.spin(angle)
    assert rig.run().state is State.REACHED
    assert sum(step.command.omega for step in rig.steps) * TICK == pytest.approx(angle, abs=0.02)
    assert rig.base.pose.xy == (0, 0)
    assert_within_limits(rig)


@pytest.mark.parametrize(("distance", "speed", "top"), [(2.0, None, 0.9), (-0.5, 0.15, 0.15), (-1.0, 5.0, 0.4)])
def test_a_straight_drive_goes_its_distance_at_its_speed(distance, speed, top):
    rig = rig_at(0, 0, 0.3)
    rig.navigator.drive_straight(distance, speed)
    assert rig.run().state is State.REACHED
    assert Pose(0, 0, 0.3).to(rig.base.pose) == pytest.approx((distance, 0, 0), abs=0.01)
    assert max(abs(step.command.v) for step in rig.steps) == pytest.approx(top)


@pytest.mark.parametrize("move", [lambda it: it.spin(2.0), lambda it: it.drive_straight(-2.0)])
def test_it_goes_as_far_as_is_safe_and_says_how_far_that_was(move):
    rig = rig_at(-1, -1.65, 0)
    move(rig.navigator)
    outcome = rig.run()
    assert (outcome.state, outcome.cause) == (State.STUCK, Cause.BLOCKED)
    assert "of 2.00" in outcome.reason
    assert rig.robot.margin <= oracle(EMPTY, rig.robot.footprint, [rig.base.pose])[0] < 0.06


def test_wheels_that_do_not_turn_end_it():
    rig = rig_at()
    rig.wheels = lambda _command: Twist()
    rig.navigator.drive_straight(1.0)
    assert rig.run().cause is Cause.NO_PROGRESS


def test_a_cancelled_spin_comes_to_rest():
    rig = rig_at()
    rig.navigator.spin(100)
    rig.run(1)
    rig.navigator.cancel()
    assert rig.run(2).state is State.CANCELED
    assert_within_limits(rig)


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (lambda it: it.spin(math.nan), "angle: nan"),
        (lambda it: it.drive_straight(1e6), "distance"),
        (lambda it: it.drive_straight(1, -0.1), "speed"),
        (lambda it: it.drive_straight(-1), "cannot back up"),
    ],
)
def test_what_it_cannot_do_is_refused(move, words):
    rig = rig_at(max_reverse_speed=0.0)
    move(rig.navigator)
    outcome = rig.run()
    assert (outcome.state, outcome.cause) == (State.REFUSED, Cause.INVALID_GOAL)
    assert words in outcome.reason
