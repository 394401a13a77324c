"""One sweep of a planar lidar."""

from __future__ import annotations

from dataclasses import dataclass

from lsb_cbf_controller.geometry.pose import Array, Pose


@dataclass(frozen=True)
class Scan:
    """Ranges as REP 117 has them: +inf is no return, -inf is too close, and NaN and 0 say nothing."""

    ranges: Array
    """Metres (n,)."""
    angle_min: float
    """The first beam's bearing in the lidar's frame."""
    angle_increment: float
    """Radians from beam to beam. Negate this and `angle_min` for a lidar that hangs upside down."""
    range_max: float
    range_min: float = 0.0
    mount: Pose = Pose()
    """Where the lidar sits on the base."""
    taken_at: Pose = Pose()
    """Where the base was when the lidar measured, in the frame of the pose that is passed along with the scan."""
