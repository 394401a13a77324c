"""If it does not fit, it says so at once."""

import math

import numpy as np
import pytest
from scenes import ORIGIN, ROOM, Rig, box, cart, wall_with_door

from lsb_cbf_controller import Cause, Goal, Navigator, Pose, State, World
from lsb_cbf_controller.planning.search import leg

HALF_KNOWN = World.from_grid(np.hstack([np.zeros((40, 40)), np.full((40, 40), -1)]), 0.1, Pose(-2, -2))
BLOCK = World(ROOM, [box(2, -1, 3, 1)], [(4.5, 0, 0.01)])


@pytest.mark.parametrize(
    ("world", "goals", "cause", "words"),
    [
        (BLOCK, Goal(2.5, 0), Cause.GOAL_IN_OBSTACLE, "(2.50, 0.00)"),
        (BLOCK, Goal(4.5, 0, 0), Cause.GOAL_IN_OBSTACLE, "(4.50, 0.00)"),
        (BLOCK, [Goal(1, 0), Goal(2.5, 0), Goal(0, 1)], Cause.GOAL_IN_OBSTACLE, "(2.50, 0.00)"),
        (BLOCK, Goal(7, 0), Cause.GOAL_OUTSIDE, "(7.00, 0.00)"),
        (BLOCK, Goal(math.nan, 0), Cause.INVALID_GOAL, "not finite"),
        (BLOCK, Goal(1, 0, math.inf), Cause.INVALID_GOAL, "not finite"),
        (BLOCK, [], Cause.INVALID_GOAL, "0 goals"),
        (BLOCK, [Goal(1, 0)] * 1001, Cause.INVALID_GOAL, "1001 goals"),
        (BLOCK, "kitchen", Cause.INVALID_GOAL, "in numbers"),
        (HALF_KNOWN, Goal(4, 0), Cause.GOAL_IN_UNKNOWN, "(4.00, 0.00)"),
        (World(ROOM, wall_with_door(0.49)), Goal(4, 0), Cause.NO_PASSAGE, "narrows to 0.49 m at (2."),
        (World(ROOM, [box(2, -3, 2.01, 3)]), Goal(4, 0), Cause.NO_PASSAGE, "shut near ("),
    ],
)
def test_a_goal_is_refused_with_its_reason_and_the_next_one_works(world, goals, cause, words):
    rig = Rig(cart(), world, Navigator(cart(), world))
    rig.navigator.set_goal(goals)
    step = rig.tick()
    assert (step.state, step.cause, rig.base.pose) == (State.REFUSED, cause, ORIGIN)
    assert words in step.reason
    rig.navigator.set_goal(Goal(1, 0.5))
    assert rig.run().state is State.REACHED


def first_step(robot, world, goal):
    navigator = Navigator(robot, world)
    navigator.set_goal(goal)
    return navigator.step(0.0, ORIGIN)


def test_a_start_in_contact_is_refused():
    assert first_step(cart(), World(ROOM, circles=[(0.1, 0, 0.02)]), Goal(2, 0)).cause is Cause.START_IN_CONTACT


def test_a_robot_that_can_neither_turn_nor_reverse_is_told_how_far_it_gets():
    step = first_step(cart(max_reverse_speed=0), World((-2, -0.3, 0.6, 0.3)), Goal(-1.5, 0, math.pi))
    assert step.cause is Cause.NO_PASSAGE
    assert "1.50 m from (-1.50, 0.00)" in step.reason


def test_a_spent_budget_is_not_passed_off_as_no_passage(monkeypatch):
    monkeypatch.setattr(leg, "_BUDGET", 1e3)
    assert first_step(cart(), World(ROOM, wall_with_door(0.56)), Goal(2.7, 1.5, 3)).cause is Cause.SEARCH_BUDGET
