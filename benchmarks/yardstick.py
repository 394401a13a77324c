"""The unit of speed: one bare IPOPT solve of the paper's one-step NLP, with a given radius and no network."""

from __future__ import annotations

import statistics
import time

import casadi as ca
import numpy as np

from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.paper.nlp import DECISIONS, extreme_point, printed_terms

_SOLVES = 200


def yardstick_ms() -> float:
    """The median CPU time for the rectangle, under way at 0.5 m/s toward a target 1 m ahead."""
    decisions, given = ca.SX.sym("decisions", 4), ca.SX.sym("given", 9)
    anchor = extreme_point(load_robot(robot_file("rectangle")).footprint)
    cost, barriers, _ = printed_terms(anchor)(decisions, given)
    quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = ca.nlpsol("yardstick", "ipopt", {"x": decisions, "p": given, "f": cost, "g": barriers}, quiet)
    times = []
    for yaw, radius in np.random.default_rng(1).uniform((-0.5, 0.1), (0.5, 0.4), (_SOLVES, 2)):
        begun = time.thread_time()
        solver(p=[0, 0, yaw, 0.5, 1, 0, 0, 0.1, radius], lbg=0, **DECISIONS)
        times.append(time.thread_time() - begun)
        if not solver.stats()["success"]:
            raise RuntimeError(f"IPOPT failed on the yardstick: {solver.stats()['return_status']}")
    return 1e3 * statistics.median(times)
