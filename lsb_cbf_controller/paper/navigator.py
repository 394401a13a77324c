"""A navigator that the paper's controller drives: our planner and guard, and none of our help in tight places."""

from __future__ import annotations

from typing import Any

from lsb_cbf_controller.clearance.source import ClearanceSource
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import CustomNavigator, Navigator, Parts
from lsb_cbf_controller.paper.controller import PaperController
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.paper.unaided import UnaidedMission
from lsb_cbf_controller.robot.drives import DIFFERENTIAL
from lsb_cbf_controller.robot.facts import Robot


def paper_navigator(
    robot: Robot,
    world: World | None,
    model: ClearanceSource | None,
    *,
    settings: PaperSettings | None = None,
    guarded: bool = True,
    **options: Any,
) -> Navigator:
    """`model` is the network in the NLP. Only a simulation may pass `guarded=False`."""
    if robot.drive != DIFFERENTIAL:
        raise InputError(f"controller: the paper's is for a differential drive, not for {robot.drive}; use the default")
    controller = PaperController(robot.footprint, model, settings or PaperSettings())
    return CustomNavigator(robot, world, Parts(controller, guarded, UnaidedMission), **options)
