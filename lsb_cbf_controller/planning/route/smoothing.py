"""Bends the search's arcs into a path that is quick to drive and keeps to the middle.

Gauss-Newton moves the knots to minimise, summed over the arcs and measured in seconds,

    duration + bending + crowding + slip

Bending is the acceleration that the path needs. Crowding is log²(roomy / room) + (pinch / room)² for each
corner and edge of the body, over its whole sweep. Slip is what the wheels cannot do, weighted so that next to none is
left. No knot moves by more than part of its clearance in one step, so the path never jumps an obstacle.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.contacts import (
    AWAY_X,
    AWAY_Y,
    CONTACT_COLUMNS,
    GAP,
    POINT_X,
    POINT_Y,
    SHARE,
    find_contacts,
)
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.banded import BAND, add_residual, damped_step
from lsb_cbf_controller.geometry.footprint import FIRST_EDGE
from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import FORWARD, SIDE, TURN, YAW, Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.route.knots import FLOOR, PIN, PLACE, POSE, knot_arc, remeshed
from lsb_cbf_controller.planning.route.timing import durations, timed
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import NO_ARC, pose_at, scaled
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import accelerations, forbidden_parts, free_time, liked_speeds, miss, slides
from lsb_cbf_controller.robot.steering import beyond_lock

_BENDING = 0.5
_CROWDING = 0.06
_PINCH = 0.015
"""Reaches."""
_SLIP = 300.0**2
_LEAST_ROOM = 0.003
"""Reaches. Less room than this pushes no harder."""
_KNOT_SECONDS = 0.13
_ROUNDS = ((1.0, 1.0, 1.0, 0.5),) * 3 + ((1.0, 0.7, 0.5), (0.5, 0.3, 0.1, 0.0))
"""How hard all but slip pulls in each step, round by round. The last step only removes slip."""
_REPAIRS = ((0.5, 0.5, 0.2, 0.05, 0.0, 0.0),) * 4
_MOST_SLIP = 0.002
"""Reaches an arc."""
_PINNED = 1e24


def smoothed(space: Space, knots: Array, entry: Triple) -> Array | None:
    """A better path through the same pins, entered at `entry`; or None if it cannot be certified."""
    for number, pulls in enumerate(_ROUNDS + _REPAIRS):
        if number >= len(_ROUNDS) and _is_certified(space, knots):
            return knots
        coarseness = 2.0 if number < 3 else 1.0
        knots = remeshed(space, knots, durations(space, timed(space, knots), entry) / (coarseness * _KNOT_SECONDS))
        _improve(space, knots, durations(space, timed(space, knots), entry), entry, np.array(pulls))
    return knots if _is_certified(space, knots) else None


@kernel
def _is_certified(space: Space, knots: Array) -> bool:
    """Whether the robot can drive every arc above its floor, with what it misses of it counted against it."""
    for k in range(len(knots) - 1):
        arc = knot_arc(knots, k)
        off = miss(space.limits, space.reach, arc)
        need = knots[k, FLOOR] + off + min(0.001 * space.reach, knots[k, FLOOR] / 4)
        if not (off < _MOST_SLIP * space.reach and arc_is_clear(space.tree, space.body, pose_at(knots, k), arc, need)):
            return False
    return True


@kernel
def _weighed(arc: Triple, cos: float, sin: float, weights: Triple) -> tuple[float, Triple, Triple]:
    """A weighted sum of an arc's parts, and its slopes by the two knots. The angle is its heading halfway."""
    (forward, turn, side), (along, around, aside) = arc, weights
    x, y = into(along, aside, cos, -sin)
    swing = (along * side - aside * forward) / 2
    return along * forward + around * turn + aside * side, (-x, -y, swing - around), (x, y, swing + around)


@kernel
def _add_slip(space: Space, knots: Array, seconds: Array, normal: Array, pull: float) -> None:
    """What the wheels cannot do; and, as hard as all else pulls, what leaves them little in hand."""
    limits = space.limits
    for k in range(len(seconds)):
        arc = knot_arc(knots, k)
        cos, sin = math.cos(knots[k, YAW] + arc[TURN] / 2), math.sin(knots[k, YAW] + arc[TURN] / 2)
        scale = 1 / seconds[k] / min(limits.speed, space.reach * limits.turn_rate) ** 2
        for weights, weight in _misdeeds(limits, arc):
            if weights != NO_ARC:
                value, by_first, by_second = _weighed(arc, cos, sin, weights)
                value *= 1.0 if weight == _SLIP else pull
                add_residual(normal, 3 * k, (*by_first, *by_second), value, weight * scale)


@kernel
def _misdeeds(limits: Limits, arc: Triple) -> tuple[tuple[Triple, float], ...]:
    """Sums of an arc's parts that should be 0, each with its weight. The last of a car's lock is for feedback."""
    sliding, backing = forbidden_parts(limits, arc)
    return (
        (sliding, _SLIP),
        (backing, _SLIP),
        (beyond_lock(limits, arc, 0.98), _SLIP),
        (beyond_lock(limits, arc, 0.9), 200.0),
        (beyond_lock(limits, arc, 0.8), 12.0),
    )


@kernel
def _add_motion(space: Space, knots: Array, seconds: Array, paces: Array, entry: Triple, normal: Array) -> None:
    """Duration and bending, for each part of the twist that the base can choose."""
    limits = space.limits
    for part in range(3 if slides(limits) else 2):
        unit = (1.0 * (part == FORWARD), 1.0 * (part == TURN), 1.0 * (part == SIDE))
        last, last_by_first, last_by_second = entry[part], NO_ARC, NO_ARC
        for k in range(len(seconds)):
            arc = knot_arc(knots, k)
            cos, sin = math.cos(knots[k, YAW] + arc[TURN] / 2), math.sin(knots[k, YAW] + arc[TURN] / 2)
            speed, by_first, by_second = _weighed(arc, cos, sin, scaled(unit, 1 / seconds[k]))
            weight = 0.5 * seconds[k] / liked_speeds(limits, arc[FORWARD])[part] ** 2
            add_residual(normal, 3 * k, (*by_first, *by_second), speed, weight)
            if k or entry != NO_ARC:
                weight = 2 * _BENDING * paces[k] / (seconds[k] + (seconds[k - 1] if k else 0.0))
                x, y, yaw = last_by_second
                by_middle = (by_first[X] - x, by_first[Y] - y, by_first[YAW] - yaw)
                slopes = (*scaled(last_by_first, -1.0), *by_middle, *by_second)
                add_residual(normal, 3 * k - 3, slopes, speed - last, weight / accelerations(limits, 1.0)[part] ** 2)
            last, last_by_first, last_by_second = speed, by_first, by_second


@kernel
def _add_crowding(space: Space, knots: Array, seconds: Array, normal: Array) -> Array:
    """Crowding. Returns the least clearance on either side of each knot."""
    contacts = np.zeros((2 * (len(space.body) - FIRST_EDGE), CONTACT_COLUMNS))
    clearances = np.full(len(knots), np.inf)
    for k in range(len(seconds)):
        arc = knot_arc(knots, k)
        floor, least = knots[k, FLOOR], min(_LEAST_ROOM * space.reach, knots[k, FLOOR])
        find_contacts(space.tree, space.body, pose_at(knots, k), arc, floor + space.roomy, contacts)
        clearance = min(contacts[:, GAP])
        clearances[k], clearances[k + 1] = min(clearances[k], clearance), clearance
        # The features share one weight, so that an outline with many corners is pushed no harder than a plain one.
        crowd = 0.0
        for feature in range(len(contacts)):
            crowd += (max(clearance - floor, least) / max(contacts[feature, GAP] - floor, least)) ** 2
        for feature in range(len(contacts)):
            room, share = max(contacts[feature, GAP] - floor, least), contacts[feature, SHARE]
            if room >= space.roomy * 0.999:
                continue
            ux, uy = contacts[feature, AWAY_X], contacts[feature, AWAY_Y]
            yaw, rest = knots[k, YAW] + share * arc[TURN], 1 - share
            x, y = into(ux, uy, math.cos(yaw), -math.sin(yaw))
            spin = contacts[feature, POINT_X] * uy - contacts[feature, POINT_Y] * ux
            # The quadratic that has the cost's own slope and curvature.
            log, pinch = math.log(space.roomy / room), (_PINCH * space.reach / room) ** 2
            slope, curvature = (_CROWDING * log + pinch) / room, (_CROWDING * (1 + log) + 3 * pinch) / room**2
            slopes = (rest * x, rest * y, rest * spin, share * x, share * y, share * spin)
            value = contacts[feature, GAP] - floor - room - slope / curvature
            add_residual(normal, 3 * k, slopes, value, seconds[k] * min(3 / crowd, 1.0) * curvature)
    return clearances


@kernel
def _take_step(space: Space, knots: Array, normal: Array, leashes: Array, stiffness: Array) -> None:
    """Move the knots, stiffening each one that would move further than its leash."""
    damping, step, excess = np.empty(len(normal)), np.zeros(len(normal)), 0.0
    for _ in range(6):
        for k in range(len(knots)):
            damping[3 * k + X] = damping[3 * k + Y] = _PINNED if knots[k, PIN] >= PLACE else stiffness[k]
            damping[3 * k + YAW] = _PINNED if knots[k, PIN] == POSE else stiffness[k] * space.reach**2
        step, excess = damped_step(normal, damping), 0.0
        for k in range(len(knots)):
            ratio = (length(step[3 * k + X], step[3 * k + Y]) + space.reach * abs(step[3 * k + YAW])) / leashes[k]
            excess = max(excess, ratio)
            if ratio > 0.8:
                stiffness[k] *= 1 + 3 * ratio
        if excess <= 1:
            break
    if math.isfinite(sum(step)):
        for k in range(len(normal)):
            knots[k // 3, k % 3] += step[k] / max(excess, 1.0)


@kernel
def _improve(space: Space, knots: Array, driven: Array, entry: Triple, pulls: Array) -> None:
    """One round of steps. `driven` is the seconds that each arc took before it."""
    seconds, paces = np.empty(len(driven)), np.empty(len(driven))
    stiffness = np.zeros(len(knots))
    for k in range(len(seconds)):
        forward, turn, side = knot_arc(knots, k)
        seconds[k] = max(length(free_time(space.limits, (forward, 0.0, side)), turn / space.limits.turn_rate), 0.003)
        paces[k] = min(max(seconds[k] / driven[k], 0.05), 1.0)
    for pull in pulls:
        normal = np.zeros((3 * len(knots), BAND + 1))
        _add_motion(space, knots, seconds, paces, entry, normal)
        leashes = _add_crowding(space, knots, seconds, normal)
        for k in range(len(normal)):
            normal[k, BAND] *= pull
        _add_slip(space, knots, seconds, normal, pull)
        for k in range(len(knots)):
            leashes[k] = max(pull, 0.3) * min(0.7 * max(leashes[k], knots[k, FLOOR]), 0.6 * space.roomy)
            least = 0.02 * _CROWDING * seconds[min(k, len(seconds) - 1)] / leashes[k] ** 2
            stiffness[k] = max(stiffness[k] / 4, least)
        _take_step(space, knots, normal, leashes, stiffness)
