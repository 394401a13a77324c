import math

import numpy as np
import pytest
from scenes import ROOM, assert_arrives, box, cart, drive

from lsb_cbf_controller import Pose, World


def nearest_miss(run, x, y, yaw):
    """The least error of the heading within 0.1 m of a waypoint."""
    there = run.trace[np.hypot(run.trace[:, 1] - x, run.trace[:, 2] - y) <= 0.1]
    return np.arccos(np.cos(there[:, 3] - yaw)).min()


@pytest.mark.parametrize("reverse", [0.0, 0.4])
@pytest.mark.parametrize("yaw", [-1.2, math.pi])
def test_a_heading_that_is_given_for_a_waypoint_is_kept(yaw, reverse):
    robot, world = cart(max_reverse_speed=reverse), World(ROOM)
    run = drive(robot, world, [(2, 0.3, yaw), (4, 0)])
    assert_arrives(run, robot, world)
    assert nearest_miss(run, 2, 0.3, yaw) <= 0.15


def test_a_robot_that_cannot_reverse_does_not_reach_a_waypoint_facing_a_wall():
    robot, world = cart(max_reverse_speed=0), World((-2, -2, 2.4, 2))
    run = drive(robot, world, [(2.02, 0), (0, 1)])
    assert_arrives(run, robot, world)
    assert run.trace[:, 4].min() >= 0


def test_a_robot_that_cannot_reverse_passes_two_waypoints_in_a_lane_against_the_way_that_it_faces():
    lane = [box(1, 0.3, 3, 0.4), box(1, -0.4, 3, -0.3)]
    robot, world = cart(max_reverse_speed=0), World((-2, -2, 6, 2), lane)
    run = drive(robot, world, [(2.4, 0), (1.6, 0), (0, 1)], Pose(0, 0, 0))
    assert_arrives(run, robot, world)
    assert run.trace[:, 4].min() >= 0


def test_a_waypoint_in_a_dead_end_that_it_could_not_leave_is_refused_before_it_moves():
    pocket = [box(1, 0.3, 3, 0.4), box(1, -0.4, 3, -0.3), box(3, -0.4, 3.1, 0.4)]
    run = drive(cart(max_reverse_speed=0), World(ROOM, pocket), [(2.5, 0), (0, 1)])
    assert run.outcome == "refused"
    assert "no passage" in run.reason
    assert not run.trace[:, 1:].any()
