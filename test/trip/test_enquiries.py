"""Planning without driving."""

import numpy as np
import pytest
from scenes import ROOM, Rig, Slow, cart, oracle, wall_with_door

from lsb_cbf_controller import Cause, Goal, Navigator, Pose, RefusalError, World
from lsb_cbf_controller.trip.enquiries import MAX_WAITING

WORLD = World(ROOM, wall_with_door(0.7))


def test_a_plan_leads_clear_of_everything_from_the_start_through_each_goal():
    poses = Navigator(cart(), WORLD).plan(Pose(0, 1, 0), [Goal(4, -1), Goal(5, 1, 1.0)]).result()
    assert poses[[0, -1]] == pytest.approx(np.array([(0, 1, 0), (5, 1, 1)]), abs=0.05)
    assert np.hypot(*(poses[:, :2] - (4, -1)).T).min() < 0.11
    assert np.hypot(*np.diff(poses[:, :2], axis=0).T).max() <= 0.051
    assert oracle(WORLD, cart().footprint, poses).min() >= cart().margin


def test_a_plan_starts_at_the_robot_and_changes_no_command_of_its_trip():
    def commands(asks):
        rig = Rig(cart(), WORLD, Navigator(cart(), WORLD))
        rig.navigator.set_goal(Goal(4, 0))
        rig.run(1)
        if asks:
            assert rig.navigator.plan(None, Goal(-1, 1)).result()[0] == pytest.approx(rig.base.pose, abs=0.05)
        rig.run()
        return [step.command for step in rig.steps]

    assert commands(asks=True) == commands(asks=False)


@pytest.mark.parametrize(
    ("start", "goal", "cause"),
    [
        (None, (1, 0), Cause.INVALID_GOAL),
        (Pose(np.nan), (1, 0), Cause.INVALID_GOAL),
        (Pose(9), (1, 0), Cause.START_OUTSIDE),
        (Pose(2, 1), (1, 0), Cause.START_IN_CONTACT),
        (Pose(), (2, 1), Cause.GOAL_IN_OBSTACLE),
    ],
)
def test_a_plan_that_cannot_be_made_raises_its_cause(start, goal, cause):
    with pytest.raises(RefusalError) as raised:
        Navigator(cart(), WORLD).plan(start, Goal(*goal)).result()
    assert raised.value.cause is cause


def test_plans_go_to_the_executor_one_at_a_time_and_too_many_are_refused():
    navigator = Navigator(cart(), WORLD, executor=(executor := Slow()))
    *answers, last = [navigator.plan(Pose(), Goal(1, 0)) for _ in range(MAX_WAITING + 1)]
    assert len(executor.jobs) == 1
    assert "are waiting" in str(last.exception(0))
    executor.finish()
    assert all(len(answer.result(0)) for answer in answers)
