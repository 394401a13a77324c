"""The life of a node's process: start-up, errors, signals and shutdown."""

from __future__ import annotations

import gc
import logging
import sys
import traceback
from collections.abc import Callable
from typing import NoReturn

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.nodes.plumbing.contract import BAD_INPUT
from lsb_cbf_controller.nodes.plumbing.real_time import never_wait_for_the_console, uninterrupted
from lsb_cbf_controller.nodes.plumbing.signals import StopRequest

stop_request = StopRequest()


class ProcessNode(Node):
    """The one node of a process. It has a say in what an error or a signal does to that process."""

    longest_wait: float | None = 0.2
    """Seconds. Python runs a signal's handler only between two waits. A node with a steady timer needs no limit."""

    def __init__(self, name: str, namespace: str | None = None) -> None:
        # Fast DDS announces itself before it listens. If it is interrupted in between, it loses the replies, and
        # learns of the running nodes only from their next announcements, up to 3 s later.
        with uninterrupted():
            super().__init__(name, namespace=namespace)

    def on_error(self, error: Exception) -> None:
        """A callback raised. The process carries on."""

    def wind_down(self) -> bool:
        """Called between callbacks from a stop signal on. The process ends once this returns True."""
        return True


def run(make_node: Callable[[], ProcessNode]) -> None:
    """Spin one node until a stop signal. Bad input ends the process with one line."""
    try:
        # rclpy's own handlers would close the context before a last command could go out.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        _refuse(f"ROS could not start; check the arguments and the parameter file: {' '.join(str(error).split())}")
    logging.getLogger("lsb_cbf_controller").addHandler(_RosLog())
    try:
        node = make_node()
    except LsbCbfError as error:
        _refuse(str(error))
    _drop_needless_events(node)
    gc.freeze()  # a full collection over all that was imported takes longer than a tick
    never_wait_for_the_console()
    _spin(node)
    node.destroy_node()
    rclpy.shutdown()


def _refuse(line: str) -> NoReturn:
    print(f"error: {line}", file=sys.stderr)
    rclpy.try_shutdown()
    raise SystemExit(BAD_INPUT)


def _drop_needless_events(node: Node) -> None:
    """rclpy waits on mismatch events for every topic, which doubles the cost of each callback.

    They are kept where only they would tell of a mismatch: on the reliable subscriptions.
    """
    tolerant = [each for each in node.subscriptions if each.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT]
    for entity in (*node.publishers, *tolerant):
        while entity.event_handlers:
            node.remove_waitable(entity.event_handlers.pop())


def _spin(node: ProcessNode) -> None:
    stop_request.listen()
    executor = SingleThreadedExecutor()  # rclpy's EventsExecutor costs half the CPU, but runs timers up to 50 ms late
    executor.add_node(node)
    while not (stop_request.made and node.wind_down()):
        try:
            executor.spin_once(timeout_sec=node.longest_wait)
        except Exception as error:
            node.on_error(error)
            node.get_logger().error(traceback.format_exc(), throttle_duration_sec=5.0)


class _RosLog(logging.Handler):
    """Passes the core's warnings on to ROS's log."""

    def emit(self, record: logging.LogRecord) -> None:
        rclpy.logging.get_logger(record.name).warning(record.getMessage())
