"""Local Safety Balls: one for each stage, as wide as the clearance at its centre and its time, less the floor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.body import BY_X, BY_Y, BY_YAW, VALUE, nearest
from lsb_cbf_controller.clearance.forecasts import tube_contact
from lsb_cbf_controller.clearance.source import ClearanceFeed, Clearances
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import TICK, Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import pose_at
from lsb_cbf_controller.situation import Obstacles

_WIDEST = 3.0
"""Reaches. A wider ball would change nothing, and costs more to measure."""
_ABOVE_THE_GUARD = 0.001
"""Reaches. The optimiser's floor is above the guard's, so a plan that just meets it is still accepted."""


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
        rooms = np.full((len(centres), 4), np.nan)
        answer = self._answer(centres)
        if isinstance(answer, str):
            reason = answer
        else:
            rooms[:, VALUE], rooms[:, BY_X:] = answer.values - answer.error_bound - floor, answer.gradients
            # A ball that is smaller than the network's error has been mostly eaten by it.
            rooms[rooms[:, VALUE] < answer.error_bound, 0] = np.nan
            reason = "the gap is too tight for the model's error bound"
        learned, scanned = _complete(
            obstacles.everything, obstacles.scanned, body, centres, floor, _WIDEST * reach, rooms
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
        if isinstance(answer, str) or (answer.values.shape, answer.gradients.shape) == ((len(centres),), centres.shape):
            return answer
        return "the model's answer has the wrong size"


@kernel
def _complete(
    everything: Array, scanned: Array, body: Array, centres: Array, floor: float, widest: float, rooms: Array
) -> tuple[int, int]:
    """Measure exactly each row that is not finite, or that scans undercut. Counts the rows kept, and undercut."""
    kept, undercut = 0, 0
    for k in range(len(centres)):
        pose, radius = pose_at(centres, k), min(rooms[k, VALUE], widest)
        if np.isfinite(rooms[k, VALUE] + rooms[k, BY_X] + rooms[k, BY_Y] + rooms[k, BY_YAW]):
            if nearest(scanned, body, pose, floor + 2 * radius)[VALUE] >= floor + radius:
                rooms[k, VALUE], kept = radius, kept + 1
                continue
            undercut += 1
        put(rooms, k, nearest(everything, body, pose, floor + widest))
        rooms[k, VALUE] -= floor
    return kept, undercut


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
