"""The relaxed DHOCBF problem over N ticks, in the robot's own frame and in units of its reach.

    minimise    Σ tracking(x[k], reference[k]) + effort(u[k] - reference's) + S·(Ω[k] - 1)² - reward[k]·x[k]
    over        the base's controls u[0..N-1] and slacks Ω ≥ 0
    subject to  x[k + 1] = the end of the arc from x[k] that u[k] gives
                ψ₁[k] = h[k + 1] - ω₁[k]·(1 - γ)·h[k] ≥ 0        h[k]: the barrier of stage k's ball
                ψ₂[k] = ψ₁[k + 1] - ω₂[k]·(1 - γ)·ψ₁[k] ≥ 0
                h[k] ≥ 0, which those imply, but their linearisation does not
                limits on u[k] and on u[k] - u[k - 1]

The poses are substituted out. What is left is solved by SQP steps from the last plan, with Gauss-Newton Hessians.
Each is one CasADi function, which linearises the problem and calls DAQP. Mostly one is enough, and after a few it
stops whatever it has reached, because the guard, not the solver, keeps the robot safe.
"""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from lsb_cbf_controller.control.barrier import ball_barrier, relaxed
from lsb_cbf_controller.geometry.pose import TICK, YAW, Array
from lsb_cbf_controller.jit import kernel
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
_MOST_STEPS, _SETTLED = 3, 0.02
"""A step that changes no control by this share of the smallest radius is the last."""


def formulate(units: ControlUnits, horizon: int) -> tuple[dict[str, Any], ca.SX]:
    """The problem as `nlpsol` takes it, and a positive stand-in for the Hessian of its Lagrangian."""
    controls, slacks = ca.SX.sym("controls", units.count, horizon), ca.SX.sym("slacks", 2 * horizon - 1)
    stages, lever = ca.SX.sym("stages", STAGE_COLUMNS, horizon), ca.SX.sym("lever")
    departures, tick = controls - stages[CONTROLS : CONTROLS + units.count, :], _tick(units)
    efforts = ca.vertcat(
        _EFFORT * ca.vec(departures), _JERK * ca.vec(departures[:, 1:] - departures[:, :-1]), _SLACK * (slacks - 1)
    )
    pose, cost, barriers, slopes = ca.SX.zeros(3), ca.sumsqr(efforts), [ball_barrier(0, 0, 0, 0, 1)], []
    for k in range(horizon):
        stage = stages[:, k]
        pose, by_pose, by_controls = tick(pose, controls[:, k])
        cost += ca.sumsqr(_tracking(pose, stage)) - 2 * ca.dot(stage[REWARD:], pose)
        dx, dy, dyaw = ca.vertsplit(pose - stage[CENTRE:RADIUS])
        barriers.append(ball_barrier(dx, dy, dyaw, lever, stage[RADIUS]))
        slopes.append((by_pose, by_controls, _curvature(pose, stage)))
    first = relaxed(barriers, ca.vertsplit(slacks[:horizon]))
    second = relaxed(first, ca.vertsplit(slacks[horizon:]))
    problem = {
        "x": ca.vertcat(ca.vec(controls), slacks),
        "p": ca.vertcat(ca.vec(stages), lever),
        "f": _SCALE**2 * cost,
        "g": ca.vertcat(ca.vec(controls[:, 1:] - controls[:, :-1]), *barriers[1:], *first, *second),
    }
    jacobian = ca.jacobian(efforts, problem["x"])
    of_poses = ca.diagcat(_condensed(slopes), ca.SX(slacks.numel(), slacks.numel()))
    return problem, 2 * _SCALE**2 * (jacobian.T @ jacobian + of_poses)


def _tick(units: ControlUnits) -> ca.Function:
    """From a pose and controls to the next pose, and its derivatives by both."""
    pose, controls = ca.SX.sym("pose", 3), ca.SX.sym("controls", units.count)
    later = pose + ca.vertcat(*short_arc(pose[YAW], *units.arc(*ca.vertsplit(controls))))
    return ca.Function("tick", [pose, controls], [later, ca.jacobian(later, pose), ca.jacobian(later, controls)])


def _curvature(pose: ca.SX, stage: ca.SX) -> ca.SX:
    """Of a stage's cost by its pose. A ball that holds a plan back adds about the pull on it over its radius.

    At the ball's centre the barrier is flat, so without that a step would leap far outside before it felt the ball.
    """
    anywhere, pull = ca.SX.sym("anywhere", 3), ca.sumsqr(_tracking(pose, stage)) / stage[RADIUS] ** 2
    slope = ca.jacobian(_tracking(anywhere, stage), anywhere)
    return slope.T @ slope + _CURVATURE * pull / ca.sqrt(1 + pull) * ca.SX.eye(3)


def _condensed(slopes: list[tuple[ca.SX, ca.SX, ca.SX]]) -> ca.SX:
    """The stages' curvatures, by the controls. Summed from the last stage back, that takes N² terms, and not N³."""
    blocks, onward = [[ca.SX()] * len(slopes) for _ in slopes], ca.SX(3, 3)
    for k, (by_pose, by_controls, curvature) in reversed(list(enumerate(slopes))):
        onward += curvature
        carried = onward @ by_controls
        for earlier in range(k, -1, -1):
            blocks[earlier][k] = slopes[earlier][1].T @ carried
            blocks[k][earlier] = blocks[earlier][k].T
            carried = slopes[earlier][0].T @ carried
        onward = by_pose.T @ onward @ by_pose
    return ca.blockcat(blocks)


def _tracking(pose: ca.SX, stage: ca.SX) -> ca.SX:
    """A base that cannot slide mends a sideways error by heading back, so that heading is what is tracked."""
    dx, dy, dyaw = ca.vertsplit(pose - stage[REFERENCE:CONTROLS])
    cos, sin = ca.cos(stage[REFERENCE + YAW]), ca.sin(stage[REFERENCE + YAW])
    ahead, aside = cos * dx + sin * dy, cos * dy - sin * dx
    return ca.vertcat(ahead, _SIDEWAYS * aside, dyaw + stage[HEADING_BACK] * aside)


def _sqp_step(problem: dict[str, Any], hessian: ca.SX) -> ca.Function:
    """From the inputs of `nlpsol`, by name, to the next iterate."""
    x, constraints = problem["x"], problem["g"]
    slopes, gradient = ca.jacobian(constraints, x), ca.gradient(problem["f"], x)
    linearised = ca.Function("linearised", [x, problem["p"]], [hessian, gradient, slopes, constraints], {"cse": True})
    qp = ca.conic("qp", "daqp", {"h": hessian.sparsity(), "a": slopes.sparsity()}, {"error_on_fail": False})
    like = {"x0": x, "p": problem["p"], "lbx": x, "ubx": x, "lbg": constraints, "ubg": constraints}
    given = {name: ca.MX.sym(name, symbol.numel()) for name, symbol in like.items()}
    start, stages, lbx, ubx, lbg, ubg = given.values()
    h, g, a, values = linearised(start, stages)
    step = qp(h=h, g=g, a=a, lbx=lbx - start, ubx=ubx - start, lba=lbg - values, uba=ubg - values)["x"]
    return ca.Function("sqp_step", [*given.values()], [start + step], [*given], ["x"])


class Nlp:
    """The problem, built once. Fill `stages`, `guess` and `bounds`, then solve."""

    def __init__(self, units: ControlUnits, lever: float, horizon: int = HORIZON) -> None:
        self._step = _sqp_step(*formulate(units, horizon))
        first = {"x0": 1.0, "p": lever, "lbx": 0.0, "ubx": np.inf, "lbg": 0.0, "ubg": np.inf}
        self.inputs: dict[str, Array] = {name: np.full(self._step.numel_in(name), first[name]) for name in first}
        controls, changes = units.count * horizon, units.count * (horizon - 1)
        self.stages = self.inputs["p"][:-1].reshape(horizon, STAGE_COLUMNS)
        self.guess = self.inputs["x0"][:controls].reshape(horizon, -1)
        self.bounds = tuple(
            self.inputs[name][:count].reshape(-1, units.count)
            for name, count in (("lbx", controls), ("ubx", controls), ("lbg", changes), ("ubg", changes))
        )
        """The lowest and highest controls, and their lowest and highest change from one tick to the next."""
        self._solution = np.zeros_like(self.inputs["x0"])
        self._controls = self._solution[:controls].reshape(horizon, -1)
        # The function reads and writes these arrays in place, which saves more time than a step takes.
        self._buffer, self._run = self._step.buffer()
        for name, array in self.inputs.items():
            self._buffer.set_arg(self._step.index_in(name), memoryview(array))  # type: ignore[arg-type]
        self._buffer.set_res(0, memoryview(self._solution))  # type: ignore[arg-type]

    def solve(self) -> Array:
        """The controls, in the shape of `guess`."""
        self._run()
        for _ in range(_MOST_STEPS - 1):
            if _is_settled(self.guess, self._controls, self.stages):
                break
            self.inputs["x0"][:] = self._solution
            self._run()
            self.inputs["x0"][self.guess.size :] = 1.0
        return self._controls


@kernel
def _is_settled(before: Array, after: Array, stages: Array) -> bool:
    change = 0.0
    for k in range(len(before)):
        for part in range(before.shape[1]):
            change = max(change, abs(after[k, part] - before[k, part]))
    return not change > _SETTLED * min(stages[:, RADIUS])
