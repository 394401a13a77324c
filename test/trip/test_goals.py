"""Where a robot aims when its scans and its localiser disagree."""

import math

import pytest

from lsb_cbf_controller import Goal, Pose, Tolerance
from lsb_cbf_controller.trip.goals import Goals


@pytest.mark.parametrize("offset", [0.005, 0.04, 0.2])
def test_it_aims_within_the_tolerance_on_the_side_where_the_scans_have_the_goal(offset):
    goals = Goals(Goal(3, 0), Tolerance())
    goals.offset = (0.0, offset, 0.0)
    aim = goals.aim_from(Pose())
    assert goals.are_met(Pose(*aim.xy))
    assert math.dist(aim.xy, (3, 0)) < offset
