import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.nodes.plumbing import advice, laser
from lsb_cbf_controller.nodes.plumbing.frames import Link, lookup
from lsb_cbf_controller.nodes.plumbing.messages import header_message

BEAMS = 720


def message(ranges=(1.0,) * BEAMS, stamp=100.0, **fields):
    given = {"angle_min": -math.pi, "angle_increment": math.tau / BEAMS, "range_min": 0.1, "range_max": 30.0} | fields
    return LaserScan(header=header_message(stamp, "laser"), ranges=list(ranges), **given)


def mounted(rotation, height):
    return lookup({"laser": Link("base", (0.2, -0.1, height), tuple(rotation.as_quat()))}, "base", "laser", 0)


def pitched(degrees, height=0.2):
    return mounted(Rotation.from_euler("y", degrees, degrees=True), height)


def hits_of(scan):
    beams = np.flatnonzero((scan.ranges >= scan.range_min) & (scan.ranges < scan.range_max))
    turned = scan.ranges[beams] * np.exp(1j * (scan.mount.yaw + scan.angle_min + scan.angle_increment * beams))
    return complex(*scan.mount.xy) + turned


@pytest.mark.parametrize("seed", range(20))
def test_a_lone_hit_of_a_tilted_lidar_lies_under_its_point_in_space(seed):
    rng = np.random.default_rng(seed)
    roll, pitch = rng.uniform(-0.24, 0.24, 2)
    rotation = Rotation.from_euler("xyz", [roll + math.pi * (seed % 2), pitch, rng.uniform(-3, 3)])
    for beam in rng.choice(BEAMS, 20):
        ranges, angle = np.full(BEAMS, math.inf), -math.pi + beam * math.tau / BEAMS
        ranges[beam] = 2.0
        x, y, _ = rotation.apply([2 * math.cos(angle), 2 * math.sin(angle), 0])
        (hit,) = hits_of(laser.scan_of(message(ranges), mounted(rotation, 2.0)))
        assert abs(hit - complex(0.2, -0.1)) == pytest.approx(math.hypot(x, y))
        assert abs(hit - complex(x + 0.2, y - 0.1)) <= 2.0 * math.pi / BEAMS


@pytest.mark.parametrize("degrees", [1, 5, 19])
def test_the_floor_is_no_hit(degrees):
    drops = math.sin(math.radians(degrees)) * np.cos(np.linspace(-math.pi, math.pi, BEAMS, endpoint=False))
    floor = np.where(drops > 1e-3, 0.2 / drops, math.inf)
    assert len(hits_of(laser.scan_of(message(floor), pitched(0)))) > 100
    assert len(hits_of(laser.scan_of(message(floor), pitched(degrees)))) == 0


@pytest.mark.parametrize("invalid", [0.099, 30.0, 0.0, math.nan, math.inf])
def test_levelling_makes_no_hit_of_a_range_that_was_none(invalid):
    assert len(hits_of(laser.scan_of(message([invalid] * BEAMS), pitched(19, height=0)))) == 0


@pytest.mark.parametrize(("stamp", "began"), [(99.85, 99.85), (100.0, 99.9), (0.0, 99.9)])
def test_a_sweep_began_at_its_stamp_unless_it_would_then_end_after_its_arrival(stamp, began):
    scan = message(stamp=stamp, time_increment=0.1 / (BEAMS - 1))
    assert laser.first_beam_at(scan, arrived=100.0) == pytest.approx(began)


@pytest.mark.parametrize("increment", [0.1, math.nan, math.inf])
def test_a_time_increment_that_cannot_be_true_is_ignored_and_named(increment):
    scan = message(time_increment=increment)
    assert laser.first_beam_at(scan, 100.0) == 100.0
    assert laser.scan_of(scan, pitched(0)).time_increment == 0
    assert "time_increment" in advice.sweep_advice("scan", scan)


@pytest.mark.parametrize(
    "fields",
    [{"ranges": []}, {"ranges": [1.0] * (laser.MAX_BEAMS + 1)}, {"angle_increment": 0.0}, {"range_max": math.nan}],
)
def test_a_scan_that_cannot_be_placed_has_a_flaw(fields):
    assert laser.flaw_of(message(**fields)).startswith("needs")


def test_a_sound_scan_gets_no_advice():
    scan = message(range_max=math.inf, time_increment=1e-4)
    assert not laser.flaw_of(scan)
    assert not advice.stamp_advice("scan", scan.header, 100.2)
    assert not advice.sweep_advice("scan", scan)
    assert not advice.return_advice("scan", scan)
    assert not advice.mount_advice("scan", pitched(1))


def test_each_mistake_of_a_driver_is_named():
    assert "no stamp" in advice.stamp_advice("scan", message(stamp=0.0).header, 100.0)
    assert "in the future" in advice.stamp_advice("scan", message(stamp=101.0).header, 100.0)
    assert "no return" in advice.return_advice("scan", message([0.0, math.nan, math.inf, 30.0], range_min=0.0))
    assert "used to 1.8 m" in advice.mount_advice("scan", pitched(5))
    assert "no height" in advice.mount_advice("scan", pitched(5, height=0))
