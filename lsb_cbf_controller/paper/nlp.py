"""The paper's one-step problem, as printed, solved by IPOPT.

    state x = (x, y, yaw, v), input u = (turn rate, acceleration), x1 = f(x0, u), x2 = f(x1, 0)

    minimise    100 |x1 - target|² + |u|² + 100 |w - 1|² - λ d(x1)
    subject to  ψ1(x0) >= 0,   ψ1(x1) >= w2 (1 - γ) ψ1(x0),   w >= 0,   u in U,   x1 in X

    ψ0(x) = d(x0) - |anchor(x) - anchor(x0)|           one ball, at the Extreme Point Anchor
    ψ1(xk) = ψ0(xk+1) - w1 (1 - γ) ψ0(xk)

d is the network. The printed cost also has 100 |x0 - target|², which no decision changes.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from lsb_cbf_controller.clearance.source import ClearanceSource
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK, Array

GAMMA = 0.1
STATE_WEIGHT = SLACK_WEIGHT = 100.0
_STATE_BOUND, _INPUT_BOUND = 5.0, 10.0
DECISIONS = {
    "x0": [0, 0, 1, 1],
    "lbx": [-_INPUT_BOUND, -_INPUT_BOUND, 0, 0],
    "ubx": [_INPUT_BOUND, _INPUT_BOUND, math.inf, math.inf],
}
"""Where (u, w) starts, and its bounds."""
_ROUNDING = 1e-10
"""Square metres under the root, where a norm has no derivative."""
_YAW_STEP = 1e-3
"""Radians, for the network's second derivative by differences of its first."""
_MAX_ITERATIONS = 50
"""A smooth problem of this size takes about ten. At a kink of the clearance IPOPT would circle for 3000."""
_FEASIBLE = 1e-6


class Solution(NamedTuple):
    """IPOPT's last iterate."""

    inputs: Array
    """Turn rate and acceleration (2,)."""
    radius: float
    """The ball's, d(x0)."""
    feasible: bool
    """Whether it meets the constraints, which it can do without having converged."""


def advance(state: Any, inputs: Any) -> Any:
    """The paper's dynamics f, for CasADi's numbers or symbols."""
    return state + TICK * ca.vertcat(state[3] * ca.cos(state[2]), state[3] * ca.sin(state[2]), inputs[0], inputs[1])


def extreme_point(footprint: Footprint) -> Array:
    """The Extreme Point Anchor (2,): a point of the outline that is farthest from the reference point."""
    return np.asarray(footprint.outline[np.argmax(np.hypot(*footprint.outline.T))])


class OneStepProblem:
    """Built once for a footprint, and solved at every tick."""

    def __init__(self, footprint: Footprint, position_bound: float) -> None:
        state_bounds = np.array([position_bound, position_bound, _STATE_BOUND, _STATE_BOUND])
        self._low, self._high = np.append([0, 0], -state_bounds), np.append([math.inf, math.inf], state_bounds)
        self._ahead = _ClearanceAhead()
        self._callback = _Derivative(self._ahead.derivatives)
        decisions, given = ca.MX.sym("decisions", 4), ca.MX.sym("given", 10)
        cost, barriers, following = printed_terms(extreme_point(footprint))(decisions, given[:-1])
        cost -= given[-1] * self._callback(following[2])
        self._solver = ca.nlpsol(
            "paper",
            "ipopt",
            {"x": decisions, "p": given, "f": cost, "g": ca.vertcat(barriers, following)},
            {
                "print_time": False,
                "calc_lam_p": False,
                "ipopt": {"print_level": 0, "sb": "yes", "max_iter": _MAX_ITERATIONS},
            },
        )

    def solve(self, state: Array, target: Array, source: ClearanceSource, clearance_weight: float) -> Solution:
        """One step from `state` (4,) toward `target` (4,), with `source` as the network."""
        radius = float(source.evaluate(state[None, :3]).values[0])
        self._ahead.place(source, advance(ca.DM(state), [0, 0]).full()[:2, 0])
        given = [*state, *target, radius, clearance_weight]
        found = self._solver(p=given, lbg=self._low, ubg=self._high, **DECISIONS)
        values = found["g"].full().ravel()
        feasible = bool(((self._low - _FEASIBLE <= values) & (values <= self._high + _FEASIBLE)).all())
        return Solution(found["x"].full().ravel()[:2], radius, feasible)


def printed_terms(anchor: Array) -> ca.Function:
    """All but the network: (u, w) and (x0, target, d(x0)) to the cost, the two barrier constraints and x1."""
    inputs, slacks = ca.SX.sym("u", 2), ca.SX.sym("w", 2)
    now, target, radius = ca.SX.sym("x0", 4), ca.SX.sym("target", 4), ca.SX.sym("radius")
    following = advance(now, inputs)

    def anchored(state: ca.SX) -> ca.SX:
        return state[:2] + ca.vertcat(*anchor) * ca.cos(state[2]) + ca.vertcat(-anchor[1], anchor[0]) * ca.sin(state[2])

    def relaxed(before: ca.SX, after: ca.SX, order: int) -> ca.SX:
        return after - slacks[order - 1] * (1 - GAMMA) * before

    moved = [anchored(state) - anchored(now) for state in (following, advance(following, [0, 0]))]
    psi0 = [radius, *(radius - ca.sqrt(ca.sumsqr(shift) + _ROUNDING) for shift in moved)]
    psi1 = [relaxed(psi0[0], psi0[1], 1), relaxed(psi0[1], psi0[2], 1)]
    cost = STATE_WEIGHT * ca.sumsqr(following - target) + ca.sumsqr(inputs) + SLACK_WEIGHT * ca.sumsqr(slacks - 1)
    barriers = ca.vertcat(psi1[0], relaxed(psi1[0], psi1[1], 2))
    arguments = [ca.vertcat(inputs, slacks), ca.vertcat(now, target, radius)]
    return ca.Function("terms", arguments, [cost, barriers, following])


class _ClearanceAhead:
    """d(x1) by the next heading, which is all of the next pose that the input changes."""

    def __init__(self) -> None:
        self._source: ClearanceSource | None = None
        self._poses, self._derivatives = np.zeros((3, 3)), (0.0, 0.0, 0.0)

    def place(self, source: ClearanceSource, position: Array) -> None:
        self._source, self._poses[:, :2], self._poses[:, 2] = source, position, math.nan

    def derivatives(self, yaw: float) -> tuple[float, float, float]:
        """The value and two derivatives. IPOPT asks for each apart, and one batch answers all three."""
        if yaw != self._poses[0, 2] and self._source is not None:
            self._poses[:, 2] = yaw, yaw - _YAW_STEP, yaw + _YAW_STEP
            values, gradients, _ = self._source.evaluate(self._poses)
            self._derivatives = values[0], gradients[0, 2], (gradients[2, 2] - gradients[1, 2]) / (2 * _YAW_STEP)
        return self._derivatives


class _Derivative(ca.Callback):
    """One of a scalar function's derivatives as a CasADi function, whose Jacobian is the next."""

    def __init__(self, derivatives: Callable[[float], tuple[float, ...]], order: int = 0) -> None:
        ca.Callback.__init__(self)
        self._derivatives, self._order = derivatives, order
        # CasADi holds no reference to a callback, so each keeps the next alive.
        self._next = _Derivative(derivatives, order + 1) if order < 2 else None
        self.construct(f"clearance{order}", {})

    def eval(self, arguments: list[ca.DM]) -> list[float]:
        return [float(self._derivatives(float(arguments[0]))[self._order])]

    def has_jacobian(self) -> bool:
        return self._next is not None

    def get_jacobian(self, name: str, inputs: list[str], outputs: list[str], options: dict[str, Any]) -> ca.Function:
        assert self._next is not None
        yaw, value = ca.MX.sym("yaw"), ca.MX.sym("value")
        return ca.Function(name, [yaw, value], [self._next(yaw)], inputs, outputs, options)
