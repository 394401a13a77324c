"""How the paper trains its network."""

from __future__ import annotations

from lsb_cbf_controller.learning.fitting import Schedule
from lsb_cbf_controller.learning.training import Recipe
from lsb_cbf_controller.paper.labels import BoundarySamples
from lsb_cbf_controller.paper.network import WIDTH, PaperNetwork

_CYCLES = 4


def cyclic_rate(progress: float) -> float:
    """The paper's rate: triangles from 1e-4 up to 1e-3 and back, each half as high as the one before."""
    cycle, phase = divmod(progress * _CYCLES, 1)
    return float(1e-4 + 9e-4 * (1 - abs(2 * phase - 1)) / 2**cycle)


PAPER = Recipe(
    labeller=lambda world, footprint, rng: BoundarySamples(world, footprint, rng).draw,
    rows=1_000_000,
    network=lambda _world, _footprint, data, width: PaperNetwork(data, width),
    width=WIDTH,
    schedule=Schedule(steps=40_000, batch=256, rate=cyclic_rate, weight_decay=0.01, checks=40, patience=12),
)
