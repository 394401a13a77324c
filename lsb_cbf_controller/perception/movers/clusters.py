"""Kernels that join a sweep's unexplained hits into things, and measure them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import COS, HIT, KIND, RANGE, SIN, end_of
from lsb_cbf_controller.perception.movers.changes import SAME, Verdicts
from lsb_cbf_controller.perception.movers.tracks import STANDING, STATE, gap_to

NOBODY = -1
_STRIDE = 0.38
"""Metres. Hits that are this near each other are one thing, which makes two shins one person."""
_SHIN = 0.11
"""Metres across."""
_CLAIM = 0.15
"""Metres outside a track's shape within which a hit that has changed is its own."""
_RECENT = 6
"""How many of the latest clusters a hit may join."""
_OVERHANG = 0.1
"""Metres by which a body may reach beyond what a lidar sees of it."""
_SLIMMEST, _DEEPEST = 0.18, 0.5
"""Metres: half of the least depth of anything, and of the most that is assumed behind a flat face."""

Indices = NDArray[np.int64]
Shape = tuple[float, float, float, float, float]
"""A capsule: its centre, its radius, and from the centre to one end."""


@kernel
def _owner(tracks: Array, rows: Indices, x: float, y: float, within: float) -> int:
    owner = NOBODY
    for row in rows:
        gap = gap_to(tracks[row], x, y)
        if gap < within:
            owner, within = row, gap
    return owner


@kernel
def _is_a_stray(beams: Array, step: float, k: int) -> bool:
    """Whether a hit is alone, and may be a veil behind an edge, or dust where a shin would have caught two beams."""
    distance, is_behind = beams[k, RANGE], False
    for other in ((k - 1) % len(beams), (k + 1) % len(beams)):
        if beams[other, KIND] >= HIT and abs(beams[other, RANGE] - distance) < _SHIN:
            return False
        is_behind = is_behind or (beams[other, KIND] >= HIT and beams[other, RANGE] < distance)
    return bool(is_behind or 2 * distance * abs(step) < _SHIN)


@kernel
def _claimed(beams: Array, step: float, verdicts: Verdicts, tracks: Array) -> tuple[Indices, Indices]:
    """The hits that may be a mover's, beginning after the widest gap between them; and each beam's track."""
    hits, owners, count = np.empty(len(beams), np.int64), np.empty(len(beams), np.int64), 0
    rows = np.arange(len(tracks))[tracks[:, STATE] >= STANDING]
    for k in range(len(beams)):
        if beams[k, KIND] == HIT and not _is_a_stray(beams, step, k):
            x, y = end_of(beams, k)
            owners[k] = _owner(tracks, rows, x, y, 0.0 if verdicts[k] == SAME else _CLAIM)
            if verdicts[k] != SAME or owners[k] != NOBODY:
                hits[count], count = k, count + 1
    first = widest = 0
    for number in range(count):
        gap = (hits[number] - hits[(number - 1) % count]) % len(beams)
        if gap > widest:
            first, widest = number, gap
    turned = np.empty(count, np.int64)
    for number in range(count):
        turned[number] = hits[(first + number) % count]
    return turned, owners


@kernel
def cluster(beams: Array, step: float, verdicts: Verdicts, tracks: Array) -> tuple[Indices, Indices, Indices]:
    """Each cluster's first beam and its track, if one claims it; and for each beam the next of its cluster, or -1.

    Hits of two tracks are never joined, so people who pass each other stay two.
    """
    hits, owners = _claimed(beams, step, verdicts, tracks)
    firsts, lasts, claims = np.empty_like(hits), np.empty_like(hits), np.empty_like(hits)
    following, count = np.empty(len(beams), np.int64), 0
    for k in hits:
        (x, y), joined, nearest = end_of(beams, k), count, _STRIDE
        for other in range(max(count - _RECENT, 0), count):
            u, v = end_of(beams, lasts[other])
            is_free = claims[other] == owners[k] or min(claims[other], owners[k]) == NOBODY
            if is_free and length(x - u, y - v) < nearest:
                joined, nearest = other, length(x - u, y - v)
        if joined == count:
            firsts[count], claims[count], count = k, NOBODY, count + 1
        else:
            following[lasts[joined]] = k
        lasts[joined], following[k], claims[joined] = k, -1, max(claims[joined], owners[k])
    return firsts[:count], claims[:count], following


@kernel
def is_a_fringe(beams: Array, verdicts: Verdicts, following: Indices, k: int) -> bool:
    """Whether a cluster adjoins something unmapped that has stood still, whose edge may have come into view."""
    while k >= 0:
        for other in ((k - 1) % len(beams), (k + 1) % len(beams)):
            is_still = beams[other, KIND] == HIT and verdicts[other] == SAME
            if is_still and abs(beams[other, RANGE] - beams[k, RANGE]) < _STRIDE:
                return True
        k = following[k]
    return False


@kernel
def _farthest(beams: Array, following: Indices, k: int, x: float, y: float) -> tuple[float, float]:
    best_x, best_y = x, y
    while k >= 0:
        u, v = end_of(beams, k)
        if length(u - x, v - y) > length(best_x - x, best_y - y):
            best_x, best_y = u, v
        k = following[k]
    return best_x, best_y


@kernel
def shape_of(beams: Array, following: Indices, first: int) -> Shape:
    """The capsule around a cluster.

    The middle of its two ends is the centre of two shins, of a disc and of a box seen across its corner alike, and it
    stays put as the view changes, which the mean of the hits does not.
    """
    ax, ay = _farthest(beams, following, first, *end_of(beams, first))
    bx, by = _farthest(beams, following, first, ax, ay)
    x, y, half = (ax + bx) / 2, (ay + by) / 2, length(bx - ax, by - ay) / 2
    cos, sin = ((bx - x) / half, (by - y) / half) if half else (1.0, 0.0)
    bulge, k = _SLIMMEST, first
    while k >= 0:
        u, v = end_of(beams, k)
        bulge, k = max(bulge, abs(into(u - x, v - y, cos, sin)[1])), following[k]
    core = max(bulge, min(half, _DEEPEST))
    behind = np.sign(into(beams[first, COS], beams[first, SIN], cos, sin)[1]) * (core - bulge)
    span = max(half - core, 0.0)
    return x - behind * sin, y + behind * cos, core + _OVERHANG, span * cos, span * sin
