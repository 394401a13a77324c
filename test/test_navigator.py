import math

import pytest
from scenes import ORIGIN, ROOM, Rig, assert_within_limits, box, cart, wall_with_door

from lsb_cbf_controller import Cause, Goal, Navigator, Pose, State, Twist, World

EMPTY = World(ROOM)


def at_full_speed(world=EMPTY, **options):
    rig = Rig(cart(), world, Navigator(cart(), world, **options))
    rig.navigator.set_goal(Goal(5.5, 0, 0))
    assert rig.run(until=lambda step: step.command.v > 0.89).state is State.DRIVING
    return rig


def test_it_is_idle_without_a_goal_and_an_outcome_lasts_until_the_next():
    rig = Rig(cart(), EMPTY, Navigator(cart(), EMPTY))
    assert (rig.tick().state, rig.tick().command) == (State.IDLE, Twist())
    rig.navigator.set_goal(Goal(0, 0, 0))
    assert [rig.tick().state for _ in range(5)][1:] == [State.REACHED] * 4
    assert rig.base.pose == ORIGIN


def test_a_cancel_brakes_within_the_limits_and_is_reported_at_rest():
    rig = at_full_speed()
    rig.navigator.cancel()
    assert rig.tick().state is State.BRAKING
    assert (rig.run(1.5).state, rig.base.twist) == (State.CANCELED, Twist())
    assert_within_limits(rig)


def test_a_new_goal_ahead_is_taken_up_without_stopping():
    rig = at_full_speed()
    rig.navigator.set_goal(Goal(4, 1.2))
    changed = len(rig.steps)
    assert rig.run().state is State.REACHED
    assert min(step.command.v for step in rig.steps[changed : changed + 40]) > 0.5
    assert_within_limits(rig)


@pytest.mark.parametrize("fault", ["brake", "nan"])
def test_a_missing_input_brakes_to_zero_says_why_and_the_trip_resumes(fault):
    rig = at_full_speed()
    for _ in range(20):
        now, navigator = rig.now, rig.navigator
        step = rig.apply(
            navigator.brake(now, "not finite") if fault == "brake" else navigator.step(now, Pose(math.nan))
        )
    assert (step.command, step.state) == (Twist(), State.BRAKING)
    assert "not finite" in step.reason
    assert rig.run().state is State.REACHED
    assert_within_limits(rig)


def test_after_missed_ticks_the_stop_is_not_replayed_from_full_speed():
    rig = at_full_speed()
    assert rig.navigator.brake(rig.now + 2, "the tick is late").command == Twist()


def test_a_robot_that_is_already_rolling_is_taken_over_at_its_speed():
    navigator = Navigator(cart(), EMPTY)
    navigator.set_goal(Goal(-1, 0))
    assert navigator.step(0.0, ORIGIN, Twist(0.8, 0)).command.v >= 0.8 - 1.1 * 0.05 - 1e-9


def test_the_speed_limit_and_the_margin_change_on_the_way():
    rig = at_full_speed(World(ROOM, wall_with_door(0.7, x=4)))
    rig.navigator.set_limits(speed_limit=0.3)
    assert rig.run(1).command.v == pytest.approx(0.3, abs=1e-3)
    rig.navigator.set_limits(speed_limit=math.inf)
    assert rig.run(1).command.v > 0.85
    rig.navigator.set_limits(margin=0.15)
    step = rig.run(5)
    assert (step.state, step.cause) == (State.STUCK, Cause.NO_PASSAGE)
    assert_within_limits(rig)


def test_a_new_map_is_respected_at_once():
    rig, crate = at_full_speed(), World(ROOM, [box(2.5, -0.5, 3, 0.5)])
    rig.change(crate)
    rig.navigator.set_world(crate)
    assert rig.run(15).state is State.REACHED


def test_a_robot_that_does_not_move_is_reported_stuck():
    rig = Rig(cart(), EMPTY, Navigator(cart(), EMPTY))
    rig.wheels = lambda _: Twist()
    rig.navigator.set_goal(Goal(4, 1))
    step = rig.run(45)
    assert (step.state, step.cause, step.command) == (State.STUCK, Cause.NO_PROGRESS, Twist())
    assert "(0.00, 0.00)" in step.reason


def test_a_clock_that_stands_still_or_runs_back_does_not_derail_it():
    rig = at_full_speed()
    for now in (1.0, 1.0, 0.2, 0.25):
        rig.apply(rig.navigator.step(now, rig.base.pose, rig.base.twist))
    assert rig.run().state is State.REACHED


def test_a_goal_that_is_refused_to_a_rolling_robot_ends_only_once_the_command_is_zero():
    rig = Rig(cart(), EMPTY, Navigator(cart(), EMPTY))
    rig.base.twist = Twist(0.8, 0)
    rig.navigator.set_goal(Goal(50, 0))
    step = rig.run()
    assert (step.state, step.command, rig.base.twist) == (State.REFUSED, Twist(), Twist())
