import numpy as np
import pytest
from scenes import ORIGIN, ROOM, box, cart, drive

from lsb_cbf_controller import Navigator, Pose, Twist, World
from lsb_cbf_controller.sim.base import SimulatedBase
from lsb_cbf_controller.sim.generator import random_case


def test_the_base_obeys_late_and_within_its_limits():
    base, speeds = SimulatedBase(cart(latency=0.1), World(), ORIGIN), []
    base.command(Twist(9, 0))
    for _ in range(30):
        base.advance(0.05)
        speeds.append(base.twist.v)
    assert speeds == pytest.approx(np.minimum(1.1 * 0.05 * (np.arange(30) - 1).clip(0), 0.9))


def test_a_wall_that_one_step_would_jump_is_a_contact_and_stops_the_base():
    robot = cart(box(-0.02, -0.02, 0.02, 0.02), max_speed=5, max_accel=1000)
    base = SimulatedBase(robot, World(polygons=[box(0.1, -1, 0.11, 1)]), ORIGIN)
    base.command(Twist(5, 0))
    base.advance(0.05)
    assert base.collided
    assert base.clearance > 0
    base.advance(0.05)
    assert not any(base.twist)


def test_a_trace_follows_its_own_twists_and_ends_at_rest_at_the_time_limit():
    run = drive(cart(), World(ROOM), [(5, 1)], time_limit=2)
    reckoned = [Pose(*row[1:4]).advance(Twist(*row[4:]), 0.05) for row in run.trace[:-1]]
    assert run.outcome == "timeout"
    assert run.trace[1:, 1:4] == pytest.approx(np.array(reckoned))
    assert not run.trace[-1, 4:].any()


def test_a_robot_that_is_not_told_of_a_wall_is_reported_as_collided():
    run = drive(cart(), World(ROOM, [box(2, -2, 2.1, 2)]), [(4, 0)], navigator=Navigator(cart(), World(ROOM)))
    assert run.outcome == "collided"


def test_a_seed_fixes_the_case_and_the_run():
    first, again, other = (
        drive(*case[:2], case.goals, case.start, time_limit=1) for case in map(random_case, (3, 3, 4))
    )
    assert np.array_equal(first.trace, again.trace)
    assert first.goals != other.goals
