"""Local Safety Balls: one for each stage, as wide as the clearance at its centre and its time, less the floor."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.body import BY_X, BY_Y, BY_YAW, VALUE, nearest, point_travel
from lsb_cbf_controller.clearance.forecasts import tube_contact
from lsb_cbf_controller.clearance.source import ClearanceFeed, Clearances
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import TICK, YAW, Array, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import pose_at
from lsb_cbf_controller.situation import Obstacles

_WIDEST = 3.0
"""Reaches. A wider ball would change nothing, and costs more to measure."""
_ABOVE_THE_GUARD = 0.001
"""Reaches. The optimiser's floor is above the guard's, so a plan that just meets it is still accepted."""
_NO_ANSWER = Clearances(np.empty(0), np.empty((0, 3)))


class Balls(NamedTuple):
    """The balls of one tick."""

    centres: Array
    """Poses (n, 3)."""
    rooms: Array
    """Rows (n, 4): the radius, and its derivatives by x, y and yaw. A radius is negative below the floor."""
    learned: int
    reason: str
    """Why not all are learned."""


class BallSource:
    """Measures balls with the network where it can be believed, and exactly elsewhere."""

    def __init__(self, footprint: Footprint, feed: ClearanceFeed | None) -> None:
        self._footprint, self._feed = footprint, feed
        self._asked: Array | None = None

    def prefetch(self, centres: Array, obstacles: Obstacles) -> None:
        """Ask now for the next tick's balls."""
        if self._feed is not None:
            self._asked = centres
            self._feed.request(centres, obstacles.fingerprint)

    def measure(self, centres: Array, obstacles: Obstacles, movers: Array, floor: float) -> Balls:
        """The balls at these centres, which are a tick apart from the next tick on."""
        body, reach = self._footprint.packed, self._footprint.reach
        floor += min(_ABOVE_THE_GUARD * reach, floor / 10)
        answer = self._answer(centres)
        reason = answer if isinstance(answer, str) else "the gap is too tight for the model's error bound"
        told = _NO_ANSWER if isinstance(answer, str) else answer
        rooms, learned, scanned = _rooms(
            obstacles.everything, obstacles.scanned, body, centres, floor, _WIDEST * reach, *told
        )
        if scanned:
            reason = "scans show what the map does not"
        if len(movers) and (undercut := _heed(movers, body, centres, floor, rooms)):
            learned, reason = max(learned - undercut, 0), "a mover is nearer than the map's obstacles"
        return Balls(centres, rooms, learned, reason if learned < len(centres) else "")

    def _answer(self, centres: Array) -> Clearances | str:
        if self._feed is None:
            return "there is no model"
        if self._asked is not centres:
            return "the plan has just changed, so the model was not asked"
        answer = self._feed.answer()
        if isinstance(answer, str):
            return answer
        values, gradients = np.ascontiguousarray(answer.values, float), np.ascontiguousarray(answer.gradients, float)
        if (values.shape, gradients.shape) != ((len(centres),), centres.shape):
            return "the model's answer has the wrong size"
        return Clearances(values, gradients, float(answer.error_bound))


@kernel
def _rooms(
    everything: Array,
    scanned: Array,
    body: Array,
    centres: Array,
    floor: float,
    widest: float,
    values: Array,
    gradients: Array,
    error: float,
) -> tuple[Array, int, int]:
    """A model's rooms where they will do, and exact ones elsewhere. Counts the first, and those that scans undercut."""
    rooms, kept, undercut = np.empty((len(centres), 4)), 0, 0
    measured_at, clearance = pose_at(centres, 0), np.inf
    for k in range(len(centres)):
        pose, radius = pose_at(centres, k), values[k] - error - floor if len(values) else np.nan
        # A ball that is smaller than the network's error has been mostly eaten by it.
        if radius >= error and math.isfinite(radius + sum(pose_at(gradients, k))):
            radius = min(radius, widest)
            if nearest(scanned, body, pose, floor + 2 * radius)[VALUE] >= floor + radius:
                put(rooms, k, (radius, *pose_at(gradients, k)))
                kept += 1
                continue
            undercut += 1
        # The last clearance bounds this one, which spares most of the search.
        moved = point_travel(body, (pose[X] - measured_at[X], pose[YAW] - measured_at[YAW], pose[Y] - measured_at[Y]))
        cap = min(max(clearance, 0.0) + moved + 1e-6, floor + widest)
        clearance, by_x, by_y, by_yaw = nearest(everything, body, pose, cap)
        put(rooms, k, (clearance - floor, by_x, by_y, by_yaw))
        measured_at = pose
    return rooms, kept, undercut


@kernel
def _heed(movers: Array, body: Array, centres: Array, floor: float, rooms: Array) -> int:
    """Shrink each ball to the nearest mover's tube at its stage's time. Counts the balls that shrank."""
    undercut = 0
    for k in range(len(centres)):
        before = rooms[k, VALUE]
        for row in range(len(movers)):
            contact = tube_contact(movers, row, (k + 1) * TICK, body, pose_at(centres, k))
            if contact[VALUE] - floor < rooms[k, VALUE]:
                put(rooms, k, (contact[VALUE] - floor, contact[BY_X], contact[BY_Y], contact[BY_YAW]))
        undercut += rooms[k, VALUE] < before
    return undercut
