"""A bounding-box hierarchy over edges and circles, laid out flat for the kernels.

The tree is one array (n, 6) in depth-first order. A row is either

    a shape  (x0, y0, x1, y1, radius, 0): an edge has radius 0, and a circle has equal ends; or
    a box    (centre x, centre y, half width, half height, least radius inside, rows to its subtree's end).

A search walks down the rows and jumps over each box that is too far away, so it needs no stack. Jumps are
relative, so two trees, one after the other, are searched as one.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel

X0, Y0, X1, Y1, RADIUS, JUMP, COLUMNS = range(7)
MID_X, MID_Y, HALF_X, HALF_Y = range(4)
_SHAPES_PER_LEAF = 4
_CELLS_ACROSS = 2**20


def build_tree(shapes: Array) -> Array:
    """The tree over shapes (n, 5)."""
    if not len(shapes):
        return np.empty((0, COLUMNS))
    middles = (shapes[:, X0:X1] + shapes[:, X1:RADIUS]) / 2
    middles -= middles.min(axis=0)
    codes = _morton_codes((middles * (_CELLS_ACROSS / max(middles.max(), 1e-9))).astype(np.int64))
    order = np.argsort(codes, kind="stable")
    return tree_of_sorted(np.ascontiguousarray(shapes[order]), codes[order])


@kernel
def morton_code(i: int, j: int) -> int:
    """Interleaves the bits of a cell's indices, each below 2³¹, so that near cells mostly sort near."""
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        i, j = (i | i << shift) & mask, (j | j << shift) & mask
    return i | j << 1


@kernel
def _morton_codes(cells: NDArray[np.int64]) -> NDArray[np.int64]:
    codes = np.empty(len(cells), np.int64)
    for k in range(len(cells)):
        codes[k] = morton_code(cells[k, X0], cells[k, Y0])
    return codes


@kernel
def tree_of_sorted(shapes: Array, codes: NDArray[np.int64]) -> Array:
    """The tree over at least one shape (n, 5), given in the order of their Morton codes."""
    tree = np.empty((3 * len(shapes), COLUMNS))
    pending = [(0, len(shapes))]
    rows = 0
    while pending:
        first, end = pending.pop()
        is_leaf = end - first <= _SHAPES_PER_LEAF
        tree[rows, RADIUS] = np.inf
        tree[rows, JUMP] = 1 + end - first if is_leaf else -1
        rows += 1
        if is_leaf:
            for shape in range(first, end):
                for column in range(JUMP):
                    tree[rows, column] = shapes[shape, column]
                tree[rows, JUMP] = 0.0
                rows += 1
        else:
            split = _split(codes, first, end)
            pending.append((split, end))
            pending.append((first, split))
    for row in range(rows - 1, -1, -1):
        if tree[row, JUMP]:
            _enclose(tree, row)
    return tree[:rows]


@kernel
def _split(codes: NDArray[np.int64], first: int, end: int) -> int:
    """Where the highest bit that differs within the range turns on."""
    differing = codes[first] ^ codes[end - 1]
    if differing == 0:
        return (first + end) // 2
    low, high = first, end - 1
    while high - low > 1:
        middle = (low + high) // 2
        if codes[middle] ^ codes[first] < codes[middle] ^ codes[end - 1]:
            low = middle
        else:
            high = middle
    return high


@kernel
def _enclose(tree: Array, row: int) -> None:
    """Fit a box, and its jump, around children that are already done."""
    if tree[row, JUMP] < 0:
        left = tree[row + 1, JUMP]
        tree[row, JUMP] = 1 + left + tree[row + 1 + int(left), JUMP]
    for axis in range(2):
        low, high, child = np.inf, -np.inf, row + 1
        while child < row + tree[row, JUMP]:
            a, b, radius = tree[child, X0 + axis], tree[child, X1 + axis], tree[child, RADIUS]
            tree[row, RADIUS] = min(tree[row, RADIUS], radius)
            if tree[child, JUMP]:
                a, b, radius = a - b, a + b, 0.0
            low, high = min(low, min(a, b) - radius), max(high, max(a, b) + radius)
            child += max(1, int(tree[child, JUMP]))
        tree[row, MID_X + axis], tree[row, HALF_X + axis] = (low + high) / 2, (high - low) / 2
