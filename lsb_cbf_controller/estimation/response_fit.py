"""Fits how one axis of the base, driving or turning, answers its commands."""

from __future__ import annotations

from lsb_cbf_controller.geometry.pose import TICK

_LONGEST = 0.5
_SHORTEST = 0.004
"""Seconds. Less lag than this is taken for none."""
_SMOOTHING = 0.5
"""Seconds. Commands and motion pass through the same low-pass filter, which keeps noise out of the fit."""
_MEMORY = 10.0
"""Seconds at full speed or acceleration that the fit remembers."""
_PRIOR = 0.003
"""Such seconds that speak for ideal wheels before anything is measured."""


class ResponseFit:
    """Fits motion = gain * command - lag * acceleration, by least squares."""

    def __init__(self, speed: float, accel: float) -> None:
        self._speed, self._accel = speed, accel
        self._sums = (0.0, 0.0, 0.0, 0.0, 0.0)
        self.lag, self.gain = 0.0, 1.0
        self.ignorance = 1.0
        """How much of the gain is still assumed rather than measured: 1 to 0."""
        self.restart(0.0)

    @property
    def debt(self) -> float:
        """Wheels with a first-order lag τ still owe τ seconds of their present command, whatever comes next."""
        return self.lag * self._wheels

    def restart(self, command: float) -> None:
        """Take the wheels to have settled at this command."""
        self._wheels = self._command = self._smooth_wheels = command
        self._motion = self.gain * command

    def observe(self, command: float, motion: float) -> None:
        """Take in a tick."""
        share = TICK / _SMOOTHING
        self._wheels += (command - self._wheels) * TICK / (TICK + self.lag)
        self._command += share * (command - self._command)
        self._motion += share * (motion - self._motion)
        # The modelled wheels give the acceleration: the measured one is mostly noise.
        change = share * (self._wheels - self._smooth_wheels)
        self._smooth_wheels += change
        a, b = self._command / self._speed, -change / TICK / self._accel
        miss = self._motion - self._command
        keep = 1 - (a * a / 4 + b * b) * TICK / _MEMORY
        (aa, ab, bb, am, bm), ta, tb = self._sums, TICK * a, TICK * b
        self._sums = (
            keep * aa + ta * a,
            keep * ab + ta * b,
            keep * bb + tb * b,
            keep * am + ta * miss,
            keep * bm + tb * miss,
        )
        self._solve()

    def _solve(self) -> None:
        aa, ab, bb, am, bm = self._sums
        aa, bb = aa + _PRIOR, bb + _PRIOR
        determinant = aa * bb - ab * ab
        self.gain = 1 + (am * bb - bm * ab) / determinant / self._speed
        self.ignorance = _PRIOR * bb / determinant
        lag = (bm * aa - am * ab) / determinant / self._accel / max(self.gain, 0.5)
        self.lag = min(lag, _LONGEST) if lag > _SHORTEST else 0.0
