"""A depth camera or a 3D lidar: whether its points, placed by tf, can be those of a robot on a floor."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.nodes.doctor.findings import Finding, fix, ok

_NEAR = 4.0
"""Metres within which depths are good enough to judge by."""
_BELOW, _MANY_BELOW = -0.15, 0.2
"""Metres of height, and the share of points that a stairwell or a shiny floor does not explain."""
_STEEP = math.radians(50)
_FLOOR = 0.05
_SAMPLE = 20_000


def view(name: str, points: Array, mount: Array) -> Finding:
    """`points` (n, 3) are in the sensor's frame, which the matrix `mount` places on the base."""
    points = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    if not len(points):
        return fix(f"{name} has no point at all; unless nothing is in its range, the sensor is covered or broken")
    rays, (x, y, z) = points[:: len(points) // _SAMPLE + 1] @ mount[:3, :3].T, mount[:3, 3]
    across, heights = np.hypot(rays[:, 0], rays[:, 1]), rays[:, 2] + z
    if np.median(np.arctan2(rays[:, 2], across)) > _STEEP:
        return fix(f"{name} looks straight up; if its z is the depth, have its driver name the camera's optical frame")
    if (below := np.mean((heights < _BELOW) & (across < _NEAR))) > _MANY_BELOW:
        return fix(
            f"{name} has {below:.0%} of its points under the floor; check the height, the tilt and the axes of "
            "its mount on tf, and that base_frame is on the floor"
        )
    return ok(
        f"{name} is taken at x {x:.2f}, y {y:.2f}, z {z:.2f} m on the base, "
        f"and has {np.mean(np.abs(heights) < _FLOOR):.0%} of its {len(points):,} points on the floor"
    )
