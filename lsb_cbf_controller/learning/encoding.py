"""What the default network sees of a pose: the world's distance field, read at points fixed to the body.

A probe is a disc inside the body, of radius 0 on the outline. Its reading, the field at its centre less its radius,
is an upper bound on the clearance. The least reading is right where a corner of the body is nearest, and too large
where an obstacle's corner points between two probes. The network learns that difference, which depends on the body
and hardly on the place, so a large map needs no more training than a small one.

Further probes lie close together on the outline. Only the model's ceiling reads them: see `proof`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.overshoot import overshoots, point_distances
from lsb_cbf_controller.learning.poses import extent_of

_OUTLINE_PROBES, _MAX_CORNER_PROBES, _INNER_PROBES = 32, 20, 4
_CELLS_A_SIZE, _CEILING_PROBES_A_GAP = 16, 4
_OVERSHOOT, _PRECISION = 0.006, 0.001
"""Sizes: by which the field may overstate a distance, and to which that is worked out."""
_MAX_NODES = 4_000_000
"""Past this, cells grow, which keeps a model file within about 16 MB."""


@dataclass(frozen=True)
class Encoding:
    """The field, and where the body reads it."""

    field: NDArray[np.float32]
    """Signed metres to the nearest obstacle at the nodes of a grid, indexed [x, y]; a little less around corners."""
    origin: Array
    """Where node [0, 0] lies (2,)."""
    cell: float
    """Metres between nodes."""
    probes: Array
    """Rows (k, 3) of x, y and radius, in the robot's frame."""
    size: float
    """Half the diagonal of the body's box: the unit of length, so that one recipe serves robots of any size."""

    @property
    def heard(self) -> int:
        """How many of the probes, from the first, the network reads."""
        return min(len(self.probes), _OUTLINE_PROBES + _INNER_PROBES)

    def overshoots(self, world: World) -> Array:
        """For each cell of the field, a proven bound on how far it overstates the distance to the world's obstacles."""
        return overshoots(world, self.field, self.origin, self.cell, _OVERSHOOT * self.size, _PRECISION * self.size)


def encode(world: World, footprint: Footprint) -> Encoding:
    """Sample the world's field, and place the probes."""
    size = float(np.hypot(*np.ptp(footprint.outline, axis=0))) / 2
    low, high = extent_of(world)
    # The field goes on past the world's edge, negative, as far as the body can reach.
    low, high = low - footprint.reach, high + footprint.reach
    cell = max(size / _CELLS_A_SIZE, math.sqrt(np.prod(high - low) / _MAX_NODES))
    counts = np.ceil((high - low) / cell).astype(int) + 1
    nodes = low + cell * np.indices(counts).reshape(2, -1).T
    field = point_distances(world.tree, np.ascontiguousarray(nodes)).reshape(counts).astype(np.float32)
    # A repeated border makes the field flat across it, so a probe that is clamped there has the right slope: none.
    return _lowered(world, Encoding(np.pad(field, 1, mode="edge"), low - cell, cell, place_probes(footprint), size))


def _lowered(world: World, encoding: Encoding) -> Encoding:
    """Interpolation rounds off an obstacle's corners, and so overstates the room beside them."""
    excess = np.pad(np.maximum(encoding.overshoots(world) - (_OVERSHOOT + _PRECISION) * encoding.size, 0.0), 1)
    at_nodes = np.max([excess[:-1, :-1], excess[1:, :-1], excess[:-1, 1:], excess[1:, 1:]], axis=0)
    return replace(encoding, field=(encoding.field - at_nodes).astype(np.float32))


def place_probes(footprint: Footprint) -> Array:
    """Discs (k, 3) inside the body: its corners, points between them, and a few that notice what lies under it."""
    if footprint.radius:
        return np.array([[0.0, 0.0, footprint.radius]])
    body = shapely.Polygon(footprint.vertices)
    outline = _along_outline(footprint.vertices)
    lattice = np.stack(np.meshgrid(*np.linspace(body.bounds[:2], body.bounds[2:], 41).T), axis=-1).reshape(-1, 2)
    inside = np.vstack([footprint.core[:2], lattice[shapely.contains_xy(body, *lattice.T)]])
    depths = shapely.distance(body.exterior, shapely.points(inside))
    deep = np.column_stack([inside, depths])[depths >= depths[0] / 2]
    rim = np.column_stack([outline, np.zeros(len(outline))])
    is_heard = np.arange(len(rim)) % _CEILING_PROBES_A_GAP == 0
    return np.vstack([rim[is_heard], deep[_spread(deep[:, :2], _INNER_PROBES)], rim[~is_heard]])


def _along_outline(vertices: Array) -> Array:
    """Points on the ring: its convex corners, then more wherever the gaps are longest."""
    edges = np.roll(vertices, -1, axis=0) - vertices
    before = np.roll(edges, 1, axis=0)
    convex = np.flatnonzero(before[:, 0] * edges[:, 1] > before[:, 1] * edges[:, 0])
    corners = np.sort(convex[_spread(vertices[convex], _MAX_CORNER_PROBES)])
    along = np.append(0, np.cumsum(np.hypot(*edges.T)))
    gaps = np.diff(along[corners], append=along[corners[0]] + along[-1])
    pieces = np.ones(len(corners), dtype=int)
    while pieces.sum() < _OUTLINE_PROBES:
        pieces[np.argmax(gaps / pieces)] += 1
    pieces *= _CEILING_PROBES_A_GAP
    stations = np.concatenate(
        [s + gap * np.arange(n) / n for s, gap, n in zip(along[corners], gaps, pieces, strict=True)]
    )
    return np.column_stack([np.interp(stations, along[:-1], axis, period=along[-1]) for axis in vertices.T])


def _spread(points: Array, count: int) -> list[int]:
    """The indices of up to `count` points that lie far apart, beginning with the first."""
    chosen = [0]
    distances = np.hypot(*(points - points[0]).T)
    while len(chosen) < min(count, len(points)):
        chosen.append(int(np.argmax(distances)))
        distances = np.minimum(distances, np.hypot(*(points - points[chosen[-1]]).T))
    return chosen
