"""Runs a graph's processes where `ros2 launch` is absent."""

from __future__ import annotations

import logging
import os
import sys
import time
from collections.abc import Sequence

from lsb_cbf_controller.nodes.launching.installation import executable_path
from lsb_cbf_controller.nodes.launching.spec import PACKAGE, STOP_PATIENCE, NodeSpec
from lsb_cbf_controller.nodes.plumbing import children
from lsb_cbf_controller.nodes.plumbing.signals import StopRequest

_log = logging.getLogger(__name__)
_POLL = 0.1


def run_graph(nodes: Sequence[NodeSpec]) -> int:
    """Run until a stop signal, or the exit of a node that ends the graph. Returns the exit status."""
    stop_request = StopRequest()
    stop_request.listen()
    running: dict[children.Process, NodeSpec] = {}
    try:
        for node in nodes:
            running[_start(node)] = node
        while not stop_request.made:
            for process in [process for process in running if process.poll() is not None]:
                node, status = running.pop(process), process.returncode
                if node.ends_graph(status):
                    return status if status >= 0 else 128 - status
                _log.warning("%s ended with status %d; the other nodes go on", node.executable, status)
            time.sleep(_POLL)
        return 0
    finally:
        # The controller goes first, so that the others are still there while it stops the robot.
        children.stop([process for process, node in running.items() if node.executable == "controller"], STOP_PATIENCE)
        children.stop(running, STOP_PATIENCE)


def command_line(node: NodeSpec) -> list[str]:
    ours = [sys.executable, "-m", f"{PACKAGE}.nodes.entry", node.executable]
    theirs = [executable_path(node.package, node.executable) or node.executable]
    return [*(ours if node.package == PACKAGE else theirs), *node.arguments()]


def _start(node: NodeSpec) -> children.Process:
    environment = {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}", **os.environ, **node.environment}
    return children.start(command_line(node), environment)
