"""What estimation tells the rest of a step."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.geometry.pose import Pose, Twist


class Lapse(NamedTuple):
    """What happened to the base between the last command and this tick."""

    missed: int = 0
    """Ticks that went by without a command."""
    found_at: Twist | None = None
    """The twist at which the base is taken over, when our commands do not account for its motion."""


class Estimate(NamedTuple):
    """Where the robot is."""

    pose: Pose
    ahead: Pose
    """Where it will be when this tick's command takes effect."""
    noise: float
    """The standard deviation of the position that it is told, in metres."""
    jump: Pose | None
    """After a correction by the localiser, the transform from where things were to where they now are."""
    lapse: Lapse
