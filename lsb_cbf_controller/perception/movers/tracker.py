"""Finds and follows what moves, from scans alone."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.mover import NO_MOVERS, VX
from lsb_cbf_controller.geometry.pose import Array, Pose, X, wrap
from lsb_cbf_controller.perception.beams import carry
from lsb_cbf_controller.perception.lidar import LidarReader, Sweep
from lsb_cbf_controller.perception.movers import tracks as track
from lsb_cbf_controller.perception.movers.association import MAX_TRACKS, follow
from lsb_cbf_controller.perception.movers.changes import HIDDEN, SAME, acquit, hold_against
from lsb_cbf_controller.perception.movers.legs import legs_in

_KEPT_EVERY, _KEPT = 0.24, 4
"""A lidar's sweeps are kept so many seconds apart, and so many of them."""
_TURN_DOUBT, _TURN_DOUBT_ON_A_MAP = 0.25, 0.03
"""The share of a turn by which the pose may be wrong: skidding wheels misjudge turns, unless a map corrects them."""
_FORGOTTEN = 2.0
"""Seconds without a sweep, after which nothing is known to move."""


class _Kept(NamedTuple):
    sweep: Sweep
    yaw: float


class MoverTracker:
    """One table of tracks for all lidars. Each sweep is held against earlier ones of its own lidar."""

    def __init__(self) -> None:
        self._tracks = np.zeros((MAX_TRACKS, track.TRACK_COLUMNS))
        self._kept: dict[LidarReader, deque[_Kept]] = {}
        self._time = -np.inf

    def movers(self, now: float) -> Array:
        """The discs (n, 5) of all that moves, or did so a moment ago."""
        return track.as_movers(self._tracks, now) if abs(now - self._time) < _FORGOTTEN else NO_MOVERS

    @property
    def bystanders(self) -> Array:
        """Discs (n, 5) around what stands on legs in each lidar's view, whether or not it has ever moved."""
        return np.vstack(
            [NO_MOVERS, *(legs_in(kept[-1].sweep.beams, kept[-1].sweep.step) for kept in self._kept.values())]
        )

    def wakes(self) -> Array:
        """Those of `tracks.wakes`."""
        return track.wakes(self._tracks)

    def update(self, lidar: LidarReader, sweep: Sweep, yaw: float, *, is_on_a_map: bool) -> None:
        """Take in a sweep, from a base that now has this heading, and mark its hits on what moves."""
        if abs(sweep.began - self._time) > _FORGOTTEN:
            self._tracks[:], self._kept = 0.0, {}
        self._time = sweep.began
        if lidar not in self._kept:
            self._kept = {other: kept for other, kept in self._kept.items() if self._is_lively(kept)}
        kept = self._kept.setdefault(lidar, deque(maxlen=_KEPT))
        doubt, swing = _TURN_DOUBT_ON_A_MAP if is_on_a_map else _TURN_DOUBT, 0.0
        verdicts = np.full(len(sweep.beams), SAME if kept else HIDDEN, np.int8)
        # A recent sweep shows what is fast, and the oldest what is slow.
        for earlier, its_yaw in (kept[-2], kept[0]) if len(kept) > 2 else list(kept)[:1]:
            swing = doubt * abs(wrap(yaw - its_yaw))
            hold_against(sweep.beams, earlier.beams, earlier.step, swing, verdicts)
        for earlier, _ in list(kept)[:-2]:
            acquit(sweep.beams, earlier.beams, earlier.step, verdicts)
        follow(self._tracks, sweep.beams, verdicts, sweep.step, swing, sweep.began, sweep.interval)
        if not kept or sweep.began - kept[-1].sweep.began >= _KEPT_EVERY:
            kept.append(_Kept(sweep, yaw))

    def move(self, jump: Pose) -> None:
        """Go along with a correction of the robot's pose."""
        tracks, turn = self._tracks, Pose(yaw=jump.yaw)
        for column, by in ((X, jump), (track.BORN_X, jump), (track.WITNESS_X, jump), (VX, turn), (track.SPAN_X, turn)):
            tracks[:, column : column + 2] = by.transform(tracks[:, column : column + 2])
        for kept in self._kept.values():
            for number, (sweep, yaw) in enumerate(list(kept)):
                kept[number] = _Kept(sweep._replace(beams=sweep.beams.copy()), yaw + jump.yaw)
                carry(kept[number].sweep.beams, (*jump,))

    def _is_lively(self, kept: deque[_Kept]) -> bool:
        return self._time - kept[-1].sweep.began < _FORGOTTEN
