"""Runs a graph's processes where `ros2 launch` is absent."""

from __future__ import annotations

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Collection, Sequence

from lsb_cbf_controller.nodes.launching.spec import PACKAGE, STOP_PATIENCE, NodeSpec
from lsb_cbf_controller.nodes.plumbing.signals import StopRequest

_log = logging.getLogger(__name__)
_POLL = 0.1
_PR_SET_PDEATHSIG = 1

Process = subprocess.Popen[bytes]


def run_graph(nodes: Sequence[NodeSpec]) -> int:
    """Run until a stop signal, or the exit of a node that ends the graph. Returns the exit status."""
    stop_request = StopRequest()
    stop_request.listen()
    running: dict[Process, NodeSpec] = {}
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
        _stop([process for process, node in running.items() if node.executable == "controller"])
        _stop(running)


def command_line(node: NodeSpec) -> list[str]:
    ours = [sys.executable, "-m", f"{PACKAGE}.nodes.entry", node.executable]
    return [*(ours if node.package == PACKAGE else [node.executable]), *node.arguments()]


def _start(node: NodeSpec) -> Process:
    environment = {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}", **os.environ, **node.environment}
    return subprocess.Popen(
        command_line(node),
        env=environment,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=_end_with_parent,
    )


def _end_with_parent() -> None:
    """Even if the starter is killed outright, its nodes stop the robot and leave."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop(processes: Collection[Process]) -> None:
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(STOP_PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
