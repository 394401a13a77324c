"""From a `LaserScan` to our `Scan`."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.messages import measured_at
from lsb_cbf_controller.perception.scan import Scan

MAX_BEAMS = 32_768
LONGEST_SWEEP = 1.0
"""Seconds. A `time_increment` that makes a sweep longer is a driver's mistake."""
_LEVEL = math.radians(0.1)
_LEAST_HEIGHT = 0.02
"""Metres. A lidar that tf puts lower than this has not been given its height."""
_SHORT_OF_THE_FLOOR = 0.8
"""The rest is for a floor that is not flat, and a base that pitches."""
_SAYS_NOTHING = -1.0
"""A range below `range_min` that no driver means "no return" by."""


def flaw_of(message: LaserScan) -> str:
    """Why a scan cannot be used, as words to follow its name. Empty if it can."""
    if not 0 < len(message.ranges) <= MAX_BEAMS:
        return f"needs 1 to {MAX_BEAMS:,} ranges"
    is_finite = math.isfinite(message.angle_min + message.angle_increment + message.range_min)
    if not (is_finite and message.angle_increment and message.range_max > message.range_min):
        return "needs finite angles, an angle_increment, and a range_max above its range_min"
    return ""


def time_increment_of(message: LaserScan) -> float:
    """Seconds from beam to beam; 0 where the driver's figure cannot be true."""
    return float(message.time_increment) if abs(message.time_increment) * len(message.ranges) <= LONGEST_SWEEP else 0.0


def first_beam_at(message: LaserScan, arrived: float) -> float:
    """The stamp should say so. Some drivers stamp the end instead, but no sweep ends after its message has arrived."""
    stamp = measured_at(message.header, arrived)
    sweep = max(time_increment_of(message), 0.0) * (len(message.ranges) - 1)
    return min(stamp, max(arrived, stamp) - sweep)


def floor_reach(lidar: Placement) -> float:
    """Metres within which no beam meets the floor, which is taken to be the base frame's xy plane."""
    if lidar.tilt < _LEVEL or lidar.height < _LEAST_HEIGHT:
        return math.inf
    return _SHORT_OF_THE_FLOOR * lidar.height / math.tan(lidar.tilt)


def scan_of(message: LaserScan, lidar: Placement) -> Scan:
    """The sweep of a lidar that is placed so on the base, seen from above."""
    sign = -1.0 if lidar.mirrored else 1.0
    scan = Scan(
        np.asarray(message.ranges, dtype=np.float64),
        sign * message.angle_min,
        sign * message.angle_increment,
        message.range_max,
        message.range_min,
        mount=lidar.pose,
        time_increment=time_increment_of(message),
    )
    return scan if lidar.tilt < _LEVEL else _levelled(scan, lidar.rises[0], sign * lidar.rises[1], floor_reach(lidar))


def _levelled(scan: Scan, x_rise: float, y_rise: float, reach: float) -> Scan:
    """What a level lidar would have measured, out to `reach`. The rises are those of the scan's own axes."""
    count, step, given = len(scan.ranges), scan.angle_increment, scan.ranges
    angles = scan.angle_min + step * np.arange(count)
    # The two axes from above, where the first lies along the mount's heading: (x_run, 0) and (shear, y_run).
    x_run = math.sqrt(1 - x_rise**2)
    shear, y_run = -x_rise * y_rise / x_run, math.sqrt(1 - x_rise**2 - y_rise**2) / x_run
    beams = x_run * np.cos(angles) + (shear + 1j * y_run) * np.sin(angles)

    is_measured = (given > 0) & (given >= scan.range_min)
    ranges = np.where(is_measured, given * np.abs(beams), np.where(given > 0, _SAYS_NOTHING, given))
    ranges[is_measured & (given >= scan.range_max)] = scan.range_max

    # Each beam goes to the bearing that is nearest to its own. Where two meet, the nearer return counts.
    slots = np.round(np.arange(count) + np.angle(beams * np.exp(-1j * angles)) / step).astype(int)
    slots = slots % count if count * abs(step) > math.tau - abs(step) / 2 else slots.clip(0, count - 1)
    order = np.argsort(-np.where(is_measured | (given == -np.inf), ranges, np.inf))
    level = np.full(count, _SAYS_NOTHING)
    level[slots[order]] = ranges[order]
    shortest = x_run * y_run
    return replace(scan, ranges=level, range_min=scan.range_min * shortest, range_max=min(scan.range_max, reach))
