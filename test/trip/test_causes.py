"""Each refusal names its true cause."""

import pytest
from scenes import ORIGIN, ROOM, box, cart, room_map, set_off

from lsb_cbf_controller import Cause, Goal, Navigator, State, World

BESIDE_THE_GOAL, UNDER_THE_ROBOT, ACROSS = (3.1, 0.1, 3.15, 0.15), (0, 0, 0.1, 0.1), (1.5, -3, 1.7, 3)
ELSEWHERE = (5, 1, 5.5, 1.5)


@pytest.mark.parametrize(
    ("rectangle", "if_unknown", "if_occupied"),
    [
        (BESIDE_THE_GOAL, Cause.GOAL_IN_UNKNOWN, Cause.GOAL_IN_OBSTACLE),
        (UNDER_THE_ROBOT, Cause.START_IN_CONTACT, Cause.START_IN_CONTACT),
        (ACROSS, Cause.NO_PASSAGE, Cause.NO_PASSAGE),
    ],
)
def test_unknown_space_is_blamed_when_it_is_in_the_way_and_only_then(rectangle, if_unknown, if_occupied):
    for world, cause, is_to_blame in (
        (room_map(unknown=[rectangle]), if_unknown, True),
        (room_map([rectangle], unknown=[ELSEWHERE]), if_occupied, False),
    ):
        navigator = Navigator(cart(), world)
        navigator.set_goal(Goal(3, 0))
        step = navigator.step(0.0, ORIGIN)
        assert (step.state, step.cause) == (State.REFUSED, cause)
        assert ("unknown space" in step.reason) == is_to_blame
        assert not (is_to_blame and "obstacle" in step.reason)


def test_a_goal_under_something_that_only_the_lidar_sees_is_blocked_not_refused():
    step = set_off(World(ROOM, [box(2.8, -0.2, 3.2, 0.2)]), World(ROOM), (3, 0)).run(20)
    assert (step.state, step.cause) == (State.STUCK, Cause.BLOCKED)
    assert "(3.00, 0.00)" in step.reason
