"""Least squares along a chain, where each residual touches three successive poses at most."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel

BAND = 9
_DIAGONAL = 0


@kernel
def add_residual(normal: Array, first: int, slopes: tuple[float, ...], value: float, weight: float) -> None:
    """Add weight * (value + slopes · step[first:])² to the cost.

    `normal` (n, BAND + 1) holds the normal matrix's entry (i, i + k) at [i, k], and the gradient in its last column.
    Slopes that fall before the chain's start are passed over.
    """
    for i in range(max(-first, 0), len(slopes)):
        weighted = weight * slopes[i]
        normal[first + i, BAND] += weighted * value
        for j in range(i, len(slopes)):
            normal[first + i, j - i] += weighted * slopes[j]


@kernel
def damped_step(normal: Array, damping: Array) -> Array:
    """The step (n,) that minimises the cost plus sum(damping * step²), by a banded Cholesky factorisation."""
    size = len(normal)
    factor, step = normal.copy(), np.empty(size)
    for i in range(size):
        pivot = math.sqrt(max(factor[i, _DIAGONAL] + damping[i], 1e-12 * normal[i, _DIAGONAL] + 1e-300))
        factor[i, _DIAGONAL] = pivot
        for k in range(1, BAND + 1):
            factor[i, k] /= pivot
        for k in range(1, min(BAND, size - i)):
            factor[i + k, BAND] -= factor[i, k] * factor[i, BAND]
            for j in range(k, BAND):
                factor[i + k, j - k] -= factor[i, k] * factor[i, j]
    for i in range(size - 1, -1, -1):
        rest = -factor[i, BAND]
        for k in range(1, min(BAND, size - i)):
            rest -= factor[i, k] * step[i + k]
        step[i] = rest / factor[i, _DIAGONAL]
    return step
