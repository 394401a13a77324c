import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lsb_cbf_controller.geometry.pose import Goal, Pose
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Link, lookup


def link(parent, x=0.0, y=0.0, roll=0.0, pitch=0.0, yaw=0.0, expires=math.inf):
    return Link(parent, (x, y, 0.1), tuple(Rotation.from_euler("xyz", [roll, pitch, yaw]).as_quat()), expires)


def test_a_links_matrix_is_scipys_even_for_a_quaternion_that_is_not_unit():
    for quaternion in np.random.default_rng(0).normal(size=(50, 4)):
        matrix = Link("a", (1, 2, 3), tuple(quaternion)).matrix()
        assert matrix[:3, :3] == pytest.approx(Rotation.from_quat(quaternion).as_matrix())


def test_a_lookup_goes_up_one_branch_and_down_another():
    links = {"odom": link("map", 1, 2, yaw=0.5), "dock": link("map", -3, 1, yaw=2.0)}
    expected = Pose(1, 2, 0.5).inverse().compose(Pose(-3, 1, 2.0))
    assert lookup(links, "odom", "dock", 0).pose == pytest.approx(expected)


def test_a_goal_in_an_upside_down_frame_is_mirrored():
    placement = lookup({"laser": link("base", 1, 0, roll=math.pi)}, "base", "laser", 0)
    assert placement.place(Goal(1, 2, 0.3)) == pytest.approx((2, -2, -0.3))


def test_a_stale_link_above_both_frames_does_not_matter():
    links = {"base": link("odom", expires=1.0), "laser": link("base", 0.2)}
    assert lookup(links, "base", "laser", 2.0).pose.x == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ({}, "no transform from 'map' to 'odom'"),
        ({"odom": link("a"), "a": link("odom")}, "no transform"),
        ({"odom": link("map", expires=1.0)}, "stale"),
        ({"odom": link("map", math.nan)}, "not finite"),
        ({"odom": Link("map", (0, 0, 0), (0, 0, 0, 0))}, "zero quaternion"),
        ({"odom": link("map", pitch=1.0)}, "tilted"),
    ],
)
def test_a_transform_that_cannot_be_trusted_is_named_and_never_an_identity(links, words):
    with pytest.raises(Fault, match=words):
        lookup(links, "map", "odom", 2.0)
