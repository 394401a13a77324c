"""MPPI from pytorch-mppi, given all that our controller is given.

It tracks the same timed reference, and samples around that reference's twists. Its rollouts keep the robot's speed and
acceleration limits, and its obstacle cost is the exact clearance of the true footprint, from our own kernel.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from pytorch_mppi import MPPI

from lsb_cbf_controller.clearance.body import nearest
from lsb_cbf_controller.control.controller import Proposal
from lsb_cbf_controller.geometry.pose import SIDE, TICK, Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.situation import Situation

_COMFORT = 0.05
"""Reaches above the margin, within which clearance has a cost."""
_NEAR_COST, _CONTACT_COST = 0.05, 100.0


class Tuning(NamedTuple):
    """No neighbour in `python -m benchmarks mppi_tuning` drives clearly better than the defaults."""

    samples: int = 100
    horizon: int = 8
    noise: float = 0.03
    """Of the top speed and turn rate."""
    temperature: float = 0.003


class MppiController:
    """A state is (x, y, yaw, v, omega), and an action is the twist less the reference's."""

    def __init__(self, robot: Robot, tuning: Tuning) -> None:
        torch.set_num_threads(1)
        torch.manual_seed(0)
        self._footprint, limits = robot.footprint, robot.limits
        self._lowest, self._highest = _tensor(
            [[-limits.reverse_speed, -limits.turn_rate], [limits.speed, limits.turn_rate]]
        )
        self._change = TICK * _tensor([limits.accel, limits.turn_accel])
        self._mppi = MPPI(
            self._dynamics,
            lambda state, _action, _tick: state.new_zeros(len(state)),
            nx=5,
            noise_sigma=torch.diag((tuning.noise * self._highest) ** 2),
            num_samples=tuning.samples,
            horizon=tuning.horizon,
            terminal_state_cost=self._cost,  # All stages in one batch, which is much the faster way.
            lambda_=tuning.temperature,
            step_dependent_dynamics=True,
            sample_null_action=True,
        )

    def propose(self, situation: Situation) -> Proposal:
        if not situation.is_continued:
            self._mppi.U.zero_()
        self._situation, self._twists = situation, _tensor(situation.twists[:, :SIDE])
        with torch.inference_mode():
            action = self._mppi.command(_tensor([*situation.pose, *situation.twist[:SIDE]]))
        self._mppi.U = self._mppi.U.clone()
        return Proposal(situation.twists[:1] + np.append(action.numpy(), 0.0))

    def _dynamics(self, state: torch.Tensor, action: torch.Tensor, tick: int) -> torch.Tensor:
        wanted = (self._twists[tick] + action).clamp(self._lowest, self._highest)
        twist = wanted.clamp(state[:, 3:] - self._change, state[:, 3:] + self._change)
        forward, turn = (twist * TICK).T
        midway = state[:, 2] + turn / 2
        moved = torch.stack([forward * midway.cos(), forward * midway.sin(), turn], dim=1)
        return torch.cat([state[:, :3] + moved, twist], dim=1)

    def _cost(self, states: torch.Tensor, _actions: torch.Tensor) -> torch.Tensor:
        situation, reach, poses = self._situation, self._footprint.reach, states[0, :, :, :3].numpy()
        errors = poses - situation.poses[1 : poses.shape[1] + 1]
        tracking = (errors[..., :2] ** 2).sum(axis=2) / reach**2 + 2 * (1 - np.cos(errors[..., 2]))
        cap = situation.floor + _COMFORT * reach
        clearances = _capped(situation.obstacles.everything, self._footprint.packed, poses.reshape(-1, 3).copy(), cap)
        lack = (cap - clearances.reshape(tracking.shape)) / (_COMFORT * reach)
        return _tensor((tracking + _NEAR_COST * lack**2 + _CONTACT_COST * (lack > 1) * lack).sum(axis=1))


def _tensor(values: object) -> torch.Tensor:
    return torch.as_tensor(values, dtype=torch.float64)


@kernel
def _capped(tree: Array, body: Array, poses: Array, cap: float) -> Array:
    clearances = np.empty(len(poses))
    for k in range(len(poses)):
        clearances[k] = nearest(tree, body, (poses[k, 0], poses[k, 1], poses[k, 2]), cap)[0]
    return clearances
