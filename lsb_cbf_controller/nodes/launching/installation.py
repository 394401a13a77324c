"""Whether ROS 2 is there at all, and what came with it."""

from __future__ import annotations

import os
import shutil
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


def executable_path(package: str, executable: str) -> str | None:
    """What `ros2 run` would run."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    return shutil.which(executable, path=os.pathsep.join(os.path.join(prefix, "lib", package) for prefix in prefixes))


def has_screen() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
