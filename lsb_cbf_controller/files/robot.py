"""Robot files."""

from __future__ import annotations

import dataclasses
import os

from lsb_cbf_controller.files.fields import Field, read_document
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.robot.facts import Robot

ROBOT_KEYS = ("robot_radius", *(field.name for field in dataclasses.fields(Robot)))


def load_robot(path: str | os.PathLike[str]) -> Robot:
    """Read a robot file. Raises `InputError` with the file, the field and the fix."""
    document = read_document(path)
    fields = document.versioned_mapping(ROBOT_KEYS)
    footprint = _footprint(document, fields.pop("footprint", None), fields.pop("robot_radius", None))
    limits = {name: field.number() for name, field in fields.items()}
    with document.blamed():
        return Robot(footprint, **limits)


def _footprint(document: Field, outline: Field | None, radius: Field | None) -> Footprint:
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
