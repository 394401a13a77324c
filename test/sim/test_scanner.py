import math

import numpy as np
import pytest
from scenes import ORIGIN, cart

from lsb_cbf_controller import Footprint, Pose, Twist, World
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.sim.hardware import LidarFaults
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.scanner import Scanner

HALF_SIDE = 3


def scanner_with(footprint=None, start=ORIGIN, **faults):
    lidar = Lidar(World((-HALF_SIDE, -HALF_SIDE, HALF_SIDE, HALF_SIDE)), 360)
    scanner = Scanner(lidar, LidarFaults(**faults), footprint or cart().footprint, np.random.default_rng(0))
    scanner.place(0.0, start)
    return scanner


def scans_on_the_way(scanner, start, twist, ticks):
    for tick in range(1, ticks + 1):
        scanner.follow(tick * TICK, start.advance(twist, tick * TICK))
        if scan := scanner.take():
            yield tick * TICK, scan


def off_the_walls(scan, base_at):
    """How far the worst hit is from a wall, if each beam left from `base_at(seconds since the first)`."""
    hits = []
    for beam, distance in enumerate(scan.ranges):
        lidar = base_at(beam * scan.time_increment).compose(scan.mount)
        bearing = lidar.yaw + scan.angle_min + beam * scan.angle_increment
        hits.append((lidar.x + distance * math.cos(bearing), lidar.y + distance * math.sin(bearing)))
    return np.abs(np.abs(hits).max(axis=1) - HALF_SIDE).max()


def test_each_scan_is_given_once_at_the_first_tick_after_it_ends():
    scans = list(scans_on_the_way(scanner_with(period=0.16), ORIGIN, Twist(), 16))
    assert [now for now, _ in scans] == pytest.approx([0.05, 0.2, 0.35, 0.5, 0.65, 0.8])
    assert [now - scan.age for now, scan in scans] == pytest.approx(0.16 * np.arange(6))


def test_each_beam_of_a_spinning_lidar_leaves_from_where_the_base_is_at_its_own_time():
    start, twist = Pose(0, 0, 2.3), Twist(0.8, 1.5)  # The last scan is taken as the yaw wraps round.
    scanner = scanner_with(start=start, period=0.16, spins=True, forward=1)
    *_, (now, scan) = scans_on_the_way(scanner, start, twist, 13)
    assert scan.time_increment == pytest.approx(0.16 / 360)
    assert off_the_walls(scan, lambda since: start.advance(twist, now - scan.age + since)) < 1e-3
    assert off_the_walls(scan, lambda since: start.advance(twist, now - scan.age)) > 0.3


def test_a_sparse_lidar_near_the_nose_covers_its_span_from_there():
    scan = scanner_with(density=0.5, span=math.radians(270), forward=0.8).take()
    assert (len(scan.ranges), *np.degrees([scan.angle_min, scan.angle_increment])) == pytest.approx((135, -135, 2))
    assert scan.mount == pytest.approx((0.8 * 0.35, 0, 0))
    assert off_the_walls(scan, lambda since: ORIGIN) < 1e-9


@pytest.mark.parametrize(
    ("footprint", "nose"),
    [
        (Footprint.disc(0.2), 0.2),
        (Footprint([(0.5, 0.3), (-0.2, 0.3), (-0.2, -0.3), (0.5, -0.3), (0.1, 0)]), 0.1),
        (Footprint([(-0.1, 0.3), (-0.5, 0.3), (-0.5, -0.3), (-0.1, -0.3)]), 0),
    ],
)
def test_the_nose_is_where_the_body_ends_straight_ahead(footprint, nose):
    assert scanner_with(footprint, forward=1).mount.x == pytest.approx(nose, abs=0.005)
