import numpy as np
import pytest
from scenes import ORIGIN

from lsb_cbf_controller import Pose, Twist
from lsb_cbf_controller.geometry.pose import REST, TICK
from lsb_cbf_controller.sim.hardware import PoseFaults
from lsb_cbf_controller.sim.localiser import SimulatedLocaliser


def localiser_with(**faults):
    return SimulatedLocaliser(PoseFaults(**faults), ORIGIN, np.random.default_rng(0))


def drive(localiser, twist, seconds, truth=ORIGIN):
    """The error of the localiser's pose after each tick."""
    errors = []
    for _ in range(round(seconds / TICK)):
        truth = truth.advance(twist, TICK)
        localiser.follow(truth, twist, TICK)
        errors.append(truth.to(localiser.pose))
    return np.array(errors)


@pytest.mark.parametrize(
    ("faults", "held", "measured"),
    [
        ({}, Twist(0.5, 0.5), Twist(0.5, 0.5)),
        ({"distance_drift": 0.1}, Twist(0.5, 0.5), Twist(0.55, 0.5)),
        ({"turn_drift": 0.1}, Twist(0.5, 0.5), Twist(0.5, 0.55)),
        ({"veer": 0.1}, Twist(0.5, 0), Twist(0.5, 0.05)),
    ],
)
def test_the_odometry_adds_up_what_it_mismeasures(faults, held, measured):
    localiser = localiser_with(**faults)
    drive(localiser, held, 4)
    assert localiser.twist[:2] == pytest.approx(measured)
    assert localiser.odometry == pytest.approx(ORIGIN.advance(measured, 4))


def test_fixes_keep_the_drift_out_of_the_pose():
    localiser = localiser_with(distance_drift=0.1)
    errors = drive(localiser, Twist(0.5, 0), 20)
    assert localiser.odometry.x == pytest.approx(11)
    assert 0.02 < np.abs(errors).max() < 0.025


def test_fixes_scatter_as_stated_and_leave_the_odometry_smooth():
    localiser = localiser_with(fix_metres=0.02, fix_radians=0.01)
    errors = drive(localiser, Twist(6, 0), 100)
    assert errors.std(axis=0) == pytest.approx((0.02, 0.02, 0.01), rel=0.1)
    assert localiser.odometry == pytest.approx((600, 0, 0))


def test_a_fix_comes_only_once_the_base_has_driven_or_turned():
    assert not drive(localiser_with(fix_metres=0.02), REST, 5).any()
    for twist, ticks in [(Twist(0.6, 0), 9), (Twist(0, 0.6), 7)]:
        is_off = np.abs(drive(localiser_with(fix_metres=0.02), twist, 1)).max(axis=1) > 1e-6
        assert is_off.argmax() + 1 == ticks


def test_a_robot_that_is_put_down_is_told_where():
    localiser = localiser_with(veer=0.1, fix_metres=0.02)
    drive(localiser, Twist(0.5, 0), 2)
    localiser.place(Pose(3, 4, 1))
    assert localiser.pose == localiser.odometry == (3, 4, 1)
