"""From a sensor's own points to a cloud that is no larger than its picture. Any thread may do this."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.picture import OUT, take_picture


def thinned(points: Array, mount: Array) -> Cloud:
    """The points (n, 3) are in the frame that `mount` (4, 4) places on the base, and are overwritten."""
    _turn(points, np.ascontiguousarray(mount))
    _, returns = take_picture(points, (0.0, 0.0, 0.0))
    x, y, z = mount[:3, 3].tolist()
    return Cloud((returns[:, :OUT] + (x, y, z)).astype(np.float32), (x, y, z))


@kernel
def _turn(points: Array, mount: Array) -> None:
    """In place. A matrix product would wake BLAS's threads, which spin."""
    for k in range(len(points)):
        x, y, z = points[k, 0], points[k, 1], points[k, 2]
        for axis in range(3):
            points[k, axis] = mount[axis, 0] * x + mount[axis, 1] * y + mount[axis, 2] * z
