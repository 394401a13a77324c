"""The relaxed DHOCBF problem over N ticks, in the robot's own frame and in units of its reach.

    minimise    Σ tracking(x[k], reference[k]) + effort(u[k] - reference's) + S·(Ω[k] - 1)² - reward[k]·x[k]
    over        the base's controls u[0..N-1] and slacks Ω ≥ 0
    subject to  x[k + 1] = the end of the arc from x[k] that u[k] gives
                ψ₁[k] = h[k + 1] - ω₁[k]·(1 - γ)·h[k] ≥ 0        h[k]: the barrier of stage k's ball
                ψ₂[k] = ψ₁[k + 1] - ω₂[k]·(1 - γ)·ψ₁[k] ≥ 0
                h[k] ≥ 0, which those imply, but their linearisation does not
                limits on u[k] and on u[k] - u[k - 1]

The poses are substituted out. CasADi's SQP method solves what is left with Gauss-Newton Hessians and DAQP, from
the last plan. It stops after a few iterations whatever it has reached, because the guard, not the solver, keeps
the robot safe.
"""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from lsb_cbf_controller.control.barrier import ball_barrier, relaxed
from lsb_cbf_controller.geometry.pose import TICK, YAW, Array
from lsb_cbf_controller.robot.arcs import short_arc
from lsb_cbf_controller.robot.controls import ControlUnits

HORIZON = 8

# A stage's parameters.
REFERENCE, CONTROLS, HEADING_BACK, CENTRE, RADIUS, REWARD, STAGE_COLUMNS = 0, 3, 6, 7, 10, 11, 14
"""Where each begins. Each ends where the next begins."""

_SIDEWAYS = 0.5
_EFFORT = 0.12 / TICK
"""Ticks. A control's error costs as much as the position error that it builds up in this time."""
_JERK = 0.05 / TICK
_SLACK = 0.02
_CURVATURE = 2.0
_SCALE = 100.0
_SQP = {
    "qpsol": "daqp",
    "qpsol_options": {"error_on_fail": False},
    "max_iter": 3,
    "max_iter_ls": 0,
    "tol_pr": 1e-3,
    "tol_du": 1e-2,
    "calc_lam_p": False,
    "error_on_fail": False,
    "show_eval_warnings": False,
    **dict.fromkeys(("print_header", "print_iteration", "print_status", "print_time"), False),
}


def formulate(units: ControlUnits, horizon: int) -> tuple[dict[str, Any], ca.SX]:
    """The problem as `nlpsol` takes it, and a positive stand-in for the Hessian of its Lagrangian."""
    controls, slacks = ca.SX.sym("controls", units.count, horizon), ca.SX.sym("slacks", 2 * horizon - 1)
    stages, lever = ca.SX.sym("stages", STAGE_COLUMNS, horizon), ca.SX.sym("lever")
    pose, reward = ca.SX.zeros(3), 0
    residuals, barriers = [_SLACK * (slacks - 1)], [ball_barrier(0, 0, 0, 0, 1)]
    curvature = ca.SX.zeros(controls.numel(), controls.numel())
    departures = controls - stages[CONTROLS : CONTROLS + units.count, :]
    for k in range(horizon):
        stage = stages[:, k]
        pose = pose + ca.vertcat(*short_arc(pose[YAW], *units.arc(*ca.vertsplit(controls[:, k]))))
        residuals += [_tracking(pose, stage), _EFFORT * departures[:, k]]
        residuals += [_JERK * (departures[:, k] - departures[:, k - 1])] if k else []
        reward += ca.dot(stage[REWARD:], pose)
        dx, dy, dyaw = ca.vertsplit(pose - stage[CENTRE:RADIUS])
        curvature += _ball_curvature(pose, stage, controls)
        barriers.append(ball_barrier(dx, dy, dyaw, lever, stage[RADIUS]))
    first = relaxed(barriers, ca.vertsplit(slacks[:horizon]))
    second = relaxed(first, ca.vertsplit(slacks[horizon:]))
    stacked = _SCALE * ca.vertcat(*residuals)
    problem = {
        "x": ca.vertcat(ca.vec(controls), slacks),
        "p": ca.vertcat(ca.vec(stages), lever),
        "f": ca.sumsqr(stacked) - 2 * _SCALE**2 * reward,
        "g": ca.vertcat(ca.vec(controls[:, 1:] - controls[:, :-1]), *barriers[1:], *first, *second),
    }
    jacobian = ca.jacobian(stacked, problem["x"])
    return problem, 2 * (
        jacobian.T @ jacobian + _SCALE**2 * ca.diagcat(curvature, ca.SX(slacks.numel(), slacks.numel()))
    )


def _ball_curvature(pose: ca.SX, stage: ca.SX, controls: ca.SX) -> ca.SX:
    """A ball that holds a plan back curves the Lagrangian by about the pull on it over its radius.

    At the ball's centre the barrier is flat, so without this a step would leap far outside before it felt the ball.
    """
    pull, jacobian = ca.sumsqr(_tracking(pose, stage)) / stage[RADIUS] ** 2, ca.jacobian(pose, ca.vec(controls))
    return _CURVATURE * pull / ca.sqrt(1 + pull) * jacobian.T @ jacobian


def _tracking(pose: ca.SX, stage: ca.SX) -> ca.SX:
    """A base that cannot slide mends a sideways error by heading back, so that heading is what is tracked."""
    dx, dy, dyaw = ca.vertsplit(pose - stage[REFERENCE:CONTROLS])
    cos, sin = ca.cos(stage[REFERENCE + YAW]), ca.sin(stage[REFERENCE + YAW])
    ahead, aside = cos * dx + sin * dy, cos * dy - sin * dx
    return ca.vertcat(ahead, _SIDEWAYS * aside, dyaw + stage[HEADING_BACK] * aside)


class Nlp:
    """The problem, built once. Fill `stages`, `guess` and `bounds`, then solve."""

    def __init__(self, units: ControlUnits, lever: float, horizon: int = HORIZON) -> None:
        (problem, curvature), weight = formulate(units, horizon), ca.SX.sym("weight")
        inputs = [problem["x"], problem["p"], weight, ca.SX.sym("multipliers", problem["g"].numel())]
        hessian = ca.Function("hess_lag", inputs, [weight * curvature], {"cse": True})
        self._solver = ca.nlpsol("dhocbf", "sqpmethod", problem, {**_SQP, "hess_lag": hessian})
        size, rows = problem["x"].numel(), problem["g"].numel()
        self.inputs: dict[str, Array] = {
            "x0": np.ones(size),
            "p": np.full(problem["p"].numel(), lever),
            "lbx": np.zeros(size),
            "ubx": np.full(size, np.inf),
            "lbg": np.zeros(rows),
            "ubg": np.full(rows, np.inf),
        }
        self.stages = self.inputs["p"][:-1].reshape(horizon, STAGE_COLUMNS)
        self.guess = self.inputs["x0"][: units.count * horizon].reshape(horizon, -1)
        controls, changes = self.guess.size, self.guess.size - units.count
        self.bounds = tuple(
            self.inputs[name][:count].reshape(-1, units.count)
            for name, count in (("lbx", controls), ("ubx", controls), ("lbg", changes), ("ubg", changes))
        )
        """The lowest and highest controls, and their lowest and highest change from one tick to the next."""
        self._solution = np.zeros(size)
        self._controls = self._solution[:controls].reshape(horizon, -1)
        # The solver reads and writes these arrays in place, which saves more time than a solve takes.
        self._buffer, self._run = self._solver.buffer()
        for name, array in self.inputs.items():
            self._buffer.set_arg(self._solver.index_in(name), memoryview(array))  # type: ignore[arg-type]
        self._buffer.set_res(self._solver.index_out("x"), memoryview(self._solution))  # type: ignore[arg-type]

    def solve(self) -> Array:
        """The controls, in the shape of `guess`."""
        self._run()
        return self._controls
