import numpy as np
import pytest

from lsb_cbf_controller.sim.echoes import reported
from lsb_cbf_controller.sim.hardware import LidarFaults

BEAMS = 20_000


def seen(true, **faults):
    return reported(np.resize(np.array(true, float), BEAMS), LidarFaults(**faults), 10.0, np.random.default_rng(0))


def test_without_faults_the_ranges_are_true():
    assert seen([1, 5, np.inf, 2]).tolist() == [1, 5, np.inf, 2] * (BEAMS // 4)


def test_noise_grows_with_the_range_and_has_no_bias():
    ranges = seen([1, 8], noise=0.01, noise_per_metre=0.005).reshape(-1, 2)
    assert ranges.mean(axis=0) == pytest.approx((1, 8), abs=0.002)
    assert ranges.std(axis=0) == pytest.approx((0.015, 0.05), rel=0.05)


def test_noise_neither_makes_a_return_nor_turns_a_near_one_into_none():
    near, nothing = seen([0.005, np.inf], noise=0.02).reshape(-1, 2).T
    assert near.min() > 0
    assert np.isposinf(nothing).all()


@pytest.mark.parametrize("no_return", [0.0, np.inf, 11.0])
def test_lost_beams_and_those_that_meet_nothing_are_written_in_the_drivers_way(no_return):
    wall, nothing = seen([2, np.inf], dropouts=0.1, no_return=no_return).reshape(-1, 2).T
    assert set(wall) == {2, no_return}
    assert np.mean(wall == no_return) == pytest.approx(0.1, rel=0.1)
    assert set(nothing) == {no_return}


@pytest.mark.parametrize("true", [1, np.inf])
def test_dust_returns_from_nearby_and_never_from_behind_a_wall(true):
    ranges = seen([true], dust=0.05)
    specks = ranges[ranges != true]
    assert len(specks) / BEAMS == pytest.approx(0.05, rel=0.1)
    assert 0 < specks.min() < specks.max() < min(true, 3)


def test_veiling_puts_points_between_an_edge_and_what_is_behind_it_and_nowhere_else():
    true = np.array([3, 3, 1, 1.1, 3, 3, np.inf, 3])
    ranges = seen(true, veiling=0.4).reshape(-1, len(true))
    assert (ranges != true).mean(axis=0) == pytest.approx([0, 0.4, 0, 0, 0.4, 0, 0, 0], rel=0.1)
    assert 1 < ranges[ranges != true].min() < ranges[ranges != true].max() < 3
