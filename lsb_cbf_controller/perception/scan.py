"""One sweep of a planar lidar."""

from __future__ import annotations

from dataclasses import dataclass

from lsb_cbf_controller.geometry.pose import Array, Pose


@dataclass(frozen=True)
class Scan:
    """Ranges as drivers write them: -inf is too close, and no return is +inf, 0, NaN, or `range_max` and above."""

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
    """Where the base was at the first beam, in the frame of the pose that is passed along with the scan."""
    time_increment: float = 0.0
    """Seconds from one beam to the next."""
    age: float = 0.0
    """Seconds from the first beam to the step. Without it, the sweep has only just ended."""
