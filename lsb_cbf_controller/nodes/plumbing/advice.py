"""Finds the mistakes in drivers' messages that the robot can drive with, but less well.

Each check takes the source's name, such as "odometry on /odom". It returns what to change, or nothing when all is well.
The words stay the same while a mistake lasts, so that they are logged once.
"""

from __future__ import annotations

import math

import numpy as np
from nav_msgs.msg import MapMetaData
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from lsb_cbf_controller.nodes.plumbing import laser
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.messages import measured_at, stamp_of

_NOTABLE_TILT = math.radians(2)
_MOST_TURNS = 1.5
_RING, _RING_BEAMS, _RING_BEYOND = math.radians(15), 8, 1.0
"""No real thing returns one and the same range, the scan's longest, over this angle and these beams, from beyond these
metres. Nearer, it may be the robot's own body."""
_CELLS_IN_A_TICK = 16_000_000
"""Of a map that rclpy can copy between two commands. It holds the interpreter's lock meanwhile, on any thread."""


def stamp_advice(name: str, header: Header, arrived: float) -> str:
    """Whether a stamp is believed. One that is too old is a fault, which the source's watchdog words."""
    if not stamp_of(header):
        return f"{name} has no stamp, so its delay is not made up for; have its driver stamp it"
    if measured_at(header, arrived) != stamp_of(header):
        return f"{name} is stamped in the future; synchronise the clocks, or set use_sim_time to match its publisher"
    return ""


def sweep_advice(name: str, message: LaserScan) -> str:
    """Whether a scan's angles can be true, and its `time_increment` is believed."""
    if (len(message.ranges) - 1) * abs(message.angle_increment) > _MOST_TURNS * math.tau:
        return f"{name} has an angle_increment that sweeps far over a full turn; have its driver give it in radians"
    if laser.time_increment_of(message) == message.time_increment:
        return ""
    return (
        f"{name} has a time_increment that makes a sweep take over {laser.LONGEST_SWEEP:g} s, so it is taken as one "
        "instant; have its driver give the seconds from beam to beam"
    )


def return_advice(name: str, message: LaserScan) -> str:
    """Whether a scan hits anything, and its driver writes "no return" in a way that cannot pass for a hit."""
    ranges = np.asarray(message.ranges)
    hits = ranges[(ranges > 0) & (ranges >= message.range_min) & (ranges < message.range_max)]
    if not len(hits):
        return f"{name} has no return at all; unless nothing is in its range, the lidar is covered or broken"
    farthest = hits.max()
    is_ring = np.count_nonzero(hits == farthest) >= max(_RING_BEAMS, _RING / (abs(message.angle_increment) or 1))
    if is_ring and farthest > _RING_BEYOND:
        return (
            f'{name} seems to write "no return" as {farthest:.4g} m, which is below its range_max and so passes for '
            "a wall; have its driver write +inf, or lower its range_max to that"
        )
    return ""


def map_advice(name: str, info: MapMetaData) -> str:
    """Whether a map is small enough to come on a topic."""
    if info.width * info.height <= _CELLS_IN_A_TICK:
        return ""
    return (
        f"{name} has over {_CELLS_IN_A_TICK:,} cells, so each new one can delay a command; "
        "give it as a file, send its changes as patches, or set max_stall"
    )


def mount_advice(name: str, lidar: Placement) -> str:
    """Whether a lidar that is placed so on the base is level."""
    if lidar.tilt < _NOTABLE_TILT:
        return ""
    tilted = f"{name} is tilted by {math.degrees(lidar.tilt):.0f}°"
    if math.isinf(reach := laser.floor_reach(lidar)):
        return (
            f"{tilted} and tf gives it no height, so the floor may pass for a wall; set base_frame to one on the floor"
        )
    return f"{tilted}, so it is used to {reach:.1f} m, short of the floor, and may look over low things; level it"
