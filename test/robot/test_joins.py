"""Each join ends where it should, by arcs that the base can drive."""

import numpy as np
import pytest
from scenes import DRIVES, cart

from lsb_cbf_controller import OmniTwist, Pose
from lsb_cbf_controller.robot.joins import join_count, join_of


@pytest.mark.parametrize("max_reverse_speed", [0.0, 0.4])
@pytest.mark.parametrize("name", DRIVES)
def test_any_two_poses_have_a_join_and_every_join_is_exact_and_drivable(name, max_reverse_speed):
    robot, rng = cart(max_reverse_speed=max_reverse_speed, **DRIVES[name]), np.random.default_rng(0)
    for start, end in rng.uniform(-1, 1, (40, 2, 3)) * (2, 2, 9):
        joins = np.array([join_of(robot.limits, kind, (*start,), (*end,)) for kind in range(join_count(robot.limits))])
        joins = joins[np.isfinite(joins[:, 0, 0])]
        assert len(joins)
        for arcs in joins:
            pose = Pose(*start)
            for arc in arcs:
                pose = pose.advance(OmniTwist(*arc), 1)
            assert pose.to(Pose(*end)) == pytest.approx((0, 0, 0), abs=1e-6)
        forward, turn, side = joins.reshape(-1, 3).T
        assert (np.abs(turn) * robot.turning_radius <= np.abs(forward) + 1e-6).all()
        assert max_reverse_speed or forward.min() > -1e-6
        assert robot.max_side_speed or not side.any()
