"""From a world and a footprint to a calibrated model."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch

from lsb_cbf_controller.clearance.fingerprint import fingerprint
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning import probe_network
from lsb_cbf_controller.learning.encoding import encode
from lsb_cbf_controller.learning.evaluation import TEST_POSES, affordable_poses, calibrate, predict
from lsb_cbf_controller.learning.export import export
from lsb_cbf_controller.learning.fitting import Schedule, fit
from lsb_cbf_controller.learning.network import ClearanceNetwork
from lsb_cbf_controller.learning.poses import Labelled, PoseSampler

_LABELLING_SHARE, CHECKING_SHARE, _CLOSING_SHARE = 0.2, 0.05, 0.1
"""Of the time budget: the most that labelling may take, the same for the poses of a calibration or a test, and what is
kept back for those and the report."""
_LEAST_FITTING_SECONDS = 1.0
_ONE_THREAD_BELOW = 256
"""Layers narrower than this train no faster on more threads, and one thread gives the same weights on every run."""

Progress = Callable[[str, float], bool]
"""Told the stage and how much of it is done, from 0 to 1; answers whether to go on."""


def _one_cycle(progress: float) -> float:
    return 6e-3 * min(progress * 50 + 0.02, 0.5 + 0.5 * math.cos(math.pi * progress))


@dataclass(frozen=True)
class Recipe:
    """How one kind of network is made."""

    labeller: Callable[[World, Footprint, np.random.Generator], Callable[[], Labelled]]
    """Gives a function that draws one chunk of data."""
    rows: int
    network: Callable[[World, Footprint, Labelled, int], ClearanceNetwork]
    width: int
    schedule: Schedule


PROBES = Recipe(
    labeller=lambda world, footprint, rng: PoseSampler(world, footprint, rng).near_obstacles,
    rows=600_000,
    network=lambda world, footprint, _, width: probe_network.ProbeNetwork(encode(world, footprint), width),
    width=probe_network.WIDTH,
    schedule=Schedule(steps=20_000, batch=512, rate=_one_cycle, weight_decay=0.01, checks=40, patience=40),
)


@dataclass(frozen=True)
class Trained:
    """A model, and how it came about."""

    content: bytes
    """The model file."""
    network: ClearanceNetwork
    rows: int
    steps: int
    planned_steps: int
    device: str


def train_model(
    world: World,
    footprint: Footprint,
    *,
    seconds: float,
    recipe: Recipe = PROBES,
    width: int | None = None,
    seed: int = 0,
    progress: Progress = lambda _stage, _share: True,
) -> Trained:
    """Label, fit, calibrate and export within about `seconds`. Told to stop, it finishes with the best so far."""
    begun, width = time.monotonic(), width or recipe.width
    training_rng, calibration_rng = np.random.default_rng(seed).spawn(2)
    torch.manual_seed(seed)
    if width < _ONE_THREAD_BELOW:
        torch.set_num_threads(1)
    progress("labelling", 0.0)
    # Drawn first, so that a robot that fits nowhere is refused before the long work.
    held_out = PoseSampler(world, footprint, calibration_rng).free(TEST_POSES, seconds * CHECKING_SHARE)
    data = _label(recipe.labeller(world, footprint, training_rng), recipe.rows, seconds * _LABELLING_SHARE, progress)
    device = "cuda" if torch.cuda.is_available() else "cpu"
    network = recipe.network(world, footprint, data, width).to(device)
    left = max(seconds * (1 - _CLOSING_SHARE) - (time.monotonic() - begun), _LEAST_FITTING_SECONDS)
    steps = fit(network, data, recipe.schedule, left, lambda share: progress("training", share))
    progress("calibrating", 1.0)
    content = _calibrated(network.cpu(), fingerprint(world, footprint), held_out)
    return Trained(content, network, len(data.poses), steps, recipe.schedule.steps, device)


def _label(draw: Callable[[], Labelled], rows: int, seconds: float, progress: Progress) -> Labelled:
    deadline, chunks = time.monotonic() + seconds, [draw()]
    found = len(chunks[0].poses)
    while found < rows and time.monotonic() < deadline and progress("labelling", found / rows):
        chunks.append(draw())
        found += len(chunks[-1].poses)
    return Labelled.joined(chunks)


def _calibrated(network: ClearanceNetwork, name: str, held_out: Labelled) -> bytes:
    """The bound is measured on the exported file, so it covers the export's rounding too."""
    held_out = held_out.where(slice(affordable_poses(network.weight_bytes)))
    draft = LearnedClearance(export(network, name, 0.0))
    return export(network, name, calibrate(predict(draft, held_out.poses) - held_out.clearances))
