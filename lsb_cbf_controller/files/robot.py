"""Robot files: our own, or a Nav2 parameter file."""

from __future__ import annotations

import dataclasses
import os
from typing import Any

from lsb_cbf_controller.files.described import TOLERANCE_RANGES, RobotFile
from lsb_cbf_controller.files.fields import Field, read_document
from lsb_cbf_controller.files.nav2_robot import find_robot
from lsb_cbf_controller.files.ros_parameters import ParameterFile
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Tolerance
from lsb_cbf_controller.robot.facts import Robot, checked_fact

_FACTS = tuple(field.name for field in dataclasses.fields(Robot)[1:])
ROBOT_KEYS = ("robot_radius", "footprint", *_FACTS, *TOLERANCE_RANGES)


def load_robot(path: str | os.PathLike[str]) -> Robot:
    """Read a robot file or a Nav2 parameter file. Raises `InputError` with the file, the field and the fix."""
    return read_robot_file(path).robot


def read_robot_file(path: str | os.PathLike[str]) -> RobotFile:
    """The same, with all else that the file says."""
    document = read_document(path)
    if (parameters := ParameterFile(document)).sections:
        return _from_nav2(parameters)
    fields = document.versioned_mapping(ROBOT_KEYS)
    footprint, tolerance = _footprint(document, fields), _tolerance(fields)
    facts: dict[str, Any] = {name: _fact(name, field) for name, field in fields.items() if name in _FACTS}
    with document.blamed():
        return RobotFile(document.file, Robot(footprint, **facts), tolerance)


def _fact(name: str, field: Field) -> float | str:
    return field.text().lower() if name == "drive" else field.number()


def _from_nav2(parameters: ParameterFile) -> RobotFile:
    document, (fields, limits, scale) = parameters.document, find_robot(parameters)
    footprint = _footprint(document, fields)
    for key, value, source in limits.values():
        if key != "drive":
            with source.blamed():
                checked_fact(key, value)
    robot = Robot(footprint, **{key: stated.value for key, stated in limits.items()})
    sources = fields | {key: stated.source for key, stated in limits.items()}
    taken = {key: sources[key] for key in ROBOT_KEYS if key in sources}
    return RobotFile(document.file, robot, _tolerance(fields), scale, taken)


def _tolerance(fields: dict[str, Field]) -> Tolerance:
    parts = zip(TOLERANCE_RANGES.items(), Tolerance(), strict=True)
    return Tolerance(*(fields[key].within(*limits) if key in fields else default for (key, limits), default in parts))


def _footprint(document: Field, fields: dict[str, Field]) -> Footprint:
    outline, radius = fields.get("footprint"), fields.get("robot_radius")
    # Nav2's parameter files say `footprint: "[]"` beside a radius.
    if outline is not None and not outline.blank:
        if radius is not None:
            raise radius.error("a footprint is given too; keep one of the two")
        corners = outline.corners()
        with outline.blamed():
            return Footprint(corners)
    if radius is None:
        raise document.error("footprint is missing; add `footprint: [[x, y], ...]` or `robot_radius: R`, in metres")
    metres = radius.number()
    with radius.blamed():
        return Footprint.disc(metres)
