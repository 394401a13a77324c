"""Names for geometry, so that a model is never used in a world or for a body that it was not trained on.

A name depends on the shape alone, to 0.1 mm: not on the order of the obstacles, the winding, or the corner
that a ring starts at. Model files store these names, so the recipe must never change.
"""

from __future__ import annotations

import hashlib
from weakref import WeakKeyDictionary

import numpy as np

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World

_GRAIN = 1e-4
_OFFSET = 0.4142
"""Moves the rounding's edge away from the round numbers that people type."""
_WORLD_NAMES: WeakKeyDictionary[World, str] = WeakKeyDictionary()


def world_fingerprint(world: World) -> str:
    """Names the obstacles. That takes tens of milliseconds for a large map, so it is done once for each."""
    if world not in _WORLD_NAMES:
        _WORLD_NAMES[world] = _digest(world.edges, world.circles)
    return _WORLD_NAMES[world]


def footprint_fingerprint(footprint: Footprint) -> str:
    """Names the outline."""
    edges = np.hstack([footprint.vertices, np.roll(footprint.vertices, -1, axis=0)])
    return _digest(edges, np.array([[footprint.radius]]))


def fingerprint(world: World, footprint: Footprint) -> str:
    """Names the pair."""
    return f"{world_fingerprint(world)}:{footprint_fingerprint(footprint)}"


def _digest(*tables: Array) -> str:
    digest = hashlib.sha256()
    for table in tables:
        rows = np.floor(table / _GRAIN + _OFFSET).astype("<i8")
        digest.update(f"{len(rows)}:".encode() + rows[np.lexsort(rows.T)].tobytes())
    return digest.hexdigest()[:16]
