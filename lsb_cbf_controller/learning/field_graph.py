"""The encoding's field, read under its probes, as ONNX nodes with their derivative; and the model's ceiling."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.learning.encoding import Encoding
from lsb_cbf_controller.learning.graph import Graph, Pullback

FIELD = "field"
"""The name of its constant."""
_HEADROOM = 0.004
"""Sizes. The ceiling is so far above the least reading, so that it seldom cuts the network's smooth answer."""


def add_readings(graph: Graph, encoding: Encoding, poses: str) -> tuple[str, str, Pullback]:
    """The readings (n, heard) that the network is given, the ceiling (n, 1) on its answer, and the first's pullback."""
    op, unheard = graph.op, len(encoding.probes) - encoding.heard
    field, field_back = _field_under_probes(graph, encoding, poses)
    readings = op("Sub", field, encoding.probes[:, 2])
    ceiling = op("Add", op("Max", op("ReduceMin", readings, axes=[1]), 0.0), headroom(encoding))
    if not unheard:
        return readings, ceiling, field_back
    heard, _ = graph.split(readings, [encoding.heard, unheard])
    return heard, ceiling, lambda slope: field_back(op("Pad", slope, graph.constant([0, 0, 0, unheard], np.int64)))


def headroom(encoding: Encoding) -> float:
    """Metres."""
    return _HEADROOM * encoding.size


def _field_under_probes(graph: Graph, encoding: Encoding, poses: str) -> tuple[str, Pullback]:
    """Metres (n, k), interpolated bilinearly."""
    op, count = graph.op, len(encoding.probes)
    columns, rows = encoding.field.shape
    nodes, nodes_back = _probe_positions(graph, encoding, poses)
    # Half a cell inside the flat border, so that every corner exists.
    inside = op("Min", op("Max", nodes, 0.5), np.repeat([columns - 1.5, rows - 1.5], count))
    whole = graph.cast(inside, np.int32)
    along_x, along_y = graph.split(op("Sub", inside, graph.cast(whole, np.float64)), [count, count])
    column, row = graph.split(whole, [count, count])
    first = op("Add", op("Mul", column, graph.constant(rows, np.int32)), row)
    # A pose that is not a number gives any integer; clipped, it yields NaN instead of an error.
    first = op("Clip", first, graph.constant(0, np.int32), graph.constant((columns - 1) * rows - 2, np.int32))
    corners = op("Add", first, graph.constant(np.reshape([0, 1, rows, rows + 1], (4, 1, 1)), np.int32))
    flat = op("Reshape", corners, graph.constant([-1], np.int64))
    values = graph.cast(
        op("GatherElements", graph.constant(encoding.field.ravel(), np.float32, FIELD), flat), np.float64
    )
    stacked = op("Reshape", values, graph.constant([-1, count], np.int64))
    low, up, right, both = graph.split_evenly(stacked, 4)
    rise_left, run_low = op("Sub", up, low), op("Sub", right, low)
    warp = op("Sub", op("Sub", both, right), rise_left)
    by_x, by_y = op("Add", run_low, op("Mul", warp, along_y)), op("Add", rise_left, op("Mul", warp, along_x))
    field = op("Add", op("Add", low, op("Mul", run_low, along_x)), op("Mul", by_y, along_y))
    return field, lambda slope: nodes_back(op("Concat", op("Mul", slope, by_x), op("Mul", slope, by_y), axis=1))


def _probe_positions(graph: Graph, encoding: Encoding, poses: str) -> tuple[str, Pullback]:
    """In cells from the field's origin (n, 2k): every x, then every y. They are linear in (x, y, cos, sin)."""
    op, (forward, left, _) = graph.op, encoding.probes.T
    ones, zeros = np.ones_like(left), np.zeros_like(left)
    placing = graph.constant(
        np.block([[ones, zeros], [zeros, ones], [forward, left], [-left, forward]]) / encoding.cell
    )
    # The origin comes off first, so a world that lies far from (0, 0) loses no digits.
    position, yaw = graph.split(op("Sub", poses, np.append(encoding.origin, 0)), [2, 1])
    turn, turn_slope = graph.split(op("Sin", op("Add", yaw, np.array([1, 0, 2, 1]) * math.pi / 2)), [2, 2])

    def backward(slope: str) -> str:
        by_position, by_turn = graph.split(op("Gemm", slope, placing, transB=1), [2, 2])
        return op("Concat", by_position, op("MatMul", op("Mul", by_turn, turn_slope), np.ones((2, 1))), axis=1)

    return op("MatMul", op("Concat", position, turn, axis=1), placing), backward
