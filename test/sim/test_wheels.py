import math

import pytest
from scenes import ORIGIN, cart

from lsb_cbf_controller import Twist, World
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.sim.base import SimulatedBase
from lsb_cbf_controller.sim.hardware import WheelFaults

HALF_TRACK = 0.85 * 0.25


def base_with(**faults):
    return SimulatedBase(cart(max_accel=1000, max_turn_accel=1000), World(), ORIGIN, WheelFaults(**faults))


def after(base, command, seconds):
    base.command(command)
    for _ in range(round(seconds / TICK)):
        base.advance(TICK)
    return base.twist


def test_lagging_wheels_close_63_percent_of_the_gap_in_a_time_constant_and_do_come_to_rest():
    base, share = base_with(lag=0.2), 1 - 1 / math.e
    assert after(base, Twist(0.5, 1), 0.2) == pytest.approx((0.5 * share, share))
    assert after(base, Twist(), 0.2) != Twist()
    assert after(base, Twist(), 2) == Twist()


def test_a_wheel_that_is_told_less_than_the_deadband_stands():
    base = base_with(deadband=0.03)
    assert after(base, Twist(0.029, 0), 0.1) == after(base, Twist(0, 0.029 / HALF_TRACK), 0.1) == Twist()
    assert after(base, Twist(0.031, 0), 0.1) == pytest.approx((0.031, 0))
    pivot_on_the_left_wheel = 0.03, 0.03 / HALF_TRACK
    assert after(base, Twist(0.04, 0.02 / HALF_TRACK), 0.1) == pytest.approx(pivot_on_the_left_wheel)


def test_scrub_takes_its_share_of_each_turn_and_of_the_top_turn_rate_but_no_speed():
    base = base_with(scrub=0.25)
    assert after(base, Twist(0.5, 1), 1) == pytest.approx((0.5, 0.75))
    assert base.pose.yaw == pytest.approx(0.75)
    assert after(base, Twist(0, -9), 1).omega == pytest.approx(-0.75 * 1.6)


def test_a_base_brakes_at_max_decel_and_gains_speed_at_max_accel_both_ways():
    base = SimulatedBase(cart(max_accel=0.5, max_decel=2), World(), ORIGIN)
    assert after(base, Twist(9, 0), 1).v == pytest.approx(0.5)
    assert after(base, Twist(-9, 0), 0.1).v == pytest.approx(0.3)
    assert after(base, Twist(-9, 0), 0.15 + 0.4).v == pytest.approx(-0.2)
    assert after(base, Twist(), 0.05).v == pytest.approx(-0.1)
