"""A base can state its braking apart from its acceleration."""

import numpy as np
import pytest
from scenes import assert_arrives, cart, drive

from lsb_cbf_controller import InputError, Pose, World
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.robot.arcs import advance, rollout
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.stops import arc_to_rest, stop_on_arc

HALL = World((-2, -1, 9, 1))


@pytest.mark.parametrize(("accel", "decel"), [(0.25, 2.5), (2.0, 0.3)])
def test_each_limit_is_used_and_neither_is_exceeded(accel, decel):
    robot = cart(max_speed=1.2, max_accel=accel, max_decel=decel)
    run = drive(robot, HALL, [(8, 0)])
    assert_arrives(run, robot, HALL)
    changes = np.diff(run.trace[:, 4]) / TICK
    assert 0.7 * accel < changes.max() <= accel + 1e-9
    assert 0.7 * decel < -changes.min() <= decel + 1e-9
    assert run.trace[-1, 0] < 1.15 * (8 / 1.2 + 0.6 / accel + 0.6 / decel)
    assert run.guard_interventions == 0


@pytest.mark.parametrize(
    ("v", "slowest", "fastest"), [(0.5, 0.4, 0.525), (-0.3, -0.325, -0.2), (0.05, -0.0125, 0.075), (0, -0.025, 0.025)]
)
def test_slowing_down_is_braking_in_either_direction_until_the_base_stands(v, slowest, fastest):
    limits = cart(max_accel=0.5, max_decel=2.0).limits
    assert [reachable(limits, (float(v), 0.0, 0.0), (wish, 0.0, 0.0))[0] for wish in (-9.0, 9.0)] == pytest.approx(
        [slowest, fastest]
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_held_command_and_its_stop_are_one_arc(seed):
    limits, twist = cart(max_decel=2.0).limits, (*np.random.default_rng(seed).uniform(-1, 1, 3).tolist(),)
    driven = rollout((*Pose(),), np.vstack([[twist] * 4, stop_on_arc(limits, twist)]))[-1]
    assert advance((*Pose(),), arc_to_rest(limits, twist, 4 * TICK)) == pytest.approx(driven)


@pytest.mark.parametrize(("name", "value"), [("max_decel", 0), ("max_decel", np.nan), ("max_stall", -1)])
def test_a_fact_that_is_out_of_range_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"{name}: .* is out of range"):
        cart(**{name: value})
