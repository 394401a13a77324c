"""The user's `params_file`: whether it is for these nodes, or for Nav2's."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.fields import printable, read_document
from lsb_cbf_controller.files.ros_parameters import ParameterFile
from lsb_cbf_controller.nodes.launching.arguments import Given, file_path
from lsb_cbf_controller.nodes.launching.spec import PACKAGE, NodeSpec

_log = logging.getLogger(__name__)


def is_for_nav2(given: Given) -> bool:
    file = _read(file_path(given, "params_file"))
    return file is not None and file.is_for_nav2


def with_params_file(given: Given, nodes: Sequence[NodeSpec], namespace: str = "") -> list[NodeSpec]:
    """The nodes, each given the file. Without a `namespace`, a parent launch file may still put them in one."""
    path = file_path(given, "params_file")
    if (file := _read(path)) is not None:
        names = [node.executable for node in nodes if node.package == PACKAGE]
        applies = any(file.reaches(name, namespace or None) for name in names)
        if file.is_for_nav2 and path == nodes[0].parameters["robot"]:
            # Nav2's launch files expand anchors, which ROS itself refuses.
            path *= applies
        elif file.is_for_nav2:
            what = "Nav2's sections are ignored" if applies else "it is for Nav2's nodes, so none of it applies"
            fix = "give it as robot:=FILE to use its outline, limits and tolerances"
            _log.warning("params_file: %s: %s; %s", printable(path), what, fix)
        elif not applies:
            fix = f"put the values under /**/NODE and ros__parameters, where NODE is {' or '.join(names)}"
            _log.warning("params_file: %s has nothing for these nodes, so none of it applies; %s", printable(path), fix)
    return [replace(node, params_file=path) for node in nodes]


def _read(path: str) -> ParameterFile | None:
    try:
        return ParameterFile(read_document(path)) if path else None
    except InputError:
        return None  # ROS has its own reader, and the node reports what that makes of it.
