"""Each beam ends where the lidar really saw something."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scenes import ORIGIN, ROOM, Senses, box, cart, front_half, rear_half

from lsb_cbf_controller import InputError, Navigator, Pose, Scan, Twist, World
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.perception.beams import BEAM_COLUMNS, HIT, KIND, NOISE, RANGE
from lsb_cbf_controller.perception.noise import BANDS, measure_noise
from lsb_cbf_controller.sim.lidar import Lidar

EMPTY = World(ROOM)
CRATES = World(ROOM, [box(0.8, -0.2, 1.2, 0.2), box(-1.2, -0.2, -0.9, 0.2)])


def farthest_from_the_walls(senses):
    return shapely.distance(shapely.points(senses.suspected[:, :2]), shapely.box(*ROOM).exterior).max()


def test_a_late_scan_is_placed_where_it_was_taken_and_so_is_the_body_that_it_hit():
    senses = Senses()
    scan = Scan(np.array([2.0, 0.5]), 0.0, np.pi, 10.0, mount=Pose(0.2, 0, 0), taken_at=Pose(-0.3, 0, 0))
    senses.see(Pose(1, 0, 0), scan)
    assert senses.suspected[:, :2] == pytest.approx(np.array([[2.9, 0]]))


@pytest.mark.parametrize(("age", "sense"), [(0.0, 1), (0.27, 1), (0.27, -1)])
def test_each_beam_of_a_spinning_lidar_is_placed_where_the_base_was_at_its_own_time(age, sense):
    twist, increment, now = Twist(0.8, 1.5), 0.18 / 360, 10 * TICK
    began, step = now - (age or 359 * increment), sense * math.tau / 360
    rays = [ORIGIN.advance(twist, began + k * increment).compose(Pose(0.2, 0, k * step)) for k in range(360)]
    scan = Scan(Lidar(EMPTY).ranges(np.array(rays)), 0.0, step, 10.0, mount=Pose(0.2, 0, 0))
    errors = []
    for told in (replace(scan, time_increment=increment, age=age), scan):
        senses = Senses()
        for tick in range(11):
            senses.see(ORIGIN.advance(twist, tick * TICK), *[told] * (tick == 10))
        errors.append(farthest_from_the_walls(senses))
    assert errors[0] < 0.002
    assert errors[1] > 0.2


def test_veiling_points_are_dropped_and_a_thing_that_one_beam_hits_is_not():
    senses, scan = Senses(EMPTY), Lidar(World(ROOM, CRATES.polygons, [(0, 1.4, 0.004)])).scan(ORIGIN)
    edges = np.flatnonzero((np.diff(scan.ranges) > 0.5) & (scan.ranges[:-1] < 1))
    scan.ranges[edges + 1] = 1.6
    senses.see(ORIGIN, scan)
    distances = np.hypot(*senses.suspected[:, :2].T)
    assert len(edges) == 2
    assert distances[distances > 1] == pytest.approx([1.396])


@pytest.mark.parametrize("sigma", [0.0, 0.004, 0.02])
def test_the_noise_of_the_ranges_is_measured_among_clutter(sigma):
    rng, noise, beams = np.random.default_rng(0), np.full(BANDS, np.nan), np.zeros((720, BEAM_COLUMNS))
    for _ in range(20):
        beams[:, RANGE], beams[:, KIND] = Lidar(CRATES).scan(ORIGIN).ranges + rng.normal(0, sigma, 720), HIT
        measure_noise(beams, noise)
    assert beams[beams[:, RANGE] < 4, NOISE] == pytest.approx(sigma, rel=0.3, abs=0.001)


def test_the_scans_of_several_lidars_are_all_taken_in_by_one_step():
    scan = Lidar(CRATES).scan(ORIGIN)
    scans = [rear_half(scan), front_half(scan)]
    for given, nearest in ((scans[:1], 0.55), (scans, 0.45), (scans[::-1], 0.45)):
        step = Navigator(cart(), EMPTY, lidar=True).step(0.0, ORIGIN, scan=given)
        assert step.clearance == pytest.approx(nearest - 0.01, abs=0.003)


def test_a_step_takes_sixteen_scans_and_refuses_more():
    navigator, scan = Navigator(cart(), lidar=True), Lidar(CRATES).scan(ORIGIN)
    assert navigator.step(0.0, ORIGIN, scan=[scan] * 16).clearance < 0.45
    with pytest.raises(InputError, match=r"17 scans.*at most 16"):
        navigator.step(TICK, ORIGIN, scan=[scan] * 17)
