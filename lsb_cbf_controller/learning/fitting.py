"""The optimisation loop that all networks share."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import Tensor

from lsb_cbf_controller.learning.evaluation import affordable_poses
from lsb_cbf_controller.learning.network import ClearanceNetwork
from lsb_cbf_controller.learning.poses import Labelled

_VALIDATION_SHARE, _MAX_VALIDATION = 0.1, 20_000
_FEATURE_BATCH = 20_000
_CLIP = 1.0
_HEAD_START = 0.2
"""The share of the time budget before the clock begins to drive the schedule. A run that stays ahead of the clock
depends on its seed alone."""


@dataclass(frozen=True)
class Schedule:
    """How a network is trained, time allowing."""

    steps: int
    batch: int
    rate: Callable[[float], float]
    """The learning rate at a progress from 0 to 1."""
    weight_decay: float
    checks: int
    """Validations in a whole run."""
    patience: int
    """Validations without a new best that end the run."""


Watcher = Callable[[float], bool]
"""Told the progress from 0 to 1; answers whether to go on."""


def fit(network: ClearanceNetwork, data: Labelled, schedule: Schedule, seconds: float, watch: Watcher) -> int:
    """Train for at most `seconds`, leave `network` at its best on the validation rows, and return the steps taken."""
    begun = time.monotonic()
    features, labels = _tensors(network, data)
    # The last rows, not random ones: data may repeat a location at many headings, and none may be on both sides.
    split = len(labels) - min(
        _MAX_VALIDATION, affordable_poses(network.weight_bytes), math.ceil(len(labels) * _VALIDATION_SHARE)
    )
    best = _Best(network, features[split:], labels[split:])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=schedule.weight_decay, fused=True)
    step, progress, checks = 0, 0.0, 0
    while progress < 1 and best.misses < schedule.patience and watch(progress):
        optimiser.param_groups[0]["lr"] = schedule.rate(progress)
        rows = torch.randint(split, (schedule.batch,)).to(labels.device)
        optimiser.zero_grad()
        torch.autograd.backward(network.loss(features[rows], labels[rows]))
        torch.nn.utils.clip_grad_norm_(network.parameters(), _CLIP, foreach=True)
        optimiser.step()
        step += 1
        spent = (time.monotonic() - begun) / seconds
        progress = max(step / schedule.steps, (spent - _HEAD_START) / (1 - _HEAD_START))
        if int(progress * schedule.checks) > checks:
            checks = int(progress * schedule.checks)
            best.check()
    best.check()
    best.restore()
    return step


def _tensors(network: ClearanceNetwork, data: Labelled) -> tuple[Tensor, Tensor]:
    device = next(network.parameters()).device
    features = [network.features(poses.to(device)) for poses in torch.from_numpy(data.poses).split(_FEATURE_BATCH)]
    return torch.cat(features), torch.from_numpy(data.clearances).float().to(device)


class _Best:
    """The weights with the least validation loss so far."""

    def __init__(self, network: ClearanceNetwork, features: Tensor, labels: Tensor) -> None:
        self._network, self._features, self._labels = network, features, labels
        self._weights = copy.deepcopy(network.state_dict())
        self.loss, self.misses = math.inf, 0

    def check(self) -> None:
        with torch.no_grad():
            loss = float(self._network.eval().loss(self._features, self._labels))
        self._network.train()
        self.misses += 1
        if loss < self.loss:
            self._weights, self.loss, self.misses = copy.deepcopy(self._network.state_dict()), loss, 0

    def restore(self) -> None:
        self._network.load_state_dict(self._weights)
        self._network.eval()
