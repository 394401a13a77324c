"""Kernels that weigh a sweep against the remembered points: a hit is evidence, not a fact.

A point gains evidence from each later scan that hits it again, and is moved toward the mean of those hits. It loses
evidence when the beams on both sides of it go past. A new hit starts with the evidence of the point that it lands
next to, so a surface stays confirmed as the beams slide along it.
"""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.clearance.points import row_near, shape_is_near
from lsb_cbf_controller.geometry.planar import foot, length, put
from lsb_cbf_controller.geometry.pose import Array, X, Y
from lsb_cbf_controller.geometry.tree import RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import (
    COS,
    HIT,
    KIND,
    MAPPED,
    MOVING,
    NOISE,
    NOTHING,
    RANGE,
    SILENT,
    SIN,
    beam_before,
    end_of,
    seen_from,
)

EVIDENCE, LAST_HIT, POINT_COLUMNS = range(2, 5)
"""A point's columns after x and y: the scans that have agreed on it, less those against, and the tick of the last."""
CONFIRMED, SOLID = 3.0, 8.0
"""The evidence from which a point lasts and spoils routes, and from which no silent beam counts against it."""
UNCONFIRMED_TICKS = 20
"""How long a point waits for later scans to agree."""

_FLEETING_TICKS = 2
"""How long a hit on a mover is kept. The guard heeds it meanwhile, in case the thing stands still after all."""
_SIGMAS = 3.0
_NEXT_TO = 0.03
"""Metres across the beam."""
_THINNEST = 0.02
"""Metres. Between beams that are closer than this, nothing hides."""
_SPARSE_MISS, _SILENT_MISS = 2.0, 1.0
_LEAST_GAIN = 0.35
"""The share of the way to its new hits that even an old point moves."""
_MOST_NEIGHBOURS = 16


@kernel
def mark_mapped(beams: Array, tree: Array, slack: float) -> None:
    """Mark the hits that are within `slack`, and their noise, of the map."""
    last = -1
    for k in range(len(beams) if len(tree) else 0):
        if beams[k, KIND] == HIT:
            (x, y), within = end_of(beams, k), slack + _SIGMAS * beams[k, NOISE]
            # Most hits lie on the same wall as the one before.
            last = last if last >= 0 and shape_is_near(tree, last, x, y, within) else row_near(tree, x, y, within)
            beams[k, KIND] = MAPPED if last >= 0 else HIT


@kernel
def is_in_a_wake(wakes: Array, x: float, y: float) -> bool:
    """Whether a mover has just been at a place. `wakes` are capsules (n, 5)."""
    for wake in wakes:
        u, v, _ = foot(x, y, wake[X0], wake[Y0], wake[X1], wake[Y1])
        if length(u, v) < wake[RADIUS]:
            return True
    return False


@kernel
def _miss(beams: Array, before: int, point: Array, radius: float, wakes: Array, is_replaced: bool) -> float:
    """The evidence that the two beams around a point take from it: all, where a mover has just been."""
    x, y, evidence = point[X], point[Y], point[EVIDENCE]
    is_silent, nearest, gap = False, np.inf, 0.0
    for k in (before, (before + 1) % len(beams)):
        along, aside = seen_from(beams, k, x, y)
        # Someone who comes straight on hides their own trail.
        if beams[k, KIND] == MOVING and evidence < SOLID and is_in_a_wake(wakes, x, y):
            return evidence
        # A beam that ends on the map need only pass the centre, or each misplaced scan would thicken the walls.
        past = 0.0 if beams[k, KIND] == MAPPED else 2 * radius + _SIGMAS * beams[k, NOISE]
        if beams[k, KIND] == NOTHING or beams[k, RANGE] <= along + past:
            return 0.0
        is_silent |= beams[k, KIND] == SILENT
        nearest, gap = min(nearest, abs(aside)), gap + abs(aside)
    if is_in_a_wake(wakes, x, y):
        return evidence
    if nearest > radius and gap > _THINNEST and not is_replaced:
        return 0.0
    if is_silent:
        return _SILENT_MISS if evidence < SOLID else 0.0
    return evidence if gap <= _THINNEST or is_replaced else _SPARSE_MISS


@kernel
def _agree(beams: Array, before: int, point: Array, radius: float, heirs: Array) -> tuple[int, float, bool]:
    """How many hits fall on a point, how far beyond it on average, and whether others fall next to it.

    `heirs` has the evidence that each beam's hit inherits, or -1 for a hit that a point has taken in.
    """
    count, beyond, has_heir = 0, 0.0, False
    for side in range(2):
        for offset in range(min(_MOST_NEIGHBOURS, len(beams) // 2 + 1)):
            k = before + 1 + offset if side else before - offset
            k += len(beams) * ((k < 0) - (k >= len(beams)))
            along, aside = seen_from(beams, k, point[X], point[Y])
            if abs(aside) > _NEXT_TO:
                break
            error, noise = beams[k, RANGE] - along, beams[k, NOISE]
            if beams[k, KIND] != HIT or abs(error) > _NEXT_TO + _SIGMAS * noise:
                continue
            if abs(aside) <= radius + noise / 2 and abs(error) <= radius + _SIGMAS * noise:
                count, beyond, heirs[k] = count + 1, beyond + error, -1.0
            elif heirs[k] >= 0:
                heirs[k], has_heir = max(heirs[k], point[EVIDENCE]), True
    return count, beyond / max(count, 1), has_heir


@kernel
def weigh(beams: Array, step: float, points: Array, radius: float, tick: float, wakes: Array) -> Array:
    """Update the points (n, POINT_COLUMNS) of discs by a sweep, and return the new ones. Some end without evidence."""
    heirs = np.zeros(len(beams))
    for row in range(len(points)):
        point = points[row]
        before = beam_before(beams, step, point[X], point[Y])
        if before < 0:
            continue
        count, beyond, has_heir = _agree(beams, before, point, radius, heirs)
        if count:
            # An exact lidar has nothing to average, and its hits would only make the point wander.
            gain = max(1 / (point[EVIDENCE] + 1), _LEAST_GAIN) * min(4 * beams[before, NOISE] / radius, 1.0)
            point[X] += gain * beyond * beams[before, COS]
            point[Y] += gain * beyond * beams[before, SIN]
            point[EVIDENCE], point[LAST_HIT] = min(point[EVIDENCE] + 1, SOLID), tick
        else:
            point[EVIDENCE] -= _miss(beams, before, point, radius, wakes, has_heir)
    fresh, count = np.empty((len(beams), POINT_COLUMNS)), 0
    for k in range(len(beams)):
        if beams[k, KIND] == HIT and heirs[k] >= 0:
            put(fresh, count, (*end_of(beams, k), min(heirs[k] + 1, SOLID - 1), tick))
            count += 1
        elif beams[k, KIND] == MOVING:
            put(fresh, count, (*end_of(beams, k), 1.0, tick + _FLEETING_TICKS - UNCONFIRMED_TICKS))
            count += 1
    return fresh[:count]
