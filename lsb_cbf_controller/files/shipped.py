"""The robots, the worlds and the models that come with the package."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from lsb_cbf_controller.errors import InputError, LsbCbfError

if TYPE_CHECKING:
    from lsb_cbf_controller.geometry.pose import Goal, Pose

_PACKAGE = "lsb_cbf_controller"
_MAZE = Path("config", "worlds", "maze.yaml")
_HEADING = -math.pi / 4
_TRIP = (0.5, 4.7, _HEADING), (4.7, 0.5, _HEADING)
_TRIANGLE_TRIP = (0.5, 4.6, _HEADING), (4.7, 0.4, _HEADING)
CROWD_TRIP = (0.7, 3.0, 0.0), (9.3, 3.0, 0.0)
"""The start and the goal in the crowd, for any shipped robot."""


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


def crowd_file() -> Path:
    return maze_file().with_name("crowd.yaml")


def world_file(name_or_path: Path | None) -> Path:
    """A shipped world's file for its name, and the maze for None; any other file as given."""
    if name_or_path is None or name_or_path.is_file():
        return name_or_path or maze_file()
    return {"maze": maze_file(), "crowd": crowd_file()}.get(str(name_or_path).lower(), name_or_path)


def model_files() -> list[Path]:
    return sorted((share_dir() / "models").glob("*.onnx"))


def maze_trip(robot_name: str) -> tuple[Pose, Goal]:
    """The paper's start and goal in the maze, for a robot's name or file."""
    from lsb_cbf_controller.geometry.pose import Goal, Pose

    start, goal = maze_trip_numbers(robot_name)
    return Pose(*start), Goal(*goal)


def maze_trip_numbers(robot_name: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The same for a launcher, which would otherwise load NumPy before it could start a node."""
    return _TRIANGLE_TRIP if Path(robot_name).stem.lower() == "triangle" else _TRIP
