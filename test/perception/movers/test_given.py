"""Movers from the user's own tracker."""

import numpy as np
import pytest
from scenes import Rig, cart

from lsb_cbf_controller import Goal, InputError, Mover, Navigator, Pose, State, World

HALL = World((-6, -5, 14, 5))


def test_a_robot_without_a_lidar_passes_a_mover_that_it_is_told_of_four_times_a_second():
    rig, gaps = Rig(cart(), HALL, Navigator(cart(), HALL)), []
    rig.navigator.set_goal(Goal(8, 0))
    while rig.now < 20 and (not rig.steps or rig.steps[-1].state.active):
        mover = Mover(10 - rig.now, 0, -1, 0, 0.3)
        given = None if len(rig.steps) % 5 else [mover]
        rig.apply(rig.navigator.step(rig.now, rig.base.pose, rig.base.twist, movers=given))
        gaps.append(np.hypot(rig.base.pose.x - mover.x, rig.base.pose.y))
    assert rig.steps[-1].state is State.REACHED
    assert min(gaps) > cart().footprint.reach + 0.3


def test_a_report_is_carried_forward_and_then_forgotten():
    navigator = Navigator(cart(), HALL)
    navigator.step(0.0, Pose(), movers=[Mover(3, 1, 0.5, 0)])
    assert navigator.step(1.0, Pose()).movers[0, :2] == pytest.approx([3.5, 1])
    assert not len(navigator.step(2.0, Pose()).movers)


@pytest.mark.parametrize(
    "movers", [[Mover(np.nan, 0)], [Mover(0, 0, 1e3)], [Mover(0, 0, radius=-1)], ["someone"], [Mover(3, 3)] * 201]
)
def test_what_is_no_list_of_movers_is_refused(movers):
    with pytest.raises(InputError, match="movers: "):
        Navigator(cart(), HALL).step(0.0, Pose(), movers=movers)
