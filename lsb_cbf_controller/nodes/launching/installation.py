"""Whether ROS 2 is there at all."""

from __future__ import annotations

from importlib.util import find_spec

from lsb_cbf_controller.errors import LsbCbfError

_NEEDED = ("rclpy", "tf2_msgs", "lsb_cbf_msgs")


def require_ros() -> None:
    for package in _NEEDED:
        # A bare folder of the same name, as in the checkout, is found too, but has no origin.
        if (spec := find_spec(package)) is None or spec.origin is None:
            raise LsbCbfError(
                f"this needs ROS 2, and {package} is not installed; source your workspace, "
                "or in the checkout run scripts/setup and then `source scripts/env`"
            )
