"""The printed method on its own dynamics, with no guard and no robot limits: where it fails, with and without λ."""

from __future__ import annotations

import math
from typing import NamedTuple

import casadi as ca
import numpy as np

from benchmarks.report import Options, table
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK, Array, Pose, Twist
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.paper.nlp import OneStepProblem, advance, extreme_point
from lsb_cbf_controller.paper.settings import PRINTED

ROBOTS = ("rectangle", "triangle", "cross")
_TARGET, _ARRIVED = (3.0, 0.0), 0.1
_STALL_TICKS, _STALL_METRES = 30, 0.005
_CORRIDOR = World((-1, -0.6, 4.5, 0.6))
_WALL_AHEAD = World((-1, -2, 2, 2))


class Trial(NamedTuple):
    """A start at the origin, facing the target."""

    name: str
    world: World
    start_speed: float
    target_speed: float


TRIALS = (
    Trial("Corridor, target speed 0", _CORRIDOR, 0.5, 0.0),
    Trial("Corridor, target speed 0.1", _CORRIDOR, 0.5, 0.1),
    Trial("Wall ahead, 0.5 m/s", _WALL_AHEAD, 0.5, 0.5),
    Trial("Wall ahead, 2 m/s", _WALL_AHEAD, 2.0, 2.0),
)


def measure(options: Options) -> str:
    bodies = {name: load_robot(robot_file(name)).footprint for name in ROBOTS}
    seconds = 1.0 if options.quick else 40.0
    rows = [
        [trial.name, f"{weight:g}", *(_drive(body, trial, weight, seconds) for body in bodies.values())]
        for trial in TRIALS
        for weight in (0.0, PRINTED.clearance_weight)
    ]
    rows.append(["True motion over the anchor's, at most", "any", *map(_under_reading, bodies.values())])
    return table(["Trial", "λ", *(name.capitalize() for name in ROBOTS)], rows)


def _drive(body: Footprint, trial: Trial, weight: float, seconds: float) -> str:
    """How the trial ends. The clearance is exact, so no failure is the network's. Every last iterate is applied."""
    problem, exact = OneStepProblem(body, PRINTED.position_bound), ExactClearance(trial.world, body)
    states, failed = [np.array([0, 0, 0, trial.start_speed])], 0
    while not (end := _ending(states, exact, seconds)):
        state = states[-1]
        bearing = math.atan2(_TARGET[1] - state[1], _TARGET[0] - state[0])
        solution = problem.solve(state, np.array([*_TARGET, bearing, trial.target_speed]), exact, weight)
        failed += not solution.feasible
        states.append(advance(ca.DM(state), solution.inputs).full().ravel())
    return f"{end}; infeasible solves: {failed}" if failed else end


def _ending(states: list[Array], exact: ExactClearance, seconds: float) -> str:
    state, now = states[-1], (len(states) - 1) * TICK
    if exact.at(Pose(*state[:3])) <= 0:
        return f"**contact** after {now:.1f} s"
    if math.dist(state[:2], _TARGET) <= _ARRIVED:
        return f"arrives in {now:.1f} s"
    if len(states) > _STALL_TICKS and math.dist(state[:2], states[-_STALL_TICKS][:2]) < _STALL_METRES:
        return f"stalls after {math.hypot(*state[:2]):.3f} m"
    return f"under way after {seconds:g} s" if now >= seconds else ""


def _under_reading(body: Footprint) -> str:
    """Over all mixes of speed and turn rate, for the anchor that we use and for the worst of the paper's ties."""
    mixes = np.linspace(0, math.pi, 2001)
    steps = [Pose().advance(Twist(math.cos(mix) * body.reach, math.sin(mix)), TICK) for mix in mixes]
    moved = np.array([np.hypot(*(step.transform(body.vertices) - body.vertices).T) for step in steps])
    ratios = (moved.max(axis=1, keepdims=True) / moved).max(axis=0)
    ours = ratios[(body.vertices == extreme_point(body)).all(axis=1)][0]
    worst = ratios[np.isclose(np.hypot(*body.vertices.T), body.reach)].max()
    return f"{ours:.1f}×" + (f" ({worst:.1f}× at the worst tie)" if worst > 1.01 * ours else "")
