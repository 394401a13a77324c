import pytest
from scenes import cart

from lsb_cbf_controller.geometry.pose import Pose, Twist
from lsb_cbf_controller.nodes.controller.inputs.reckoning import Reckoning


def test_a_steady_twist_gives_its_arc():
    reckoning = Reckoning(cart())
    reckoning.measured(10.0, Twist(0.5, 1.0))
    assert reckoning.motion(10.0, 10.3) == pytest.approx(Pose().advance(Twist(0.5, 1.0), 0.3))


def test_braking_that_odometry_has_not_shown_yet_counts_from_when_it_reaches_the_wheels():
    reckoning = Reckoning(cart(latency=0.1))
    reckoning.commanded(9.0, Twist(1.0))
    reckoning.measured(10.0, Twist(0.9))
    reckoning.commanded(10.0, Twist(0.5))
    assert reckoning.motion(10.0, 10.25).x == pytest.approx(0.1 * 0.9 + 0.15 * 0.4)


def test_an_earlier_pose_is_reckoned_from_the_nearest_measured_one_so_a_wrong_twist_costs_little():
    reckoning = Reckoning(cart())
    for time in (10.0, 10.1, 10.2):
        reckoning.measured(time, Twist(2.0))
        reckoning.located(time, Pose(time - 10))
    assert reckoning.pose(10.09).x == pytest.approx(0.1 - 0.01 * 2.0)


def test_what_was_measured_before_the_clock_went_back_is_forgotten():
    reckoning = Reckoning(cart())
    reckoning.measured(10.0, Twist(1.0))
    reckoning.measured(5.0, Twist(0.2))
    assert reckoning.twist(11.0) == pytest.approx((0.2, 0, 0))
