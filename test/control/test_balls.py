"""The balls' radii in the closed loop, from models that are wrong."""

import numpy as np
import pytest
from scenes import (
    ROOM,
    assert_arrives,
    box,
    cart,
    drive,
    wall_with_door,
)

from lsb_cbf_controller import Footprint, Pose, World
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.source import Clearances, LocalFeed
from lsb_cbf_controller.control.balls import BallSource
from lsb_cbf_controller.navigator import fed_navigator
from lsb_cbf_controller.situation import Obstacles

DOOR = World(ROOM, wall_with_door(0.6))


class Skewed:
    def __init__(self, exact, offset, error_bound=0.002):
        self._exact, self._offset, self._error_bound, self.fingerprint = exact, offset, error_bound, exact.fingerprint

    def evaluate(self, poses):
        values, gradients, _ = self._exact.evaluate(poses)
        return Clearances(values + self._offset, gradients, self._error_bound)


@pytest.mark.parametrize(("offset", "believed"), [(0.3, True), (np.nan, False), (-10.0, False)])
def test_a_model_that_lies_causes_no_contact(offset, believed):
    robot = cart()
    navigator = fed_navigator(robot, DOOR, LocalFeed(Skewed(ExactClearance(DOOR, robot.footprint), offset)))
    run = drive(robot, DOOR, [(4, 1)], Pose(0, -1, 0), navigator)
    assert_arrives(run, robot, DOOR)
    assert run.learned_share > 0.9 if believed else run.learned_share == 0


def test_the_status_says_why_a_radius_is_exact():
    def reasons(model_of, error_bound):
        steps, feed = [], LocalFeed(Skewed(ExactClearance(model_of, robot.footprint), 0.0, error_bound))
        drive(robot, DOOR, [(4, 0)], navigator=fed_navigator(robot, DOOR, feed), watch=steps.append)
        return {(step.source, step.source_reason) for step in steps[1:] if len(step.balls)}

    robot = cart()
    assert reasons(World(ROOM, [box(0, 1, 1, 2)]), 0.0) == {("exact", "the model is for another world or footprint")}
    assert {("learned", ""), ("exact", "the gap is too tight for the model's error bound")} <= reasons(DOOR, 0.04)


def test_a_ball_is_as_wide_as_the_gap_to_a_tube_at_its_own_stage():
    footprint, tree = Footprint.disc(0.5), World((-50, -50, 50, 50)).tree
    mover = np.array([[2.0, 0.0, -1.0, 0.0, 0.3]])
    balls = BallSource(footprint, None).measure(np.zeros((8, 3)), Obstacles(tree, tree[:0], tree, ""), mover, 0.0)
    seconds = 0.05 * np.arange(1, 9)
    assert balls.rooms[:, 0] == pytest.approx(2 - 0.5 - 0.3 - 1.1 * seconds)
    assert balls.rooms[:, 1] == pytest.approx(-1)
