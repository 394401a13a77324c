"""The facts about a robot: all that a user has to give."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.robot.drives import DIFFERENTIAL, DRIVES, Drive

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
    "max_side_speed": (1e-3, 50.0, "m/s"),
    "min_turning_radius": (0.01, 100.0, "m"),
    "steering_time": (0.01, 20.0, "s"),
    "wheelbase": (0.01, 50.0, "m"),
}
_INCHING, _LEAST_INCHING, _MOST_INCHING = 0.004, 0.002, 0.008
"""Turning radii a second, within these m/s: enough for a base to read its steering from, and too little to matter."""


class Limits(NamedTuple):
    """A robot's limits as the kernels read them, in the units of `Robot`."""

    speed: float
    reverse_speed: float
    turn_rate: float
    accel: float
    decel: float
    turn_accel: float
    stall: float
    side_speed: float = 0.0
    ground_speed: float = math.inf
    """In any direction."""
    curvature: float = math.inf
    """1/m, at full lock."""
    steering_rate: float = math.inf
    """Of the curvature, a second."""
    inching: float = 0.0
    """The speed at which a car rolls while it only turns its wheels."""

    def slowed(self, speed: float) -> Limits:
        """Under a speed limit."""
        ahead, back, aside = (min(top, speed) for top in (self.speed, self.reverse_speed, self.side_speed))
        return self._replace(speed=ahead, reverse_speed=back, side_speed=aside, ground_speed=speed)

    def turning(self, share: float) -> Limits:
        """With only a share of each turn."""
        return self._replace(
            turn_rate=share * self.turn_rate,
            turn_accel=share * self.turn_accel,
            curvature=share * self.curvature,
            steering_rate=share * self.steering_rate,
        )


@dataclass(frozen=True)
class Robot:
    """A wheeled base. The defaults are slow enough for any indoor robot."""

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
    drive: str = DIFFERENTIAL
    """`differential`, `omni` or `car`. Each of the facts below is for one of them."""
    max_side_speed: float | None = None
    """m/s of an omni base. The limits of acceleration hold for each axis."""
    min_turning_radius: float | None = None
    """Metres, of a car's reference point, which is the middle of the axle that does not steer."""
    steering_time: float | None = None
    """Seconds that a car takes from straight to full lock."""
    wheelbase: float | None = None
    """Metres between a car's axles. Only a steering angle needs it."""

    def __post_init__(self) -> None:
        if not isinstance(self.footprint, Footprint):
            raise InputError("footprint: give a Footprint, such as Footprint([[x, y], ...]) or Footprint.disc(r)")
        self._complete_the_drive()
        for name in _RANGES:
            if getattr(self, name) is not None or getattr(Robot, name) is not None:
                object.__setattr__(self, name, checked_fact(name, getattr(self, name)))

    @cached_property
    def kind(self) -> Drive:
        """What its `drive` names."""
        return DRIVES[self.drive]

    @cached_property
    def limits(self) -> Limits:
        """The speed and acceleration limits."""
        speeds, decel = (self.max_speed, self.max_reverse_speed, self.max_turn_rate), self.max_decel or self.max_accel
        limits = Limits(*speeds, self.max_accel, decel, self.max_turn_accel, self.max_stall, self.max_side_speed or 0.0)
        if not (self.min_turning_radius and self.steering_time):
            return limits
        lock, gentlest = 1 / self.min_turning_radius, min(self.max_accel, decel) * TICK / 2
        inching = min(max(_INCHING / lock, _LEAST_INCHING), _MOST_INCHING, gentlest, self.max_speed / 10)
        return limits._replace(curvature=lock, steering_rate=lock / self.steering_time, inching=inching)

    @property
    def turning_radius(self) -> float:
        """Metres; 0 for a base that can turn on the spot."""
        return self.min_turning_radius or 0.0

    def turning(self, share: float) -> Robot:
        """The same robot, if it makes only a share of each turn."""
        changes: dict[str, Any] = {
            name: max(share * getattr(self, name), _RANGES[name][0]) for name in ("max_turn_rate", "max_turn_accel")
        }
        if self.min_turning_radius:
            changes["min_turning_radius"] = min(self.min_turning_radius / share, _RANGES["min_turning_radius"][1])
        return replace(self, **changes)

    def held_to(self, *, reverse: float, side: float) -> Robot:
        """The same robot, at no more than these m/s backward and sideways."""
        if reverse >= self.max_reverse_speed and side >= self.limits.side_speed:
            return self
        aside = self.max_side_speed and max(min(self.max_side_speed, side), _RANGES["max_side_speed"][0])
        return replace(self, max_reverse_speed=min(self.max_reverse_speed, reverse), max_side_speed=aside)

    def _complete_the_drive(self) -> None:
        if not (isinstance(self.drive, str) and self.drive in DRIVES):
            raise InputError(f"drive: there is no drive {self.drive!r}; give one of {', '.join(DRIVES)}")
        for owner, drive in DRIVES.items():
            for name, default in drive.facts.items():
                is_given = getattr(self, name) is not None
                if is_given and owner != self.drive:
                    raise InputError(f"{name}: the {self.drive} drive has none; give `drive: {owner}`, or leave it out")
                if not is_given and owner == self.drive:
                    if name in drive.required:
                        raise InputError(f"{name} is missing; the {owner} drive needs it, in {_RANGES[name][-1]}")
                    object.__setattr__(self, name, default)


def checked_fact(name: str, value: object) -> float:
    """One of a robot's numbers. Raises InputError for what is out of its range."""
    low, high, unit = _RANGES[name]
    if not (isinstance(value, Real) and math.isfinite(value) and low <= float(value) <= high):
        raise InputError(f"{name}: {value} is out of range; give {low:g} to {high:g} {unit}")
    return float(value)
