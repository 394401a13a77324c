"""The facts about a robot: all that a user has to give."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint

_RANGES = {
    "max_speed": (1e-3, 50.0, "m/s"),
    "max_reverse_speed": (0.0, 50.0, "m/s"),
    "max_turn_rate": (1e-2, 100.0, "rad/s"),
    "max_accel": (1e-3, 1e3, "m/s²"),
    "max_turn_accel": (1e-2, 1e3, "rad/s²"),
    "margin": (0.0, 10.0, "m"),
    "latency": (0.0, 2.0, "s"),
}


class Limits(NamedTuple):
    """A robot's limits as the kernels read them, in the units of `Robot`."""

    speed: float
    reverse_speed: float
    turn_rate: float
    accel: float
    turn_accel: float


@dataclass(frozen=True)
class Robot:
    """A differential-drive base. The defaults are slow enough for any indoor robot."""

    footprint: Footprint
    max_speed: float = 0.3
    """m/s, forward."""
    max_reverse_speed: float = 0.1
    """m/s. 0 forbids reversing."""
    max_turn_rate: float = 0.8
    """rad/s."""
    max_accel: float = 0.5
    """m/s², braking too."""
    max_turn_accel: float = 1.5
    """rad/s², braking too."""
    margin: float = 0.03
    """Metres of clearance to keep."""
    latency: float = 0.0
    """Seconds from a command to the wheels."""

    def __post_init__(self) -> None:
        if not isinstance(self.footprint, Footprint):
            raise InputError("footprint: give a Footprint, such as Footprint([[x, y], ...]) or Footprint.disc(r)")
        for field in fields(self)[1:]:
            value, (low, high, unit) = getattr(self, field.name), _RANGES[field.name]
            if not (isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high):
                raise InputError(f"{field.name}: {value} is out of range; give {low:g} to {high:g} {unit}")
            object.__setattr__(self, field.name, float(value))

    @cached_property
    def limits(self) -> Limits:
        """The speed and acceleration limits."""
        return Limits(self.max_speed, self.max_reverse_speed, self.max_turn_rate, self.max_accel, self.max_turn_accel)
