"""The search's guide: how far the body's core has to travel, on a grid.

The core is the widest disc inside the body. Wherever the body goes, so does its core, and a cell is shut
only when no point in it has room for the core. So when the grid has no way, the robot has none.
"""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.points import point_gap, ray
from lsb_cbf_controller.geometry.planar import length
from lsb_cbf_controller.geometry.pose import Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel

_MAX_CELLS = 1_000_000
_ALWAYS_FLOODED = 60_000
"""Cells. Past these, the flood ends soon after it has found the other end."""
_NARROWNESS_COST = 1.5
_WALL_COST = 1000.0
"""For a step that jumps a wall, as it can where cells are wider than the core."""
_STEEPEST = 6.0
"""Cells of cost. A neighbour that is cheaper by more than this is behind a wall."""
_LOOKAHEAD = 8
"""Cells."""
_FINEST_PART = 1 / 64


class Lattice(NamedTuple):
    """The grid. Cell (i, j) has its centre at (x + i * cell, y + j * cell), and the index i * rows + j."""

    x: float
    y: float
    cell: float
    columns: int
    rows: int
    need: float
    """Metres that the core needs around its centre."""
    ample: float
    """Metres around the centre beyond which more is no better."""


def lattice_over(extent: tuple[float, float, float, float], need: float, ample: float, cell: float) -> Lattice:
    """A grid over the extent with the given cell, or as fine as its size allows."""
    xmin, ymin, xmax, ymax = extent
    width, height = xmax - xmin, ymax - ymin
    cell = max(cell, math.sqrt(width * height / _MAX_CELLS), max(width, height) * 10 / _MAX_CELLS)
    return Lattice(xmin - cell, ymin - cell, cell, int(width / cell) + 4, int(height / cell) + 4, need, ample)


@kernel
def _index(grid: Lattice, x: float, y: float) -> int:
    i = min(max(int((x - grid.x) / grid.cell + 0.5), 1), grid.columns - 2)
    return i * grid.rows + min(max(int((y - grid.y) / grid.cell + 0.5), 1), grid.rows - 2)


@kernel
def _centre(grid: Lattice, index: int) -> tuple[float, float]:
    return grid.x + index // grid.rows * grid.cell, grid.y + index % grid.rows * grid.cell


@kernel
def _on_rim(grid: Lattice, index: int) -> bool:
    return not (0 < index // grid.rows < grid.columns - 1 and 0 < index % grid.rows < grid.rows - 1)


@kernel
def _is_hidden(tree: Array, grid: Lattice, index: int, x: float, y: float) -> bool:
    """Whether an obstacle lies between a point and a cell's centre."""
    u, v = _centre(grid, index)
    return ray(tree, x, y, math.atan2(v - y, u - x), length(u - x, v - y)) < length(u - x, v - y)


@kernel
def _measure(tree: Array, grid: Lattice, index: int, most: float) -> float:
    """The gap at a cell's centre, from 0 to `most`; or -1 when no point of the cell has room for the core."""
    x, y = _centre(grid, index)
    gap = max(point_gap(tree, x, y, min(most, grid.ample + grid.cell)), 1e-9)
    if _on_rim(grid, index) or gap + grid.cell * 0.7072 < grid.need:
        return -1.0
    if gap >= grid.need:
        return gap
    parts = [(x, y, grid.cell / 4)]
    while parts:
        x, y, half = parts.pop()
        for corner in range(4):
            u, v = x + half * (corner // 2 * 2 - 1), y + half * (corner % 2 * 2 - 1)
            part = max(point_gap(tree, u, v, grid.need), 0.0)
            if part + half * 1.4143 < grid.need:
                continue
            if part >= grid.need or half < grid.cell * _FINEST_PART:
                return gap
            parts.append((u, v, half / 2))
    return -1.0


@kernel
def flood(tree: Array, grid: Lattice, gaps: Array, sources: Array, targets: Array) -> tuple[Array, bool]:
    """Metres from each cell to the nearest source (n, 2), narrow ones counting more; and if a target was met.

    `gaps` starts as zeros, and keeps what is measured for the next flood. Cells not reached are infinite.
    """
    costs, wanted = np.full(len(gaps), np.inf), np.zeros(len(gaps), np.bool_)
    heap = [(0.0, _index(grid, sources[k, X], sources[k, Y])) for k in range(len(sources))]
    heapq.heapify(heap)
    for _, index in heap:
        costs[index] = 0.0
    for k in range(len(targets)):
        wanted[_index(grid, targets[k, X], targets[k, Y])] = True
    enough, settled = np.inf, 0
    while heap:
        cost, index = heapq.heappop(heap)
        if cost > costs[index]:
            continue
        if wanted[index]:
            enough = min(enough, 1.5 * cost + 8 * grid.ample)
        settled += 1
        if cost > enough and settled > _ALWAYS_FLOODED:
            break
        for way in range(9):
            other = index + (way // 3 - 1) * grid.rows + way % 3 - 1
            if costs[other] <= cost:
                continue
            if not gaps[other]:
                gaps[other] = _measure(tree, grid, other, gaps[index] + 1.5 * grid.cell if gaps[index] > 0 else np.inf)
            if gaps[other] < 0:
                continue
            step = grid.cell * (1.0 if way % 2 else math.sqrt(2))
            narrowness = min(max((grid.ample - gaps[other]) / (grid.ample - grid.need), 0.0), 1.2)
            weight = 1 + _NARROWNESS_COST * narrowness**4
            if (
                cost
                and gaps[index] + gaps[other] < step * 1.001
                and _is_hidden(tree, grid, other, *_centre(grid, index))
            ):
                weight = _WALL_COST
            if cost + step * weight < costs[other]:
                costs[other] = cost + step * weight
                heapq.heappush(heap, (costs[other], other))
    return costs, enough < np.inf


@kernel
def cost_at(tree: Array, grid: Lattice, costs: Array, x: float, y: float) -> tuple[float, int]:
    """A flood's cost at a point, and the one of the four cells around it that the cheapest way goes by."""
    first, best, way = _index(grid, x - grid.cell / 2, y - grid.cell / 2), np.inf, 0
    for corner in range(4):
        index = first + corner // 2 * grid.rows + corner % 2
        u, v = _centre(grid, index)
        cost = costs[index] + length(x - u, y - v)
        if cost < best and length(x - u, y - v) > grid.need and _is_hidden(tree, grid, index, x, y):
            cost += grid.cell * _WALL_COST
        if cost < best:
            best, way = cost, index
    return best, way


@kernel
def downhill(grid: Lattice, costs: Array, index: int) -> tuple[float, float]:
    """Where a flood's cheapest way from a cell has got to, a little further on."""
    for _ in range(_LOOKAHEAD):
        here = index
        for way in range(9):
            other = here + (way // 3 - 1) * grid.rows + way % 3 - 1
            if costs[here] - _STEEPEST * grid.cell < costs[other] < costs[index]:
                index = other
    return _centre(grid, index)


@kernel
def bottleneck(tree: Array, grid: Lattice, source: Array, target: Array) -> Triple:
    """The narrowest place on the widest way between two points, and its width: 0 where there is only wall."""
    seen = np.zeros(grid.columns * grid.rows, np.bool_)
    first, last = _index(grid, source[X], source[Y]), _index(grid, target[X], target[Y])
    heap, narrowest, place = [(-grid.need, 0.0, first)], np.inf, first
    while heap:
        negative_gap, _, index = heapq.heappop(heap)
        if index == last:
            break
        if -negative_gap < narrowest:
            narrowest, place = -negative_gap, index
        for way in range(1, 9, 2):
            other = index + (way // 3 - 1) * grid.rows + way % 3 - 1
            if not seen[other] and not _on_rim(grid, other):
                seen[other] = True
                x, y = _centre(grid, other)
                gap = point_gap(tree, x, y, grid.need)
                heapq.heappush(heap, (-gap, length(x - target[X], y - target[Y]), other))
    x, y = _centre(grid, place)
    return _throat(tree, grid, x, y, narrowest) if narrowest > 0.5 * grid.cell else (x, y, 0.0)


@kernel
def _throat(tree: Array, grid: Lattice, x: float, y: float, gap: float) -> Triple:
    """The shortest line from wall to wall through the points near (x, y) that have about that point's gap."""
    best, least = (x, y, 0.0), 2.2 * grid.need
    for point in range(49):
        u, v = x + (point // 7 - 3) * grid.cell / 3, y + (point % 7 - 3) * grid.cell / 3
        for k in range(90 if point_gap(tree, u, v, gap) >= 0.9 * gap else 0):
            width = ray(tree, u, v, k * math.pi / 90, least) + ray(tree, u, v, (k / 90 + 1) * math.pi, least)
            if width < least:
                best, least = (u, v, width), width
    return best
