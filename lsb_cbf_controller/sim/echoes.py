"""What an imperfect lidar reports in place of the true ranges."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.sim.hardware import LidarFaults

_EDGE = 0.2
"""Metres between the ranges of two neighbouring beams that make an edge."""
_DUST_WITHIN = 3.0
"""Metres. A speck that is further away returns too little light."""
_NEAREST = 1e-3
"""Metres. Noise never makes a range 0 or less, which would mean no return."""


def reported(ranges: Array, faults: LidarFaults, range_max: float, rng: np.random.Generator) -> Array:
    """The ranges (n,) as the driver writes them. The true ones are infinite where a beam meets nothing."""
    ranges = ranges.copy()
    if faults.veiling:
        _veil(ranges, faults.veiling, rng)
    if faults.dust:
        specks = rng.random(len(ranges)) < faults.dust
        ranges[specks] = np.minimum(ranges[specks], _DUST_WITHIN) * rng.uniform(0.05, 1.0, specks.sum())
    if faults.noise or faults.noise_per_metre:
        hits = np.isfinite(ranges)
        errors = rng.normal(0, faults.noise + faults.noise_per_metre * ranges[hits])
        ranges[hits] = np.maximum(ranges[hits] + errors, _NEAREST)
    if faults.dropouts:
        ranges[rng.random(len(ranges)) < faults.dropouts] = np.inf
    ranges[ranges >= range_max] = faults.no_return
    return ranges


def _veil(ranges: Array, share: float, rng: np.random.Generator) -> None:
    """The beam that just passes an edge lights both it and what lies behind, and reads a mix of the two."""
    near, far = np.minimum(ranges[:-1], ranges[1:]), np.maximum(ranges[:-1], ranges[1:])
    edges = np.flatnonzero(np.isfinite(far) & (far > near + _EDGE))
    edges = edges[rng.random(len(edges)) < share]
    ranges[edges + (ranges[edges + 1] > ranges[edges])] = rng.uniform(near[edges], far[edges])
