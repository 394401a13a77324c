"""Kernels that read a scan: what each beam shows, and which remembered points it shows to be gone."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.clearance.body import VALUE, corner_contact
from lsb_cbf_controller.clearance.points import point_gap
from lsb_cbf_controller.geometry.footprint import LEVER, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import YAW, Array, Pose, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.scan import Scan

_SKIN = 0.003
_RANGE_NOISE = 0.03
"""Metres."""

Mask = NDArray[np.bool_]


class Beams(NamedTuple):
    """A scan in the map frame."""

    x: float
    y: float
    first: float
    """The first beam's bearing."""
    step: float
    free: Array
    """Metres (n,) that each beam shows to be free; 0 when it shows nothing."""
    hit: Mask
    """Whether (n,) something stands at the end of that."""


def beams_of(scan: Scan, base: Pose) -> Beams:
    """Read the ranges as REP 117 has them. What is too close to measure is put at the least range."""
    lidar, ranges = base.compose(scan.mount), np.asarray(scan.ranges, dtype=float)
    free = np.where(ranges >= scan.range_min, np.minimum(ranges, scan.range_max), 0.0)
    free[ranges == -np.inf] = scan.range_min
    hit = (free > 0) & (ranges < scan.range_max)
    return Beams(lidar.x, lidar.y, lidar.yaw + scan.angle_min, float(scan.angle_increment), free, hit)


@kernel
def _is_own(body: Array, x: float, y: float, bearing: float) -> bool:
    """Whether a hit is under the outline, or just short of it along its beam. One just beyond it is a near obstacle."""
    further = x + _RANGE_NOISE * math.cos(bearing), y + _RANGE_NOISE * math.sin(bearing)
    return (
        corner_contact(body, x, y, body[SIZE, ROUNDING])[VALUE] <= _SKIN
        or corner_contact(body, *further, body[SIZE, ROUNDING])[VALUE] < 0
    )


@kernel
def sort_hits(beams: Beams, tree: Array, body: Array, base: Triple, explained: float) -> tuple[Mask, Array]:
    """Which beams end within `explained` of the map; and the other hits (n, 2), less those on the robot's own body."""
    points, count, cos, sin = np.empty((len(beams.free), 2)), 0, math.cos(base[YAW]), math.sin(base[YAW])
    on_map = np.zeros(len(beams.free), np.bool_)
    for k in range(len(beams.free)):
        if not beams.hit[k]:
            continue
        bearing = beams.first + k * beams.step
        x, y = beams.x + beams.free[k] * math.cos(bearing), beams.y + beams.free[k] * math.sin(bearing)
        u, v = into(x - base[X], y - base[Y], cos, sin)
        if length(u, v) <= body[SIZE, LEVER] + body[SIZE, ROUNDING] + _RANGE_NOISE and _is_own(
            body, u, v, bearing - base[YAW]
        ):
            continue
        on_map[k] = point_gap(tree, x, y, explained) < explained
        if not on_map[k]:
            points[count, X], points[count, Y], count = x, y, count + 1
    return on_map, points[:count]


@kernel
def still_there(beams: Beams, on_map: Mask, points: Array, radius: float) -> Mask:
    """For each disc (n, 2+), false when a beam went through it, and it and both its neighbours went well past.

    A beam that ends on the map need only pass the centre. Otherwise each scan that was placed a little wrong
    would thicken the mapped walls for good, and in time close the tight gaps.
    """
    kept, count, turn = np.ones(len(points), np.bool_), len(beams.free), math.tau / abs(beams.step)
    all_round = count >= turn - 1.5
    for k in range(len(points)):
        dx, dy = points[k, X] - beams.x, points[k, Y] - beams.y
        distance, place = length(dx, dy), ((math.atan2(dy, dx) - beams.first) / beams.step + 0.5) % turn
        beam = int(place)
        if not (all_round or 0 < beam < count - 1) or abs((place - beam - 0.5) * beams.step) * distance > radius:
            continue
        kept[k] = False
        for each in ((beam - 1) % count, beam % count, (beam + 1) % count):
            kept[k] |= beams.free[each] <= distance + (0.0 if on_map[each] else 3 * radius)
    return kept
