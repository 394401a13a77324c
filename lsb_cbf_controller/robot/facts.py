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
    "max_stall": (0.0, 2.0, "s"),
    "max_decel": (1e-3, 1e3, "m/s²"),
    "height": (0.01, 20.0, "m"),
}


class Limits(NamedTuple):
    """A robot's limits as the kernels read them, in the units of `Robot`."""

    speed: float
    reverse_speed: float
    turn_rate: float
    accel: float
    decel: float
    turn_accel: float
    stall: float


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
    """m/s²; braking too, unless `max_decel` is given."""
    max_turn_accel: float = 1.5
    """rad/s², braking too."""
    margin: float = 0.03
    """Metres of clearance to keep."""
    latency: float = 0.0
    """Seconds from a command to the wheels."""
    max_stall: float = 0.0
    """Seconds for which the base may hold a command because the computer is late."""
    max_decel: float | None = None
    """m/s² of braking."""
    height: float = 1.8
    """Metres from the floor to its top. Only clouds need it. The default clears a door's lintel, and no table."""

    def __post_init__(self) -> None:
        if not isinstance(self.footprint, Footprint):
            raise InputError("footprint: give a Footprint, such as Footprint([[x, y], ...]) or Footprint.disc(r)")
        for field in fields(self)[1:]:
            value, (low, high, unit) = getattr(self, field.name), _RANGES[field.name]
            if value is None and field.default is None:
                continue
            if not (isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high):
                raise InputError(f"{field.name}: {value} is out of range; give {low:g} to {high:g} {unit}")
            object.__setattr__(self, field.name, float(value))

    @cached_property
    def limits(self) -> Limits:
        """The speed and acceleration limits."""
        speeds = self.max_speed, self.max_reverse_speed, self.max_turn_rate
        return Limits(*speeds, self.max_accel, self.max_decel or self.max_accel, self.max_turn_accel, self.max_stall)
