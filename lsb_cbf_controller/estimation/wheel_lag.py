"""Learns how far the wheels trail their commands, beyond the latency that the robot file states."""

from __future__ import annotations

import math

from lsb_cbf_controller.geometry.pose import TICK, Pose, Twist, wrap
from lsb_cbf_controller.robot.facts import Limits

_LONGEST = 0.5
_SHORTEST = 0.004
"""Seconds. Less lag than this is taken for none."""
_SMOOTHING = 0.5
"""Seconds. Commands and motion pass through the same low-pass filter, which keeps noise out of the fit."""
_MEMORY = 30.0
"""Seconds of full acceleration that the fit remembers."""
_PRIOR = 0.003
"""Seconds of full acceleration that speak for ideal wheels before anything is measured."""


class WheelLag:
    """Wheels with a first-order lag τ still owe τ seconds of their present motion, whatever is commanded next.

    A pose that is moved on by that debt answers to commands at once, so it is the pose to control.
    """

    def __init__(self, limits: Limits) -> None:
        self._forward, self._turn = _Axis(limits.speed, limits.accel), _Axis(limits.turn_rate, limits.turn_accel)
        self._last: tuple[float, Pose] | None = None

    @property
    def seconds(self) -> tuple[float, float]:
        """The lag in driving and in turning."""
        return self._forward.lag, self._turn.lag

    def observe(self, now: float, pose: Pose, applied: Twist, *, is_ours: bool) -> None:
        """Take in a tick. `is_ours` says that all of its motion came from `applied`."""
        last, self._last = self._last, (now, pose)
        if last is None or not is_ours or not TICK / 2 <= now - last[0] <= 2 * TICK:
            self._forward.restart(applied.v)
            self._turn.restart(applied.omega)
            return
        seconds, before = now - last[0], last[1]
        turn = wrap(pose.yaw - before.yaw)
        middle = before.yaw + turn / 2
        forward = (pose.x - before.x) * math.cos(middle) + (pose.y - before.y) * math.sin(middle)
        self._forward.observe(applied.v, forward / seconds)
        self._turn.observe(applied.omega, turn / seconds)

    def ahead(self, pose: Pose) -> Pose:
        """The pose once the debt is paid."""
        debt = Twist(self._forward.debt, self._turn.debt)
        return pose.advance(debt, 1.0) if any(debt) else pose


class _Axis:
    """Fits motion - command = shortfall * command - lag * acceleration, by least squares."""

    def __init__(self, speed: float, accel: float) -> None:
        self._speed, self._accel = speed, accel
        self._sums = [0.0] * 5
        self.lag = 0.0
        self.restart(0.0)

    @property
    def debt(self) -> float:
        return self.lag * self._wheels

    def restart(self, command: float) -> None:
        self._wheels = self._command = self._smooth_wheels = self._motion = command

    def observe(self, command: float, motion: float) -> None:
        share = TICK / _SMOOTHING
        self._wheels += (command - self._wheels) * TICK / (TICK + self.lag)
        self._command += share * (command - self._command)
        self._motion += share * (motion - self._motion)
        # The modelled wheels give the acceleration: the measured one is mostly noise.
        change = share * (self._wheels - self._smooth_wheels)
        self._smooth_wheels += change
        a, b, miss = self._command / self._speed, -change / TICK / self._accel, self._motion - self._command
        keep = 1 - b * b * TICK / _MEMORY
        terms = (a * a, a * b, b * b, a * miss, b * miss)
        aa, ab, bb, am, bm = self._sums = [
            keep * total + TICK * term for total, term in zip(self._sums, terms, strict=True)
        ]
        aa, bb = aa + _PRIOR, bb + _PRIOR
        determinant = aa * bb - ab * ab
        gain = 1 + (am * bb - bm * ab) / determinant / self._speed
        lag = (bm * aa - am * ab) / determinant / self._accel / max(gain, 0.5)
        self.lag = min(lag, _LONGEST) if lag > _SHORTEST else 0.0
