"""The three controllers on the static worlds of the BARN challenge, read from a checkout."""

from __future__ import annotations

import math
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.contest import TIME_LIMIT, compare
from benchmarks.report import Options
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.generator import Case

_NUMBERS = range(0, 300, 30)
_START, _GOAL = Pose(-2.25, 3.0, math.pi / 2), Goal(-2.25, 13.0)
"""The challenge's. The bounds and all limits but the top speed are ours."""
_BOUNDS = (-5.5, -0.5, 1.0, 14.5)
_JACKAL = Robot(
    Footprint([(0.21, 0.165), (-0.21, 0.165), (-0.21, -0.165), (0.21, -0.165)]),
    max_speed=2.0,
    max_reverse_speed=0.5,
    max_turn_rate=2.0,
    max_accel=3.0,
    max_turn_accel=6.0,
    margin=0.01,
)


def measure(options: Options) -> str:
    assert options.barn is not None
    folder = options.barn / "jackal_helper" / "worlds" / "BARN"
    worlds = [read_world(folder / f"world_{number}.world") for number in _NUMBERS[: 1 if options.quick else None]]
    return compare([Case(_JACKAL, world, _START, (_GOAL,)) for world in worlds], 1.0 if options.quick else TIME_LIMIT)[
        0
    ]


def read_world(file: Path) -> World:
    """The cylinders of a Gazebo world file."""
    try:
        circles = [
            (*map(float, model.findtext("pose", "").split()[:2]), float(radius))
            for model in ElementTree.parse(file).iterfind("world/model")
            if (radius := model.findtext("link/collision/geometry/cylinder/radius"))
        ]
    except (OSError, ValueError, ElementTree.ParseError) as error:
        raise InputError(
            f"--barn: {file} cannot be read ({error}); give the root of the challenge's checkout"
        ) from None
    if not circles:
        raise InputError(f"--barn: {file} holds no cylinder; give the root of the challenge's checkout")
    return World(_BOUNDS, circles=circles)
