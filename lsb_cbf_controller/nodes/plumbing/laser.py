"""From a `LaserScan` to our `Scan`."""

from __future__ import annotations

import math

import numpy as np
from sensor_msgs.msg import LaserScan

from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.messages import measured_at
from lsb_cbf_controller.perception.scan import Scan

MAX_BEAMS = 32_768
LONGEST_SWEEP = 1.0
"""Seconds. A `time_increment` that makes a sweep longer is a driver's mistake."""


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


def scan_of(message: LaserScan, lidar: Placement) -> Scan:
    """The sweep of a lidar that is placed so on the base."""
    sign = -1.0 if lidar.mirrored else 1.0
    return Scan(
        np.asarray(message.ranges, dtype=np.float64),
        sign * message.angle_min,
        sign * message.angle_increment,
        message.range_max,
        message.range_min,
        mount=lidar.pose,
        time_increment=time_increment_of(message),
    )
