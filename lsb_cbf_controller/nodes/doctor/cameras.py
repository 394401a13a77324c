"""A depth camera or a 3D lidar: whether its points, placed by tf, can be those of a robot on a floor."""

from __future__ import annotations

import math

import numpy as np
from sensor_msgs.msg import PointCloud2

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.nodes.doctor.findings import Finding, fix, fixes, ok
from lsb_cbf_controller.nodes.plumbing import cloud_advice, clouds
from lsb_cbf_controller.perception.clouds.thinning import thinned

_STEEP = math.radians(50)
"""No sensor that guards a robot's way has half of its points higher above its horizon."""


def view(name: str, message: PointCloud2, mount: Array) -> list[Finding]:
    """The matrix `mount` places the message's frame on the base."""
    cloud = thinned(clouds.points_of(message), mount)
    ahead, left, up = (cloud.points - cloud.sensor).T
    if len(up) and np.median(np.arctan2(up, np.hypot(ahead, left))) > _STEEP:
        return [fix(f"{name} looks straight up; if its z is the depth, have its driver name the optical frame")]
    (x, y, z), count = cloud.sensor, message.width * message.height
    sound = ok(f"{name} is taken at x {x:.2f}, y {y:.2f}, z {z:.2f} m on the base, and has {count:,} points")
    return fixes(cloud_advice.size_advice(name, message), cloud_advice.view_advice(name, cloud)) or [sound]
