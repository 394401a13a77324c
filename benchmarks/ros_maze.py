"""`lsb-cbf launch` in the maze, on a DDS domain of its own, with a client that sends it goals."""

from __future__ import annotations

import os
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import psutil
import rclpy
from lsb_cbf_msgs.action import Navigate
from lsb_cbf_msgs.msg import Status
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.qos import QoSProfile

from lsb_cbf_controller.errors import LsbCbfError
from lsb_cbf_controller.geometry.pose import Goal
from lsb_cbf_controller.nodes.plumbing.messages import goal_message

DEEP = QoSProfile(depth=1000)
DEMO = ("maze_sim", "autostart:=false", "rviz:=false")
_LAUNCH = [sys.executable, "-c", "from lsb_cbf_controller.cli.main import main; main()", "launch"]
_PATIENCE = 180.0


class Maze(Node):
    def __init__(self, arguments: Sequence[str]) -> None:
        super().__init__("benchmark")
        self.status = Status(fault="no status yet")
        self.on_status: Callable[[Status], None] = lambda _status: None
        self.create_subscription(Status, "status", self._store, DEEP)
        self._action = ActionClient(self, Navigate, "navigate")
        self.started = time.monotonic()
        self.launch = subprocess.Popen([*_LAUNCH, *arguments], stderr=subprocess.DEVNULL)

    def nodes(self) -> dict[str, psutil.Process]:
        return {node.cmdline()[3]: node for node in psutil.Process(self.launch.pid).children()}

    def wait(self, seconds: float, condition: Callable[[], object] = lambda: False) -> bool:
        """Spin until the condition holds, for at most that long."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            rclpy.get_global_executor().spin_once(0.05)
        return bool(condition())

    def send(self, goal: Goal) -> Any:
        """The goal's handle, or None if the controller never took it."""
        sent = self._action.send_goal_async(Navigate.Goal(poses=[goal_message(goal, "map")]))
        return sent.result() if self.wait(10, sent.done) else None

    def await_ready(self) -> float:
        """Seconds from the launch to a controller that has its inputs and takes goals."""
        if not self.wait(_PATIENCE, lambda: not self.status.fault and self._action.server_is_ready()):
            raise LsbCbfError(f"the maze never became ready: {self.status.fault}")
        return time.monotonic() - self.started

    def _store(self, status: Status) -> None:
        self.status = status
        self.on_status(status)


@contextmanager
def running_maze(domain: int, arguments: Sequence[str] = DEMO) -> Iterator[Maze]:
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_STATIC_PEERS="")
    rclpy.init(args=[])
    maze = Maze(arguments)
    rclpy.get_global_executor().add_node(maze)
    try:
        yield maze
    finally:
        maze.launch.terminate()
        maze.launch.wait()
        rclpy.shutdown()


def random_goal(rng: random.Random) -> Goal:
    """Anywhere in the maze's bounds, so some are in walls."""
    return Goal(rng.uniform(0.1, 4.9), rng.uniform(0.1, 4.9), rng.choice([None, rng.uniform(-3.14, 3.14)]))


def megabytes(process: psutil.Process) -> float:
    return process.memory_info().rss / 1e6
