"""Kernels that turn a scan into beams: a table with a row for each, in the frame of the base or of the map."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, corner_contact
from lsb_cbf_controller.estimation.trail import TIME
from lsb_cbf_controller.geometry.footprint import LEVER, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import into, length, put
from lsb_cbf_controller.geometry.pose import YAW, Array, Pair, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import pose_at

FROM_X, FROM_Y, COS, SIN, RANGE, NOISE, KIND, BEAM_COLUMNS = range(8)
"""Where the lidar was when it measured, the beam's direction, how far it went, and that range's standard deviation."""
NOTHING, SILENT, PASSES, HIT, MAPPED, MOVING = 0.0, 1.0, 2.0, 3.0, 4.0, 5.0
"""A beam says nothing; or had no return; or shows only free space; or ends on something, which the map may have,
or which moves."""

FARTHEST_RETURN = 50.0
"""Metres. A lidar that states no limit is believed this far."""
_SKIN = 0.003
_BLUR = 0.03
"""Metres by which a hit on the robot's own body may fall short of it."""
_GRAZING = 6.0
"""The cotangent of the angle, about 10°, below which a row of hits runs along the beams rather than across them."""
_VEIL = 0.02
"""Metres."""


@kernel
def end_of(beams: Array, k: int) -> Pair:
    """Where a beam ends."""
    return beams[k, FROM_X] + beams[k, RANGE] * beams[k, COS], beams[k, FROM_Y] + beams[k, RANGE] * beams[k, SIN]


@kernel
def read_ranges(ranges: Array, range_min: float, range_max: float, zero_is_silent: bool) -> Array:
    """Beams with their kinds and ranges. What is too close to measure is put at the least range."""
    beams, limit = np.zeros((len(ranges), BEAM_COLUMNS)), min(range_max, FARTHEST_RETURN)
    for k in range(len(ranges)):
        distance = range_min if ranges[k] == -np.inf else ranges[k]
        if distance >= limit or (zero_is_silent and (ranges[k] == 0 or np.isnan(ranges[k]))):
            beams[k, KIND], beams[k, RANGE] = SILENT, limit
        elif distance >= range_min and distance > 0:
            beams[k, KIND], beams[k, RANGE] = HIT, distance
    return beams


@kernel
def _trail_at(trail: Array, time: float) -> Triple:
    """The pose at a time within a trail, or at its nearer end."""
    later = 0
    while later < len(trail) - 1 and trail[later, TIME] < time:
        later += 1
    if not later or trail[later, TIME] <= time:
        return pose_at(trail, later)
    share = (trail[later, TIME] - time) / (trail[later, TIME] - trail[later - 1, TIME])
    (x, y, yaw), (u, v, before) = pose_at(trail, later), pose_at(trail, later - 1)
    return x + share * (u - x), y + share * (v - y), yaw + share * (before - yaw)


@kernel
def base_at(trail: Array, time: float, then: float) -> Triple:
    """Where the base was at `time`, seen from where it was at `then`."""
    (x, y, yaw), (u, v, other) = _trail_at(trail, time), _trail_at(trail, then)
    return *into(x - u, y - v, math.cos(other), math.sin(other)), yaw - other


@kernel
def _is_own(body: Array, beams: Array, k: int, range_min: float) -> bool:
    """Whether a hit is under the outline, or just short of it along its beam. One just beyond it is a near obstacle,
    unless it was too close to measure, and so lies somewhere nearer.
    """
    (x, y), cos, sin, rounding = end_of(beams, k), beams[k, COS], beams[k, SIN], body[SIZE, ROUNDING]
    if length(x, y) > body[SIZE, LEVER] + rounding + _BLUR:
        return False
    if corner_contact(body, x, y, rounding)[VALUE] <= _SKIN:
        return True
    blur = -_BLUR if beams[k, RANGE] <= range_min else _BLUR
    return corner_contact(body, x + blur * cos, y + blur * sin, rounding)[VALUE] < 0


@kernel
def aim(beams: Array, body: Array, mount: Triple, first: float, step: float, range_min: float) -> None:
    """Point the beams from the lidar's mount, in the base's frame, and drop those that end on the robot itself."""
    cos, sin, step_cos, step_sin = (
        math.cos(mount[YAW] + first),
        math.sin(mount[YAW] + first),
        math.cos(step),
        math.sin(step),
    )
    for k in range(len(beams)):
        put(beams, k, (mount[X], mount[Y], cos, sin))
        cos, sin = into(cos, sin, step_cos, -step_sin)
        if beams[k, KIND] == HIT and _is_own(body, beams, k, range_min):
            beams[k, KIND] = NOTHING


@kernel
def _carry_one(beams: Array, k: int, x: float, y: float, cos: float, sin: float) -> None:
    u, v = into(beams[k, FROM_X], beams[k, FROM_Y], cos, -sin)
    put(beams, k, (x + u, y + v, *into(beams[k, COS], beams[k, SIN], cos, -sin)))


@kernel
def carry(beams: Array, pose: Triple) -> None:
    """Bring beams from the frame of `pose` into the one that it is given in."""
    cos, sin = math.cos(pose[YAW]), math.sin(pose[YAW])
    for k in range(len(beams)):
        _carry_one(beams, k, pose[X], pose[Y], cos, sin)


@kernel
def unskew(beams: Array, trail: Array, began: float, time_increment: float) -> None:
    """Move each beam to where the base was when it was measured, seen from the base at the first."""
    for k in range(len(beams)):
        x, y, yaw = base_at(trail, began + k * time_increment, began)
        _carry_one(beams, k, x, y, math.cos(yaw), math.sin(yaw))


@kernel
def drop_veils(beams: Array, step: float) -> None:
    """A beam that is split by an edge returns from between the near surface and the far one, where nothing is.

    Such a hit lies well behind one neighbour and well before the other. A thin thing lies before both, and stays.
    """
    ranges, is_hit = beams[:, RANGE].copy(), beams[:, KIND] == HIT
    for k in range(1, len(beams) - 1):
        if is_hit[k - 1] and is_hit[k] and is_hit[k + 1]:
            near, far = min(ranges[k - 1], ranges[k + 1]), max(ranges[k - 1], ranges[k + 1])
            gap = max(_GRAZING * ranges[k] * abs(step), _VEIL, 4 * beams[k, NOISE])
            if near + gap < ranges[k] < far - gap:
                beams[k, KIND], beams[k, RANGE] = PASSES, near


@kernel
def seen_from(beams: Array, k: int, x: float, y: float) -> Pair:
    """How far along a beam a point is, and how far to its left."""
    return into(x - beams[k, FROM_X], y - beams[k, FROM_Y], beams[k, COS], beams[k, SIN])


@kernel
def _rough_bearing(x: float, y: float) -> float:
    """`math.atan2` to within 0.002 rad, in a quarter of the time."""
    slope = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-300)
    angle = slope * (math.pi / 4 + (1 - slope) * (0.2447 + 0.0663 * slope))
    angle = angle if abs(x) >= abs(y) else math.pi / 2 - angle
    return math.copysign(angle if x >= 0 else math.pi - angle, y)


@kernel
def beam_before(beams: Array, step: float, x: float, y: float) -> int:
    """The beam after which the sweep passed a point; or -1."""
    count, k = len(beams), len(beams) // 2
    place = k + _rough_bearing(*seen_from(beams, k, x, y)) / step
    for _ in range(3):  # The base moves during a sweep, so each beam has its own origin.
        k = min(max(round(place), 0), count - 1)
        along, aside = seen_from(beams, k, x, y)
        if along <= 0:
            return -1
        place = k + aside / along / step
        if abs(place - k) < 1.1:
            if 0 <= place < count - 1:
                return int(place)
            return count - 1 if count * abs(step) > math.tau - 1.5 * abs(step) else -1
    return -1
