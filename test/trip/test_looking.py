"""Unseen is not free."""

import math

import pytest
from scenes import ROOM, box, cart, front_half, rear_half, set_off

from lsb_cbf_controller import Cause, Pose, State, World
from lsb_cbf_controller.perception.seen import CREEP_REACHES

CORRIDOR = World((-8, -0.33, 8, 0.33))


@pytest.mark.parametrize("told", [World(ROOM), None], ids=["map", "no map"])
@pytest.mark.parametrize("reverse", [0.0, 0.4])
def test_a_robot_whose_lidar_faces_backward_turns_to_look_and_misses_the_crate_ahead(reverse, told):
    rig = set_off(World(ROOM, [box(1.3, -0.4, 1.7, 0.4)]), told, (3.5, 0), cart(max_reverse_speed=reverse))
    rig.scanned = rear_half
    assert rig.run(60).state is State.REACHED
    assert any("turning to look" in step.reason for step in rig.steps)
    assert rig.base.min_clearance > rig.robot.margin


def test_a_robot_with_a_front_lidar_does_not_back_into_what_stands_behind_it():
    rig = set_off(World(ROOM, [box(0.9, -0.3, 1.2, 0.3)]), World(ROOM), (0.2, 0, 0), start=Pose(2, 0, 0))
    rig.scanned = front_half
    assert rig.run(30).state is State.REACHED
    assert rig.base.min_clearance > rig.robot.margin


def test_where_it_cannot_turn_it_creeps_a_short_way_unseen():
    rig = set_off(CORRIDOR, CORRIDOR, (-1, 0, 0))
    rig.scanned = front_half
    rig.run(5, until=lambda _: rig.base.pose.x < -0.2)
    unseen_from = len(rig.steps)
    assert rig.run(15).state is State.REACHED
    assert min(step.command.v for step in rig.steps[unseen_from:]) == pytest.approx(-0.25 * 0.9, abs=1e-3)


def test_creeping_is_bounded_and_the_robot_says_why_it_stops():
    rig = set_off(CORRIDOR, CORRIDOR, (-6, 0, 0))
    rig.scanned, reach = front_half, rig.robot.footprint.reach
    step = rig.run(60)
    assert (step.state, step.cause) == (State.STUCK, Cause.NO_PROGRESS)
    assert "seen" in step.reason
    assert reach < math.hypot(*rig.base.pose.xy) < (CREEP_REACHES + 0.5) * reach
