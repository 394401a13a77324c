"""The paper's network, as printed in its section IV-A.

    3 -> h/4 -> h/2 -> h,   six residual blocks z1..z6 with z3 += A1 z1 and z5 += A3 z3,   h -> h/2 -> h/4 -> 1

Inputs are standardised, and the target is the standardised log(d + epsilon). The paper gives the inside of a block
only as a figure; two linear layers a block give its width of 2048 a network of 64 million parameters.
"""

from __future__ import annotations

import math

import numpy as np
import torch
from torch import Tensor, nn

from lsb_cbf_controller.learning.graph import Graph
from lsb_cbf_controller.learning.layers import Residual
from lsb_cbf_controller.learning.network import ClearanceNetwork
from lsb_cbf_controller.learning.poses import Labelled
from lsb_cbf_controller.learning.tracing import trace

WIDTH = 128
"""What two cores can train. The paper's is `PRINTED_WIDTH`."""
PRINTED_WIDTH = 2048
_EPSILON_SPARE = 0.1
"""Metres. The paper asks only for epsilon > |d_min|."""


class PaperNetwork(ClearanceNetwork):
    """A feature row is the standardised pose."""

    mean: Tensor
    deviation: Tensor

    def __init__(self, data: Labelled, width: int = WIDTH) -> None:
        super().__init__()
        self.register_buffer("mean", torch.from_numpy(data.poses.mean(axis=0)))
        self.register_buffer("deviation", torch.from_numpy(data.poses.std(axis=0)))
        self.epsilon = abs(float(data.clearances.min())) + _EPSILON_SPARE
        logs = np.log(data.clearances + self.epsilon)
        self.log_mean, self.log_deviation = float(logs.mean()), float(logs.std())
        self.mlp = nn.Sequential(
            _layer(3, width // 4),
            _layer(width // 4, width // 2),
            _layer(width // 2, width),
            _block(width),
            _skipped_pair(width),
            _skipped_pair(width),
            _block(width),
            _layer(width, width // 2),
            _layer(width // 2, width // 4),
            _linear(width // 4, 1),
        )

    def features(self, poses: Tensor) -> Tensor:
        # The network knows headings in (-pi, pi] only.
        yaws = poses[:, 2:] - 2 * torch.pi * torch.round(poses[:, 2:] / (2 * torch.pi))
        return ((torch.cat([poses[:, :2], yaws], dim=1) - self.mean) / self.deviation).float()

    def clearances(self, features: Tensor) -> Tensor:
        return torch.exp(self.mlp(features)[:, 0] * self.log_deviation + self.log_mean) - self.epsilon

    def loss(self, features: Tensor, labels: Tensor) -> Tensor:
        targets = (torch.log(labels + self.epsilon) - self.log_mean) / self.log_deviation
        return nn.functional.mse_loss(self.mlp(features)[:, 0], targets)

    def add_to(self, graph: Graph, poses: str) -> tuple[str, str]:
        op = graph.op
        mean, deviation = (graph.weights(row) for row in (self.mean, self.deviation))
        turns = op("Round", op("Mul", poses, [0, 0, 1 / math.tau]))
        wrapped = op("Sub", poses, op("Mul", turns, math.tau))
        standardised = graph.cast(op("Div", op("Sub", wrapped, mean), deviation), np.float32)
        with graph.single_precision():
            output, pullback = trace(graph, self.mlp, standardised)
            shifted = op("Exp", op("Add", op("Mul", output, self.log_deviation), self.log_mean))
            slope = pullback(op("Mul", shifted, self.log_deviation))
        clearance = op("Sub", graph.cast(shifted, np.float64), self.epsilon)
        return clearance, op("Div", graph.cast(slope, np.float64), deviation)


def _linear(inputs: int, outputs: int, bias: bool = True) -> nn.Linear:
    linear = nn.Linear(inputs, outputs, bias=bias)
    nn.init.kaiming_normal_(linear.weight)
    if bias:
        nn.init.zeros_(linear.bias)
    return linear


def _layer(inputs: int, outputs: int) -> nn.Module:
    return nn.Sequential(_linear(inputs, outputs), nn.BatchNorm1d(outputs), nn.GELU())


def _block(width: int) -> nn.Module:
    body = nn.Sequential(_layer(width, width), _linear(width, width), nn.BatchNorm1d(width))
    return nn.Sequential(Residual(body), nn.GELU())


def _skipped_pair(width: int) -> nn.Module:
    return Residual(nn.Sequential(_block(width), _block(width)), skip=_linear(width, width, bias=False))
