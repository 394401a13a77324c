"""One lidar, as its scans show it: its noise, its reach, how it writes "no return", and where it looks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.estimation.trail import Trail
from lsb_cbf_controller.geometry.pose import Array, Pose, wrap
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import HIT, KIND, RANGE, aim, base_at, carry, drop_veils, read_ranges, unskew
from lsb_cbf_controller.perception.noise import BANDS, measure_noise
from lsb_cbf_controller.perception.scan import Scan

_TRUSTED, _TRUSTED_METRES = 0.9, 8.0
"""A known thing should return a beam within this share of the lidar's reach, and within this distance."""
_WELL_INSIDE = math.radians(30)


class Sweep(NamedTuple):
    """The beams of one scan."""

    beams: Array
    step: float
    """Radians from beam to beam."""
    began: float = 0.0
    interval: float = 0.0
    """The time of the first beam, and the seconds from one to the next."""


def is_usable(scan: Scan) -> bool:
    """Whether a scan has beams, and they can be placed."""
    numbers = scan.angle_min, scan.angle_increment, scan.range_min, scan.time_increment, scan.age
    is_finite = math.isfinite(sum(numbers) + sum(scan.mount) + sum(scan.taken_at))
    return bool(is_finite and len(scan.ranges) and scan.angle_increment and scan.range_max > scan.range_min)


class LidarReader:
    """Reads the scans that come from one mount."""

    def __init__(self) -> None:
        self._noise = np.full(BANDS, np.nan)
        self._writes_infinity = False
        """A driver that does so means by 0 and NaN that a reading failed, as REP 117 has it."""
        self._farthest = 0.0
        self._middle, self._span = 0.0, 0.0
        self.trusted = 0.0
        """Metres within which it would see a known thing."""
        self.is_blind = False
        self.heard_at = 0
        """The tick of its latest scan."""

    def turn_to_see(self, bearing: float) -> float:
        """The least that the base has to turn to have a bearing well in view; 0 if it is in view."""
        off = wrap(bearing - self._middle)
        if abs(off) <= self._span / 2 + 1e-3:
            return 0.0
        return off - math.copysign(max(self._span / 2 - _WELL_INSIDE, 0.0), off)

    def read(self, scan: Scan, body: Array, trail: Trail) -> Sweep:
        """A scan's beams in the frame of the base as it is now."""
        ranges = np.ascontiguousarray(scan.ranges, dtype=float)
        step, range_max, mount = float(scan.angle_increment), float(scan.range_max), Pose(*map(float, scan.mount))
        self._writes_infinity = self._writes_infinity or bool((ranges == np.inf).any())
        beams = read_ranges(ranges, float(scan.range_min), range_max, not self._writes_infinity)
        aim(beams, body, (*mount,), float(scan.angle_min), step, float(scan.range_min))
        measure_noise(beams, self._noise)
        drop_veils(beams, step)
        interval = float(scan.time_increment)
        age = float(scan.age) or max(interval * (len(beams) - 1), 0.0)
        _place_in_time(beams, scan, age, trail)

        self._span = len(beams) * abs(step)
        self._middle = mount.yaw + scan.angle_min + (len(beams) - 1) * step / 2
        if self._farthest < _TRUSTED_METRES:
            self._farthest = max(self._farthest, _farthest_return(beams))
        self.trusted = min(_TRUSTED * (self._farthest or range_max), _TRUSTED_METRES)
        return Sweep(beams, step, trail.now - age, interval)


def _place_in_time(beams: Array, scan: Scan, age: float, trail: Trail) -> None:
    taken_at, increment = Pose(*map(float, scan.taken_at)), float(scan.time_increment)
    if increment or age:
        rows, now = trail.last(age + max(-increment, 0.0) * len(beams)), trail.now
        if increment:
            unskew(beams, rows, now - age, increment)
        if not any(taken_at):
            taken_at = Pose(*base_at(rows, now - age, now))
    if any(taken_at):
        carry(beams, (*taken_at,))


@kernel
def _farthest_return(beams: Array) -> float:
    farthest = 0.0
    for k in range(len(beams)):
        if beams[k, KIND] == HIT:
            farthest = max(farthest, beams[k, RANGE])
    return farthest
