"""The part of every graph: the controller, and what serves or shows it."""

from __future__ import annotations

import logging
import shutil
from collections.abc import Mapping, Sequence

from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.nodes.launching.arguments import (
    Given,
    Value,
    file_path,
    new_file_path,
    numbers,
    switches,
    whole_number,
)
from lsb_cbf_controller.nodes.launching.installation import has_screen
from lsb_cbf_controller.nodes.launching.spec import NodeSpec

_log = logging.getLogger(__name__)


def stack(
    given: Given, scene: Mapping[str, str], model: str, settings: Mapping[str, Value], rviz_options: Sequence[str] = ()
) -> list[NodeSpec]:
    """`scene` names the robot file and the map. `settings` are further parameters of the controller."""
    scene = {name: file for name, file in scene.items() if file}
    controller: dict[str, Value] = {**scene, **settings, **switches(given, "scan"), **numbers(given, "patience")}
    controller |= {name: mask for name in ("keepout_mask", "speed_mask") if (mask := file_path(given, name))}
    if record := new_file_path(given, "record"):
        controller["record"] = record
    nodes = []
    if given["controller"] == "paper":  # its network is part of its NLP, so it needs no server
        controller |= {"controller": "paper", "model": model}
    elif model:
        nodes.append(NodeSpec("clearance_server", {**scene, "model": model}))
    if given["viewer"] == "true":
        nodes.append(NodeSpec("viewer", {**scene, **_address(given)}))
    if given["rviz"] == "true":
        nodes += _rviz(rviz_options)
    return [NodeSpec("controller", controller, essential=True), *nodes]


def _address(given: Given) -> dict[str, Value]:
    address: dict[str, Value] = {"host": given["viewer_host"]} if given["viewer_host"] else {}
    if given["viewer_port"]:
        address["port"] = whole_number(given, "viewer_port", "a port number")
    return address


def _rviz(ros_options: Sequence[str]) -> list[NodeSpec]:
    if not (shutil.which("rviz2") and has_screen()):
        _log.warning("going on without RViz, which needs rviz2 and a screen")
        return []
    view = str(shipped.share_dir() / "config" / "navigation.rviz")
    return [NodeSpec("rviz2", package="rviz2", options=("-d", view), ros_options=tuple(ros_options))]
