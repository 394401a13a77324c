"""Measures a lidar's range noise from its own scans."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import HIT, KIND, NOISE, RANGE

_BAND_ENDS = np.array([1.0, 2.0, 4.0, np.inf])
"""Metres. Noise grows with the range, so each band has its own."""
BANDS = len(_BAND_ENDS)
_FEWEST = 15
_QUANTILE, _ITS_SIGMAS = 0.3, 0.944
"""The third of a band's second differences that are smallest come from flat surfaces, whatever else is in view. For
white noise that quantile is 0.385 · √6 standard deviations."""
_MOST = 0.03
"""Metres. More than this is clutter."""
_GAIN = 0.25


@kernel
def _band(distance: float) -> int:
    band = 0
    while distance > _BAND_ENDS[band]:
        band += 1
    return band


@kernel
def _quantile(values: Array, share: float) -> float:
    """To within a few per cent, by bisection on a log scale."""
    low, high = 1e-5, 2 * _MOST
    for _ in range(8):
        middle, below = math.sqrt(low * high), 0
        for value in values:
            below += value < middle
        low, high = (middle, high) if below < share * len(values) else (low, middle)
    return low


@kernel
def measure_noise(beams: Array, noise: Array) -> None:
    """Update the standard deviation (BANDS,) of each band, NaN until it is measured, and give each beam its own."""
    bends, counts = np.empty((BANDS, len(beams))), np.zeros(BANDS, np.int64)
    for k in range(1, len(beams) - 1):
        if beams[k - 1, KIND] == beams[k, KIND] == beams[k + 1, KIND] == HIT:
            band = _band(beams[k, RANGE])
            bends[band, counts[band]] = abs(beams[k - 1, RANGE] - 2 * beams[k, RANGE] + beams[k + 1, RANGE])
            counts[band] += 1
    for band in range(BANDS):
        if counts[band] >= _FEWEST:
            found = min(_quantile(bends[band, : counts[band]], _QUANTILE) / _ITS_SIGMAS, _MOST)
            noise[band] = found if np.isnan(noise[band]) else noise[band] + _GAIN * (found - noise[band])
    # A band takes no more than a farther one has, since what curves near by can look like noise.
    filled, known = np.zeros(BANDS), np.inf
    for band in range(BANDS - 1, -1, -1):
        known = known if np.isnan(noise[band]) else min(known, noise[band])
        filled[band] = known
    for band in range(BANDS):
        if filled[band] == np.inf:
            filled[band] = filled[band - 1] if band else 0.0
    for k in range(len(beams)):
        beams[k, NOISE] = filled[_band(beams[k, RANGE])]
