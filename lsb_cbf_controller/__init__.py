"""Drives a robot of any outline through any gap that it fits, without touching anything.

The names in `__all__` are the whole public Python API. Every module below this one is private.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lsb_cbf_controller.errors import InputError, LsbCbfError
    from lsb_cbf_controller.files.robot import load_robot
    from lsb_cbf_controller.files.world import load_world
    from lsb_cbf_controller.geometry.footprint import Footprint
    from lsb_cbf_controller.geometry.mover import Mover
    from lsb_cbf_controller.geometry.pose import Goal, OmniTwist, Pose, Tolerance, Twist
    from lsb_cbf_controller.geometry.world import World
    from lsb_cbf_controller.geometry.zones import Zone
    from lsb_cbf_controller.navigator import Navigator
    from lsb_cbf_controller.perception.clouds.cloud import Cloud
    from lsb_cbf_controller.perception.scan import Scan
    from lsb_cbf_controller.planning.refusal import RefusalError
    from lsb_cbf_controller.robot.facts import Robot
    from lsb_cbf_controller.status import Cause, State, Step

__all__ = [
    "Cause",
    "Cloud",
    "Footprint",
    "Goal",
    "InputError",
    "LsbCbfError",
    "Mover",
    "Navigator",
    "OmniTwist",
    "Pose",
    "RefusalError",
    "Robot",
    "Scan",
    "State",
    "Step",
    "Tolerance",
    "Twist",
    "World",
    "Zone",
    "load_robot",
    "load_world",
]

# Imported on first use: `ros2 launch` reads this package under a Python that may have no Numba.
_HOMES = {
    "errors": ("InputError", "LsbCbfError"),
    "files.robot": ("load_robot",),
    "files.world": ("load_world",),
    "geometry.footprint": ("Footprint",),
    "geometry.mover": ("Mover",),
    "geometry.pose": ("Goal", "OmniTwist", "Pose", "Tolerance", "Twist"),
    "robot.facts": ("Robot",),
    "geometry.world": ("World",),
    "geometry.zones": ("Zone",),
    "navigator": ("Navigator",),
    "perception.clouds.cloud": ("Cloud",),
    "perception.scan": ("Scan",),
    "planning.refusal": ("RefusalError",),
    "status": ("Cause", "State", "Step"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
