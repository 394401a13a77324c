"""Kernels that bring the tracks up to date with one sweep's clusters."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.mover import GIRTH, VX, VY
from lsb_cbf_controller.geometry.planar import length
from lsb_cbf_controller.geometry.pose import Array, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception import beams as beam
from lsb_cbf_controller.perception.movers import tracks as track
from lsb_cbf_controller.perception.movers.changes import FREE, Verdicts, look_up
from lsb_cbf_controller.perception.movers.clusters import NOBODY, Indices, Shape, cluster, is_a_fringe, shape_of

MAX_TRACKS = 100
_LONGEST = 6.0
"""Metres from the centre to an end. What is longer is a wall."""
_ERROR = 0.04
"""Metres: the standard deviation of a centre, were the beams dense and exact."""
_GATE, _WIDEST_GATE = 0.2, 1.0
"""Metres, beyond three standard deviations, and at most, by which a track may miss a cluster that it takes."""
_ONE_THING = 0.35
"""Metres between the centres of two tracks that follow the same thing."""
_FREE_SHARE = 0.2
_LONE_PROOF, _FRINGE_PROOF, _DISPROOF = 0.5, 0.3, 0.25
"""What a proof is worth when it rests on one hit, or on a fringe; and what a sweep without one takes back."""
_WITNESS_SECONDS = 0.8
_GROWTH, _SHRINKAGE = 0.5, 0.15
"""The share of a change in size that a sweep brings. What seems smaller is often only half hidden."""


@kernel
def _nearest_unseen(tracks: Array, time: float, x: float, y: float) -> int:
    best, least = NOBODY, math.inf
    for row in range(len(tracks)):
        if tracks[row, track.STATE] and tracks[row, track.SEEN_AT] < time:
            distance = length(x - tracks[row, X], y - tracks[row, Y])
            if distance < min(least, _GATE + 3 * math.sqrt(tracks[row, track.PLACE_VARIANCE]), _WIDEST_GATE):
                best, least = row, distance
    return best


@kernel
def _reshape(row: Array, shape: Shape) -> float:
    """Returns by how much the cluster's size differs from the track's."""
    _, _, radius, span_x, span_y = shape
    span, before = length(span_x, span_y), length(row[track.SPAN_X], row[track.SPAN_Y])
    change = radius + span - row[GIRTH] - before
    gain = 1.0 if not row[GIRTH] else _GROWTH if change > 0 else _SHRINKAGE
    row[GIRTH] += gain * (radius - row[GIRTH])
    if not span:
        span_x, span_y = row[track.SPAN_X], row[track.SPAN_Y]
    scale = (before + gain * (span - before)) / max(length(span_x, span_y), 1e-9)
    row[track.SPAN_X], row[track.SPAN_Y] = scale * span_x, scale * span_y
    return abs(change)


@kernel
def _seek_proof(row: Array, beams: Array, step: float, swing: float, is_proven: bool, worth: float, k: int) -> None:
    """It moves if it is where space was free, which `is_proven` says, or if space is free where it was.

    Beam `k` is one of its hits.
    """
    time = row[track.SEEN_AT]
    has_witness = time - row[track.WITNESS_AT] <= _WITNESS_SECONDS
    if has_witness and not is_proven:
        is_proven = look_up(beams, step, row[track.WITNESS_X], row[track.WITNESS_Y], swing) == FREE
    if is_proven:
        row[track.PROOFS], row[track.PROVEN_AT] = row[track.PROOFS] + worth, time
    elif row[track.STATE] != track.MOVING:
        row[track.PROOFS] = max(row[track.PROOFS] - _DISPROOF, 0.0)
    if not has_witness:
        (row[track.WITNESS_X], row[track.WITNESS_Y]), row[track.WITNESS_AT] = beam.end_of(beams, k), time


@kernel
def _census(verdicts: Verdicts, following: Indices, k: int) -> tuple[int, int]:
    """How many hits a cluster has, and how many of them are where space was free."""
    count = free = 0
    while k >= 0:
        count, free, k = count + 1, free + (verdicts[k] == FREE), following[k]
    return count, free


@kernel
def _biggest_first(verdicts: Verdicts, following: Indices, firsts: Indices, claims: Indices) -> Indices:
    """The order in which clusters choose: those that a track claims, then the others, each by their hits."""
    ranks, order = np.empty_like(firsts), np.empty_like(firsts)
    for number in range(len(firsts)):
        ranks[number] = _census(verdicts, following, firsts[number])[0] + len(following) * (claims[number] != NOBODY)
        place = number
        while place and ranks[order[place - 1]] < ranks[number]:
            order[place], place = order[place - 1], place - 1
        order[place] = number
    return order


@kernel
def _vacancy(tracks: Array) -> int:
    for row in range(len(tracks)):
        if tracks[row, track.STATE] == track.GONE:
            return row
    return NOBODY


@kernel
def _drop_twins(tracks: Array) -> None:
    for row in range(len(tracks)):
        for other in range(row if tracks[row, track.STATE] >= track.STANDING else 0):
            distance = length(tracks[row, X] - tracks[other, X], tracks[row, Y] - tracks[other, Y])
            if tracks[other, track.STATE] >= track.STANDING and distance < _ONE_THING:
                is_younger = tracks[row, track.BORN_AT] >= tracks[other, track.BORN_AT]
                tracks[row if is_younger else other, track.STATE] = track.GONE


@kernel
def _found(tracks: Array, parent: int, x: float, y: float, error: float, time: float) -> int:
    """A new track, if there is room. One that splits from a `parent` goes on as that did."""
    row = _vacancy(tracks)
    if row != NOBODY:
        tracks[row] = 0.0
        track.begin(tracks[row], x, y, error, time)
        if parent != NOBODY and tracks[parent, track.STATE] == track.MOVING:
            for column in (VX, VY, track.SPEED_VARIANCE, track.STATE, track.MOVED_AT, track.PROVEN_AT, track.PROOFS):
                tracks[row, column] = tracks[parent, column]
    return row


@kernel
def follow(
    tracks: Array, beams: Array, verdicts: Verdicts, step: float, swing: float, began: float, interval: float
) -> None:
    """Update the tracks by a sweep whose beams were `interval` seconds apart, and mark the hits on those that move."""
    time = began + interval * len(beams) / 2
    for row in tracks:
        if row[track.STATE]:
            track.predict(row, time)
    firsts, claims, following = cluster(beams, step, verdicts, tracks)
    for number in _biggest_first(verdicts, following, firsts, claims):
        first, claim = firsts[number], claims[number]
        shape, (count, free) = shape_of(beams, following, first), _census(verdicts, following, first)
        x, y, _, span_x, span_y = shape
        if length(span_x, span_y) > _LONGEST:
            continue
        error = _ERROR + beams[first, beam.RANGE] * abs(step) / 2 + beams[first, beam.NOISE]
        is_claimed = claim != NOBODY and tracks[claim, track.SEEN_AT] < time
        index = claim if is_claimed else _nearest_unseen(tracks, time, x, y)
        if index != NOBODY:
            row, late = tracks[index], time - began - interval * first
            track.correct(row, x + late * row[VX], y + late * row[VY], error + _reshape(row, shape))
        else:
            index = _found(tracks, claim if count > 1 else NOBODY, x, y, error, time)
            if index == NOBODY:
                continue
            _reshape(tracks[index], shape)
        row, middle = tracks[index], first
        row[track.SEEN_AT] = time
        for _ in range(count // 2):
            middle = following[middle]
        worth = _FRINGE_PROOF if is_a_fringe(beams, verdicts, following, first) else 1.0 if count > 1 else _LONE_PROOF
        _seek_proof(row, beams, step, swing, free >= _FREE_SHARE * count, worth, middle)
        track.judge(row, time)
        while first >= 0 and row[track.STATE] == track.MOVING:
            beams[first, beam.KIND], first = beam.MOVING, following[first]
    for row in tracks:
        if row[track.STATE] and row[track.SEEN_AT] < time:
            track.judge(row, time)
    _drop_twins(tracks)
