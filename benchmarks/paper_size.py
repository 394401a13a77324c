"""A step of the paper's controller on the maze, with a network of its printed size and with smaller ones."""

from __future__ import annotations

import statistics
import time
import timeit

import numpy as np
import torch

from benchmarks.contest import drive
from benchmarks.report import Options, table
from benchmarks.yardstick import yardstick_ms
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import Clearances, LocalFeed
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import maze_file, maze_trip, robot_file, share_dir
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.learning.export import export
from lsb_cbf_controller.learning.poses import PoseSampler
from lsb_cbf_controller.navigator import Navigator, fed_navigator
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.paper.network import PRINTED_WIDTH, WIDTH, PaperNetwork
from lsb_cbf_controller.sim.generator import Case

_SECONDS = 2.0
"""Of driving: 40 steps."""


class _Ballast:
    """Costs what an untrained network of the paper's costs, and answers as a trained model does.

    Two cores cannot train 64 million parameters, and a random network would send the solver down other paths.
    """

    def __init__(self, untrained: LearnedClearance, trained: LearnedClearance) -> None:
        self._untrained, self._trained, self.fingerprint = untrained, trained, trained.fingerprint

    def evaluate(self, poses: Array) -> Clearances:
        self._untrained.evaluate(poses[:1])
        return self._trained.evaluate(poses)


def measure(options: Options) -> str:
    torch.set_num_threads(1)
    robot, maze, (start, goal) = load_robot(robot_file("cross")), load_world(maze_file()), maze_trip("cross")
    shipped, case = LearnedClearance(share_dir() / "models" / "maze_cross.onnx"), Case(robot, maze, start, (goal,))
    data, unit = PoseSampler(maze, robot.footprint, np.random.default_rng(0)).uniform(), yardstick_ms()

    def row(name: str, network: str, model: LearnedClearance, navigator: Navigator) -> list[str]:
        once = statistics.median(
            timeit.repeat(lambda: model.evaluate(data.poses[:1]), timer=time.thread_time, number=1, repeat=15)
        )
        step = np.median(drive(navigator, case, _SECONDS).cpu_ms)
        return [name, network, f"{once * 1e3:.2f}", f"{step:.2f}", f"{step / unit:.2f}"]

    rows = [
        row("Ours", "shipped", shipped, fed_navigator(robot, maze, LocalFeed(shipped))),
        row("The paper's", "shipped", shipped, paper_navigator(robot, maze, shipped)),
    ]
    for width in (WIDTH, PRINTED_WIDTH)[: 1 if options.quick else None]:
        network = PaperNetwork(data, width).eval()
        model = LearnedClearance(export(network, shipped.fingerprint, 0.0))
        size = (
            f"its own, h = {width}: {sum(weights.numel() for weights in network.parameters()) / 1e6:.1f} M parameters"
        )
        rows.append(row("The paper's", size, model, paper_navigator(robot, maze, _Ballast(model, shipped))))
    return table(["Controller", "Network", "One pose with its gradient (ms)", "Step p50 (ms)", "Yardsticks"], rows)
