"""The lemmas on which the barrier rests."""

import numpy as np
import pytest
from scenes import (
    random_footprint,
)

from lsb_cbf_controller import Pose
from lsb_cbf_controller.control.barrier import ball_barrier, relaxed


@pytest.mark.parametrize("seed", range(5))
def test_no_point_of_the_body_outruns_the_ball(seed):
    rng = np.random.default_rng(seed)
    corners, radius = random_footprint(rng).outline, 0.2
    moves = rng.uniform(-1, 1, (500, 3)) * (0.15, 0.15, 0.6)
    inside = moves[ball_barrier(*moves.T, np.hypot(*corners.T).max(), radius) >= 0]
    farthest = [np.hypot(*(Pose(*move).transform(corners) - corners).T).max() for move in inside]
    assert 0.6 * radius < max(farthest) <= radius


@pytest.mark.parametrize("seed", range(5))
def test_relaxed_constraints_keep_the_barrier_above_zero_whatever_the_slacks(seed):
    rng = np.random.default_rng(seed)
    barriers, slacks = rng.uniform(-0.3, 1, (5, 20_000)), rng.exponential(0.3, (7, 20_000))
    barriers[0] = abs(barriers[0])
    first = relaxed(barriers, slacks[:4])
    met = (np.array([*first, *relaxed(first, slacks[4:])]) >= 0).all(axis=0)
    assert met.sum() > 100
    assert (barriers[:, met] >= 0).all()
