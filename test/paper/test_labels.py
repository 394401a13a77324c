import numpy as np
import pytest
from learning.room import ELL, ROOM

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.paper.labels import HEADINGS, BoundarySamples


@pytest.fixture
def samples():
    return BoundarySamples(ROOM, ELL, np.random.default_rng(0))


def test_the_data_is_locations_times_headings(samples):
    poses = samples.draw().poses.reshape(-1, HEADINGS, 3)
    assert (poses[:, :, :2] == poses[:, :1, :2]).all()
    np.testing.assert_allclose(np.diff(poses[:, :, 2]), 2 * np.pi / HEADINGS)


def test_free_labels_exceed_the_exact_clearance_by_less_than_the_spacing(samples):
    data = samples.draw()
    exact = ExactClearance(ROOM, ELL).evaluate(data.poses).values
    excess = (data.clearances - exact)[exact > 0]
    assert -1e-9 < excess.min() <= excess.max() < samples.spacing


def test_a_label_in_contact_is_minus_the_depth_of_the_deepest_sample(samples):
    nose_in_the_wall = np.array([[3.85, 1.0, 0.0]])
    assert samples.clearances(nose_in_the_wall) == pytest.approx([-0.1], abs=2e-3)
