"""The robots, the worlds and the models that come with the package."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from lsb_cbf_controller.errors import InputError, LsbCbfError

if TYPE_CHECKING:
    from lsb_cbf_controller.geometry.pose import Goal, Pose

Trip = tuple[tuple[float, ...], tuple[float, ...]]

_PACKAGE = "lsb_cbf_controller"
_MAZE = Path("config", "worlds", "maze.yaml")
_HEADING = -math.pi / 4
_TRIPS: dict[str, dict[str, Trip]] = {
    "maze": {
        "": ((0.5, 4.7, _HEADING), (4.7, 0.5, _HEADING)),
        "triangle": ((0.5, 4.6, _HEADING), (4.7, 0.4, _HEADING)),
    },
    "crowd": {"": ((0.7, 3.0, 0.0), (9.3, 3.0, 0.0)), "forklift": ((1.1, 3.0, 0.0), (8.8, 3.0, 0.0))},
    "warehouse": {
        "": ((1.3, 1.1, 0.0), (1.5, 6.17, 0.0)),
        "forklift": ((1.3, 1.1, 0.0), (6.0, 5.9, -math.pi / 2)),
    },
}
"""The start and the goal in each world: for any robot, and for those that have their own."""
_HOMES = {"mecanum": "warehouse", "forklift": "warehouse"}
"""The robots that are too large for the maze."""
WORLDS = tuple(_TRIPS)


def share_dir() -> Path:
    """The folder that holds config/, models/ and launch/: the checkout, or `share/` of the install's prefix."""
    above = Path(__file__).resolve().parents[2:]
    for folder in (above[0], *(prefix / "share" / _PACKAGE for prefix in above)):
        if (folder / _MAZE).is_file():
            return folder
    raise LsbCbfError(f"no share/{_PACKAGE} with config and models was found above {above[0]}; reinstall the package")


def robot_file(name_or_path: str | os.PathLike[str]) -> Path:
    """A shipped robot's file for its name, such as `cross`; any other file as given."""
    name, path = os.fspath(name_or_path), Path(os.path.expanduser(name_or_path))
    if path.suffix or os.sep in name or os.path.isfile(path):
        return path
    robots = {file.stem: file for file in sorted((share_dir() / "config" / "robots").glob("*.yaml"))}
    if name.lower() not in robots:
        raise InputError(f"robot: there is no robot or file {name!r}; give a robot file, or one of {', '.join(robots)}")
    return robots[name.lower()]


def maze_file() -> Path:
    return share_dir() / _MAZE


def world_file(name_or_path: str | os.PathLike[str] | None, robot: str = "") -> Path:
    """A shipped world's file for its name, and the robot's own for none; any other file as given."""
    name = os.fspath(name_or_path or _HOMES.get(robot.lower(), "maze"))
    is_shipped = name.lower() in WORLDS and not (name_or_path and os.path.isfile(name))
    return maze_file().with_stem(name.lower()) if is_shipped else Path(name)


def model_files() -> list[Path]:
    return sorted((share_dir() / "models").glob("*.onnx"))


def maze_trip(robot_name: str) -> tuple[Pose, Goal]:
    """The paper's start and goal in the maze, for a robot's name or file."""
    from lsb_cbf_controller.geometry.pose import Goal, Pose

    start, goal = trip_numbers("maze", robot_name)
    return Pose(*start), Goal(*goal)


def trip_numbers(world: str, robot_name: str) -> Trip:
    """The same in any shipped world, and for a launcher, which would otherwise load NumPy before it starts a node."""
    return _TRIPS[world].get(Path(robot_name).stem.lower(), _TRIPS[world][""])
