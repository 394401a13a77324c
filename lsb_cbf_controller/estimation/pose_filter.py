"""Smooths a noisy pose by as much as it is noisy, and no more."""

from __future__ import annotations

import math
from operator import mul

from lsb_cbf_controller.geometry.pose import OmniTwist, Pose, wrap

_MEMORY = 0.9
"""The share of the last estimate that is kept each tick."""
_NOISE_MEMORY = 0.95
_SIGMAS, _CLEAN = 3.0, 1e-9
_JUMP = 0.25
"""Reaches. A surprise larger than this, and than the noise explains, is a correction by the localiser."""
_LONGEST_GAP = 0.5
"""Seconds without a pose, after which the old estimate says nothing."""


class PoseFilter:
    """Blends the pose with dead reckoning, but never strays from it by more than three times its noise.

    The noise is measured. Noise makes each surprise undo the one before, and neither wheel slip nor a
    correction does, so the variance is minus the mean product of successive surprises. A clean pose passes
    through unchanged.
    """

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._last: tuple[float, Pose, Pose] | None = None
        self._surprise = (0.0, 0.0, 0.0)
        self._variance = self._yaw_variance = 0.0

    @property
    def noise(self) -> float:
        """The standard deviation of the position, in metres."""
        return math.sqrt(max(self._variance, 0.0))

    def update(self, now: float, measured: Pose, twist: OmniTwist) -> tuple[Pose, Pose | None]:
        """The estimate; and after a jump, the transform from where things were to where they now are."""
        estimate, jump = measured, None
        if self._last is not None and 0 <= now - self._last[0] <= _LONGEST_GAP:
            then, last_measured, last_estimate = self._last
            reckoned = last_measured.advance(twist, now - then)
            surprise = _difference(measured, reckoned)
            predicted = reckoned if last_estimate is last_measured else last_estimate.advance(twist, now - then)
            if math.hypot(*surprise[:2]) + self._reach * abs(surprise[2]) > _JUMP * self._reach + 6 * self.noise:
                jump, self._surprise = measured.compose(predicted.inverse()), (0.0, 0.0, 0.0)
            else:
                self._learn(surprise)
                is_clean = max(self._variance, self._yaw_variance) < _CLEAN**2
                estimate = measured if is_clean else self._blend(measured, predicted)
        self._last = (now, measured, estimate)
        return estimate, jump

    def _learn(self, surprise: tuple[float, float, float]) -> None:
        x, y, yaw = map(mul, surprise, self._surprise)
        self._variance += (1 - _NOISE_MEMORY) * (-(x + y) / 2 - self._variance)
        self._yaw_variance += (1 - _NOISE_MEMORY) * (-yaw - self._yaw_variance)
        self._surprise = surprise

    def _blend(self, measured: Pose, predicted: Pose) -> Pose:
        dx, dy, dyaw = (_MEMORY * part for part in _difference(predicted, measured))
        share = min(_SIGMAS * self.noise / max(math.hypot(dx, dy), 1e-300), 1.0)
        swing = _SIGMAS * math.sqrt(max(self._yaw_variance, 0.0))
        return Pose(measured.x + share * dx, measured.y + share * dy, measured.yaw + min(max(dyaw, -swing), swing))


def _difference(a: Pose, b: Pose) -> tuple[float, float, float]:
    return a.x - b.x, a.y - b.y, wrap(a.yaw - b.yaw)
