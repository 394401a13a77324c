"""The default network: a residual MLP that corrects the least of the probes' readings.

With the readings r of `encoding`, in units of the body's size:

    m = -t log sum exp(-r / t)                    a smooth minimum
    clearance = m + c MLP(softmax(-r / t), sigmoid(-(r - m) / s), sigmoid(-m / s))

Every input is bounded, so far from obstacles and outside the world the answer stays near m. The file cuts that answer
off at a ceiling, which is what `proof` bounds. Training and the gradient know nothing of it.
"""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor, nn

from lsb_cbf_controller.learning.encoding import Encoding
from lsb_cbf_controller.learning.field_graph import add_readings
from lsb_cbf_controller.learning.graph import Graph
from lsb_cbf_controller.learning.layers import Residual
from lsb_cbf_controller.learning.network import ClearanceNetwork
from lsb_cbf_controller.learning.poses import SHALLOW
from lsb_cbf_controller.learning.proof import layout_of
from lsb_cbf_controller.learning.tracing import trace

WIDTH = 32
TEMPERATURE, SPREAD, CORRECTION = 0.02, 0.15, 0.05
"""t, s and c above."""
GAIN = 4.0
"""Brings the sigmoid's slope to 1."""
LEAST_EXPONENT = -30.0
"""The softmax's floor. Below it lie subnormal floats, which some processors multiply a hundred times slower."""
_BLOCKS = 2
_OVER_WEIGHT = 2.0
"""Promising room that is not there costs this much more than denying room that is."""


class ProbeNetwork(ClearanceNetwork):
    """A feature row is m, then the MLP's inputs."""

    field: Tensor
    origin: Tensor
    probes: Tensor

    def __init__(self, encoding: Encoding, width: int = WIDTH) -> None:
        super().__init__()
        self.encoding = encoding
        buffers = {"field": encoding.field, "origin": encoding.origin, "probes": encoding.probes[: encoding.heard]}
        for name, values in buffers.items():
            self.register_buffer(name, torch.from_numpy(values), persistent=False)
        blocks = [
            Residual(nn.Sequential(nn.SiLU(), nn.Linear(width, width), nn.SiLU(), nn.Linear(width, width)))
            for _ in range(_BLOCKS)
        ]
        head = nn.Linear(width, 1)
        # Training starts from m itself, so even a run that is stopped at once gives a usable model.
        nn.init.zeros_(head.weight)
        nn.init.zeros_(head.bias)
        self.mlp = nn.Sequential(nn.Linear(2 * encoding.heard + 1, width), *blocks, head)

    @property
    def metadata(self) -> dict[str, str]:
        return layout_of(self.encoding)

    def features(self, poses: Tensor) -> Tensor:
        readings = self._readings(poses)
        least = -TEMPERATURE * torch.logsumexp(-readings / TEMPERATURE, dim=1, keepdim=True)
        nearness = GAIN * torch.sigmoid(-torch.cat([readings - least, least], dim=1) / SPREAD)
        softmax = ((least - readings) / TEMPERATURE).clamp(min=LEAST_EXPONENT).exp()
        return torch.cat([least, softmax, nearness], dim=1).float()

    def clearances(self, features: Tensor) -> Tensor:
        correction: Tensor = self.mlp(features[:, 1:])[:, 0]
        return self.encoding.size * (features[:, 0] + CORRECTION * correction)

    def loss(self, features: Tensor, labels: Tensor) -> Tensor:
        floor = -SHALLOW * self.encoding.size
        errors = (self.clearances(features) - labels.clamp(min=floor)) / (CORRECTION * self.encoding.size)
        # In a deep contact only the sign matters: any answer below the floor is right.
        weights = torch.where(errors > 0, _OVER_WEIGHT, (labels > floor).float())
        return (weights * errors**2).mean()

    def add_to(self, graph: Graph, poses: str) -> tuple[str, str]:
        op, size, count = graph.op, self.encoding.size, self.encoding.heard
        readings, ceiling, readings_back = add_readings(graph, self.encoding, poses)
        logits = op("Mul", readings, -1 / (size * TEMPERATURE))  # -r / t
        peak = op("ReduceMax", logits, axes=[1])
        powers = op("Exp", op("Sub", logits, peak))
        level = op("Add", peak, op("Log", op("MatMul", powers, np.ones((count, 1)))))  # -m / t
        gaps = graph.cast(op("Concat", op("Sub", logits, level), level, axis=1), np.float32)
        with graph.single_precision():
            output, by_logits = self._add_correction(graph, gaps)
        correction = op("Mul", graph.cast(output, np.float64), size * CORRECTION)
        clearance = op("Sub", correction, op("Mul", level, size * TEMPERATURE))
        return op("Min", clearance, ceiling), readings_back(graph.cast(by_logits, np.float64))

    def _add_correction(self, graph: Graph, gaps: str) -> tuple[str, str]:
        """The MLP's output for `gaps` = -(r - m, m) / t, and the derivative of the whole clearance by the readings."""
        op, count = graph.op, self.encoding.heard
        # The softmax is m's derivative.
        weights = op("Exp", op("Max", graph.split(gaps, [count, 1])[0], LEAST_EXPONENT))
        gates = op("Sigmoid", op("Mul", gaps, TEMPERATURE / SPREAD))
        nearness = op("Mul", gates, GAIN)
        output, mlp_back = trace(graph, self.mlp, op("Concat", weights, nearness, axis=1))
        seed = op("Expand", -CORRECTION / TEMPERATURE, op("Shape", output))
        by_weights, by_nearness = graph.split(mlp_back(seed), [count, count + 1])
        by_gates = op(
            "Mul", op("Mul", by_nearness, TEMPERATURE / SPREAD), op("Sub", nearness, op("Mul", nearness, gates))
        )
        by_probe_gates, by_least_gate = graph.split(by_gates, [count, 1])
        by_own_reading = op("Add", by_probe_gates, op("Mul", by_weights, weights))
        by_least = op("Gemm", by_own_reading, -np.ones((count, 1)), op("Add", by_least_gate, 1.0))
        return output, op("Add", by_own_reading, op("Mul", weights, by_least))

    def _readings(self, poses: Tensor) -> Tensor:
        """The field under each probe (n, k), interpolated bilinearly, less the probe's radius."""
        cos, sin = poses[:, 2:].cos(), poses[:, 2:].sin()
        (x, y), (forward, left, radii) = (poses[:, :2] - self.origin).split(1, dim=1), self.probes.T
        nodes = (
            torch.stack([x + cos * forward - sin * left, y + sin * forward + cos * left], dim=-1) / self.encoding.cell
        )
        unit = 2 * nodes / (nodes.new_tensor(self.field.shape) - 1) - 1
        values = nn.functional.grid_sample(
            self.field.double()[None, None], unit.flip(-1)[None], padding_mode="border", align_corners=True
        )
        return (values[0, 0] - radii) / self.encoding.size
