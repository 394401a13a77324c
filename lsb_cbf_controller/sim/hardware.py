"""The faults that a simulated robot can have, and the presets. Each default is the absence of its fault.

It loads no numerical library, since the launchers read it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from lsb_cbf_controller.errors import InputError


@dataclass(frozen=True)
class WheelFaults:
    """How the base falls short of its commands."""

    lag: float = 0.0
    """Seconds: the time constant with which the wheels follow."""
    deadband: float = 0.0
    """m/s. A wheel that is told less stands."""
    scrub: float = 0.0
    """The share of each turn that the tyres lose by sliding; below 1."""


@dataclass(frozen=True)
class PoseFaults:
    """How the odometry drifts, and how far off the localiser's fixes are."""

    distance_drift: float = 0.0
    """The share by which the odometry overstates each distance."""
    turn_drift: float = 0.0
    """The share by which it overstates each turn."""
    veer: float = 0.0
    """Radians a metre that it turns while the base goes straight."""
    fix_metres: float = 0.0
    """The standard deviation of a fix along each axis."""
    fix_radians: float = 0.0
    """That of its heading."""


@dataclass(frozen=True)
class LidarFaults:
    """How a lidar falls short of one that sees all round, at once and exactly."""

    period: float = 0.0
    """Seconds from scan to scan. 0 gives one whenever it is asked for."""
    spins: bool = False
    """Whether the beams are measured one after another, a full turn in each period."""
    density: float = 1.0
    """Its beams a degree, as a share of the ideal lidar's."""
    span: float = math.tau
    """Radians that it covers, centred on straight ahead."""
    forward: float = 0.0
    """Where it sits, as a share of the way from the reference point to the nose."""
    noise: float = 0.0
    """Metres: the standard deviation of a range."""
    noise_per_metre: float = 0.0
    """What each metre of range adds to that."""
    dropouts: float = 0.0
    """The share of beams that return nothing."""
    veiling: float = 0.0
    """The share of edges that give a point in the air between them and what lies behind."""
    dust: float = 0.0
    """The share of beams that return from nothing."""
    no_return: float = math.inf
    """What the driver writes for a beam that returns nothing."""


@dataclass(frozen=True)
class Hardware:
    """All of a robot's faults."""

    wheels: WheelFaults = WheelFaults()
    pose: PoseFaults = PoseFaults()
    lidar: LidarFaults = LidarFaults()
    stall_every: float = math.inf
    """Mean seconds between two stalls of the computer. Each lasts the robot's `max_stall`."""


IDEAL = Hardware()

PRESETS = {
    "ideal": IDEAL,
    "hobby": Hardware(
        WheelFaults(lag=0.12, deadband=0.025),
        PoseFaults(distance_drift=0.02, turn_drift=0.03, veer=0.02, fix_metres=0.02, fix_radians=0.015),
        LidarFaults(
            period=0.16,
            spins=True,
            density=0.5,
            noise=0.005,
            noise_per_metre=0.005,
            dropouts=0.03,
            veiling=0.4,
            no_return=0.0,
        ),
        stall_every=3.0,
    ),
    "industrial": Hardware(
        WheelFaults(lag=0.06),
        PoseFaults(distance_drift=0.005, turn_drift=0.01, veer=0.005, fix_metres=0.015, fix_radians=0.01),
        LidarFaults(period=0.08, spins=True, span=math.radians(270), forward=0.85, noise=0.01, dust=0.001),
        stall_every=3.0,
    ),
    "skid-steer": Hardware(
        WheelFaults(lag=0.12, deadband=0.015, scrub=0.35),
        PoseFaults(distance_drift=0.02, turn_drift=0.1, veer=0.02, fix_metres=0.02, fix_radians=0.015),
        LidarFaults(period=0.1, spins=True, noise=0.01),
        stall_every=3.0,
    ),
}


def preset(name: str, field: str) -> Hardware:
    """The hardware of this name. An error begins with `field`, which is where the user wrote the name."""
    if name.lower() not in PRESETS:
        raise InputError(f"{field}: there is no hardware {name!r}; give one of {', '.join(PRESETS)}")
    return PRESETS[name.lower()]
