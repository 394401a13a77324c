"""A path that someone else has made."""

import math

import numpy as np
import pytest
import shapely
from scenes import ORIGIN, ROOM, Rig, assert_within_limits, box, cart, wall_with_door

from lsb_cbf_controller import Cause, Navigator, Pose, State, World
from lsb_cbf_controller.trip.following import MAX_POINTS

EMPTY = World(ROOM)


def follow(path, truth=EMPTY, told=EMPTY, start=ORIGIN, robot=None, lidar=None):
    """The outcome, and the robot's poses (n, 3)."""
    robot, poses = robot or cart(), []
    rig = Rig(robot, truth, Navigator(robot, told, lidar=lidar is not None), start, lidar)
    rig.navigator.follow(path)
    outcome = rig.run(until=lambda _: poses.append(rig.base.pose))
    assert_within_limits(rig)
    return outcome, np.array([*poses, rig.base.pose])


def gaps(poses, path):
    return shapely.distance(shapely.points(poses[:, :2]), shapely.LineString(np.array(path)[:, :2]))


@pytest.mark.parametrize("spacing", [None, 0.05])
def test_every_row_of_a_lawn_is_driven_closely(spacing):
    corners = shapely.LineString([(0, 0), (3, 0), (3, 0.4), (0, 0.4), (0, 0.8), (3, 0.8)])
    path = shapely.get_coordinates(corners.segmentize(spacing) if spacing else corners)
    outcome, poses = follow(path)
    assert outcome.state is State.REACHED
    assert gaps(poses, path).max() < 0.02
    assert corners.hausdorff_distance(shapely.LineString(poses[:, :2])) < 0.05


def test_a_loop_is_driven_round_though_it_ends_where_it_begins():
    angles = np.linspace(0, math.tau, 120)
    path = np.column_stack([0.7 * np.sin(angles), 0.7 - 0.7 * np.cos(angles)])
    outcome, poses = follow(path)
    assert outcome.state is State.REACHED
    assert poses[:, 1].max() > 1.35
    assert gaps(poses, path).max() < 0.03


def test_headings_that_point_against_the_path_mean_reversing():
    outcome, poses = follow([(x, 0, math.pi) for x in np.linspace(0, 1, 21)], start=Pose(0, 0, math.pi))
    assert outcome.state is State.REACHED
    assert np.cos(poses[:, 2]).max() < -0.99


def test_it_goes_to_a_path_that_begins_elsewhere():
    outcome, poses = follow([(1, 1), (4, 1)], start=Pose(-1, -1, 0))
    assert outcome.state is State.REACHED
    assert np.hypot(*(poses[:, :2] - (1, 1)).T).min() < 0.05


@pytest.mark.parametrize("is_mapped", [True, False])
def test_it_leaves_the_path_only_to_get_round_something_and_rejoins(is_mapped):
    truth, path = World(ROOM, [box(2.3, -0.2, 2.7, 0.2)]), [(-1, 0), (5.4, 0)]
    outcome, poses = follow(path, truth, truth if is_mapped else EMPTY, Pose(-1, 0, 0), lidar=None if is_mapped else {})
    assert outcome.state is State.REACHED
    assert gaps(poses[np.abs(poses[:, 0] - 2.5) > 1.6], path).max() < 0.03


def test_a_path_through_a_wall_is_refused_with_the_cause():
    shut = World(ROOM, wall_with_door(0.2))
    outcome, poses = follow([(0, 0), (5, 0)], shut, shut)
    assert (outcome.state, outcome.cause) == (State.REFUSED, Cause.NO_PASSAGE)
    assert not poses.any()


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ([], "0 points"),
        (np.zeros((MAX_POINTS + 1, 2)), "100,001 points"),
        ([(0, 0), (math.nan, 0)], "point 1 is not finite"),
        ([(0, 0), (20_000, 0)], "20,000 m long"),
        ([1, 2, 3], "a list of"),
        (None, "a list of"),
    ],
)
def test_what_is_no_path_is_refused(path, words):
    outcome, _ = follow(path)
    assert (outcome.state, outcome.cause) == (State.REFUSED, Cause.INVALID_GOAL)
    assert words in outcome.reason
