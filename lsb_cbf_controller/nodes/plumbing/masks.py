"""The mask files that a node's parameters name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lsb_cbf_controller.files.described import RobotFile
from lsb_cbf_controller.files.masks import load_masks
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.nodes.plumbing.parameters import Parameter

MASKS = (
    Parameter("keepout_mask", "", "The YAML of a Nav2 keep-out mask, in `map_frame`."),
    Parameter("speed_mask", "", "The YAML of a Nav2 speed mask, in `map_frame`."),
)


def mask_file_zones(settings: Mapping[str, Any], described: RobotFile) -> tuple[Zone, ...]:
    return load_masks(
        settings["keepout_mask"], settings["speed_mask"], described.speed_scale, described.robot.max_speed
    )
