"""A table of tracks, and kernels for one track: a constant-velocity Kalman filter, a shape, and whether it moves.

The shape is a capsule: a segment through the centre, grown by a radius. Both axes share one covariance.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.mover import GIRTH, MOVER_COLUMNS, VX, VY
from lsb_cbf_controller.geometry.planar import foot, length, put
from lsb_cbf_controller.geometry.pose import Array, X, Y
from lsb_cbf_controller.jit import kernel

SPAN_X, SPAN_Y, PLACE_VARIANCE, COVARIANCE, SPEED_VARIANCE = range(5, 10)
"""After a mover's columns: from the centre to one end of the segment; and the filter's covariance."""
STATE, TIME, SEEN_AT, MOVED_AT, PROVEN_AT, PROOFS = range(10, 16)
"""The time that the row is for; when it was last hit, last fast, and last shown to move; and how often it was."""
BORN_X, BORN_Y, BORN_AT, WITNESS_X, WITNESS_Y, WITNESS_AT, TRACK_COLUMNS = range(16, 23)
"""Where it began; and one of its earlier hits, whose place a beam crosses once it has left."""
GONE, CANDIDATE, STANDING, MOVING = 0.0, 1.0, 2.0, 3.0

_AGILITY = 0.12
"""m²/s³: the variance that a second adds to a steady velocity."""
_SURPRISE, _MOST_DOUBT = 1.4, 3.0
"""A miss of more standard deviations than this is a turn. The filter's variances then grow, by at most this factor."""
_UNKNOWN_SPEED = 1.5
_WALKS, _STANDS = 0.2, 0.13
"""m/s above which something may begin to count as moving, and below which it ends."""
_PROOFS_NEEDED, _SURE_PROOFS = 2, 5
_LEAST_TRAVEL, _SURE_TRAVEL = 0.15, 0.5
"""Proofs and metres: before it counts as moving, and before it is still given room when it stands."""
_PAUSE, _UNPROVEN, _REMEMBERED = 0.5, 1.5, 10.0
"""Seconds: slow, or with no proof of motion, before it stands; and standing, before it is only an obstacle."""
_CANDIDATE_COASTS, _COASTS = 0.35, 1.5
"""Seconds for which a track outlives its hits."""
_MOST_DISCS = 12
_WAKE_SECONDS, _WAKE_WIDTH = 2.0, 0.15


@kernel
def predict(track: Array, time: float) -> None:
    """Bring a track to a time."""
    seconds = time - track[TIME]
    track[X] += seconds * track[VX]
    track[Y] += seconds * track[VY]
    track[TIME], seconds = time, max(seconds, 0.0)
    speed_variance, added = track[SPEED_VARIANCE], _AGILITY * seconds
    track[PLACE_VARIANCE] += seconds * (2 * track[COVARIANCE] + seconds * (speed_variance + added / 3))
    track[COVARIANCE] += seconds * (speed_variance + added / 2)
    track[SPEED_VARIANCE] += added


@kernel
def correct(track: Array, x: float, y: float, error: float) -> None:
    """Take in a measured centre, whose standard deviation is `error`."""
    dx, dy = x - track[X], y - track[Y]
    doubt = (dx * dx + dy * dy) / (_SURPRISE**2 * (track[PLACE_VARIANCE] + error * error))
    for column in (PLACE_VARIANCE, COVARIANCE, SPEED_VARIANCE):
        track[column] *= min(max(doubt, 1.0), _MOST_DOUBT)
    total = track[PLACE_VARIANCE] + error * error
    place_gain, speed_gain = track[PLACE_VARIANCE] / total, track[COVARIANCE] / total
    track[X], track[Y] = track[X] + place_gain * dx, track[Y] + place_gain * dy
    track[VX], track[VY] = track[VX] + speed_gain * dx, track[VY] + speed_gain * dy
    track[SPEED_VARIANCE] -= speed_gain * track[COVARIANCE]
    track[PLACE_VARIANCE] *= 1 - place_gain
    track[COVARIANCE] *= 1 - place_gain


@kernel
def begin(track: Array, x: float, y: float, error: float, time: float) -> None:
    """Make a row of zeros a candidate."""
    track[X] = track[BORN_X] = x
    track[Y] = track[BORN_Y] = y
    track[PLACE_VARIANCE], track[SPEED_VARIANCE] = error * error, _UNKNOWN_SPEED**2
    track[TIME] = track[BORN_AT] = track[SEEN_AT] = time
    track[STATE], track[WITNESS_AT] = CANDIDATE, -math.inf


@kernel
def gap_to(track: Array, x: float, y: float) -> float:
    """How far a point is outside a track's shape."""
    span_x, span_y = track[SPAN_X], track[SPAN_Y]
    u, v, _ = foot(x - track[X], y - track[Y], -span_x, -span_y, span_x, span_y)
    return length(u, v) - track[GIRTH]


@kernel
def judge(track: Array, time: float) -> None:
    """Decide whether a track moves, stands or is gone."""
    state, speed = track[STATE], length(track[VX], track[VY])
    travel = length(track[X] - track[BORN_X], track[Y] - track[BORN_Y])
    if speed > _STANDS and state != STANDING:
        track[MOVED_AT] = time
    is_sure = travel > _SURE_TRAVEL and track[PROOFS] >= _SURE_PROOFS
    if time - track[PROVEN_AT] > _UNPROVEN:
        track[PROOFS] = 0
    if time - track[SEEN_AT] > (_CANDIDATE_COASTS if state == CANDIDATE else _COASTS):
        track[STATE] = GONE
    elif state == MOVING:
        if time - track[MOVED_AT] > _PAUSE or not track[PROOFS]:
            track[STATE], track[PROOFS] = STANDING if is_sure else GONE, 0
    elif track[PROOFS] >= _PROOFS_NEEDED and speed > _WALKS and travel > _LEAST_TRAVEL:
        track[STATE], track[MOVED_AT] = MOVING, time
    elif state == STANDING and time - track[MOVED_AT] > _REMEMBERED:
        track[STATE] = GONE


@kernel
def as_movers(tracks: Array, now: float) -> Array:
    """The discs (n, 5) that cover the tracks which move or have moved."""
    movers, count = np.empty((len(tracks) * _MOST_DISCS, MOVER_COLUMNS)), 0
    for track in tracks:
        if track[STATE] < STANDING:
            continue
        vx, vy = (track[VX], track[VY]) if track[STATE] == MOVING else (0.0, 0.0)
        x, y = track[X] + (now - track[TIME]) * vx, track[Y] + (now - track[TIME]) * vy
        span = length(track[SPAN_X], track[SPAN_Y])
        discs = 1 if span < track[GIRTH] / 4 else min(1 + math.ceil(2 * span / track[GIRTH]), _MOST_DISCS)
        for disc in range(discs):
            share, radius = (2 * disc / (discs - 1) - 1, track[GIRTH]) if discs > 1 else (0.0, track[GIRTH] + span)
            put(movers, count, (x + share * track[SPAN_X], y + share * track[SPAN_Y], vx, vy, radius))
            count += 1
    return movers[:count].copy()


@kernel
def wakes(tracks: Array) -> Array:
    """Capsules (n, 5) around the way that each moving thing has lately come: two ends and a radius."""
    capsules, count = np.empty((len(tracks), 5)), 0
    for k in range(len(tracks)):
        if tracks[k, STATE] == MOVING:
            x, y, seconds = tracks[k, X], tracks[k, Y], min(tracks[k, TIME] - tracks[k, BORN_AT], _WAKE_SECONDS)
            width = tracks[k, GIRTH] + length(tracks[k, SPAN_X], tracks[k, SPAN_Y]) + _WAKE_WIDTH
            put(capsules, count, (x, y, x - seconds * tracks[k, VX], y - seconds * tracks[k, VY], width))
            count += 1
    return capsules[:count]
