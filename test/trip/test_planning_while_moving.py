"""The robot follows what is still good of the old route until the new one takes over."""

import pytest
from scenes import Rig, Slow, assert_within_limits, box, cart, room_map

from lsb_cbf_controller import Cause, Goal, Navigator, State, World
from lsb_cbf_controller.geometry.pose import Twist

HALL = (-1, -2, 10, 2)
EMPTY, CRATE, GOAL = World(HALL), World(HALL, [box(5, -0.4, 5.5, 0.4)]), Goal(9, 0)


def at_full_speed(lidar=None):
    planner = Slow()
    rig = Rig(cart(), EMPTY, Navigator(cart(), EMPTY, lidar=lidar is not None, executor=planner), lidar=lidar)
    rig.navigator.set_goal(GOAL)
    rig.tick()
    planner.finish()
    assert rig.run(2, until=lambda step: step.command.v > 0.89).state is State.DRIVING
    return rig, planner


def arrive(rig, planner, ticks_a_plan):
    """The least speed until the robot is near its goal."""
    first, waited = len(rig.steps), 0
    while (step := rig.tick()).state.active and rig.now < 30:
        waited = 0 if planner.jobs[-1][0].done() else waited + 1
        if waited >= ticks_a_plan:
            planner.finish()
    assert step.state is State.REACHED, step.reason
    assert_within_limits(rig)
    return min(step.command.v for step in rig.steps[first:-40])


@pytest.mark.parametrize("ticks", [1, 8])
def test_a_new_goal_does_not_stop_it(ticks):
    rig, planner = at_full_speed()
    rig.navigator.set_goal(Goal(7, 1.2))
    assert arrive(rig, planner, ticks) > 0.7
    assert rig.base.pose.xy == pytest.approx((7, 1.2), abs=0.05)


def test_a_goal_that_moves_twice_a_second_does_not_stop_it():
    rig, planner = at_full_speed()
    for k in range(10):
        rig.navigator.set_goal(Goal(9, 0.1 * k))
        assert min(rig.tick().command.v for _ in range(4)) > 0.7
        planner.finish()
        assert min(rig.tick().command.v for _ in range(6)) > 0.7


def test_a_repeated_goal_and_a_map_that_changes_nothing_are_not_planned_for():
    rig, planner = at_full_speed()
    for _ in range(40):
        rig.navigator.set_goal(GOAL)
        rig.navigator.set_world(World(HALL))
        assert rig.tick().command.v > 0.89
    assert len(planner.jobs) == 1


@pytest.mark.parametrize("ticks", [1, 8])
@pytest.mark.parametrize("lidar", [None, {}], ids=["a new map", "a scan"])
def test_a_route_that_is_spoilt_ahead_does_not_stop_it(lidar, ticks):
    rig, planner = at_full_speed(lidar)
    rig.change(CRATE)
    if lidar is None:
        rig.navigator.set_world(CRATE)
    assert arrive(rig, planner, ticks) > 0.6
    assert rig.base.min_clearance > rig.robot.margin


def test_a_plan_that_takes_too_long_is_waited_for_at_rest():
    rig, planner = at_full_speed()
    rig.navigator.set_goal(Goal(0, 1.2, 3))
    assert {rig.tick().state for _ in range(60)} == {State.PLANNING}
    assert rig.steps[-1].command == pytest.approx(Twist(), abs=1e-3)
    arrive(rig, planner, 1)


def test_a_plan_that_a_newer_map_has_spoilt_is_not_driven_into_it():
    rig, planner = at_full_speed()
    rig.navigator.set_goal(Goal(8, 0))
    rig.tick()
    rig.change(CRATE)
    rig.navigator.set_world(CRATE)
    assert arrive(rig, planner, 6) > 0.6
    assert not any(step.guarded for step in rig.steps)


def test_a_goal_that_is_refused_on_the_way_brings_it_to_rest():
    rig, planner = at_full_speed()
    rig.navigator.set_goal(Goal(50, 0))
    rig.tick()
    planner.finish()
    step = rig.run(2)
    assert (step.state, step.cause, step.command) == (State.REFUSED, Cause.GOAL_OUTSIDE, Twist())
    assert_within_limits(rig)


@pytest.mark.parametrize(("shut", "outcome"), [({2}, State.REACHED), (range(2, 30), State.STUCK)])
def test_a_door_that_a_map_update_shuts_is_waited_for_but_not_for_ever(shut, outcome):
    doorway, wall = room_map([(3, -2, 3.1, -0.5), (3, 0.5, 3.1, 2)]), room_map([(3, -2, 3.1, 2)])
    rig = Rig(cart(), doorway, Navigator(cart(), doorway))
    rig.navigator.set_goal(Goal(5, 1))
    for second in range(20):
        rig.navigator.set_world(wall if second in shut else doorway)
        if not (step := rig.run(1)).state.active:
            break
    assert step.state is outcome
    assert State.WAITING in {step.state for step in rig.steps}
