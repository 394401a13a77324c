"""Finds the mistakes in how clouds are sent and placed. The checks take and return what those in `advice.py` do."""

from __future__ import annotations

import numpy as np
from sensor_msgs.msg import PointCloud2

from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.floor import lowest_floor

_BYTES_IN_A_TICK = 24 * 2**20
"""That rclpy can copy between two commands."""
_LEAST_HEIGHT = 0.02
"""Metres. A sensor that tf puts lower than this has not been given its height."""
_SUNKEN = 0.2
"""The share of a picture that reflections in a shiny floor may put below it."""


def loss_advice(topic: str) -> str:
    """For a topic with a best-effort publisher that is not heard."""
    return (
        f"{topic} is sent best-effort, and DDS then loses most clouds of over 0.5 MB; "
        "if its driver is running, make its QoS reliable"
    )


def size_advice(name: str, message: PointCloud2) -> str:
    """Whether a cloud is small enough to be copied in time."""
    if len(message.data) <= _BYTES_IN_A_TICK:
        return ""
    return f"{name} has over {_BYTES_IN_A_TICK >> 20} MiB, so each can delay a command; lower the sensor's resolution"


def view_advice(name: str, cloud: Cloud) -> str:
    """Whether a thinned cloud shows anything, and stands on the floor."""
    if not len(cloud.points):
        return f"{name} has no point at all; unless nothing is in its range, the sensor is covered or broken"
    x, y, z = cloud.points.T
    if np.mean(z < lowest_floor(np.hypot(x - cloud.sensor[0], y - cloud.sensor[1]))) > _SUNKEN:
        return (
            f"{name} reaches below the floor, so low things may pass for floor; "
            "check the sensor's height and pitch in tf, and set base_frame to a frame on the floor"
        )
    if cloud.sensor[2] < _LEAST_HEIGHT:
        return (
            f"{name} is in a frame at the floor's height, which is taken for the sensor's place; "
            "publish it in the sensor's own frame, and set base_frame to a frame on the floor"
        )
    return ""
