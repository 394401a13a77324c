"""Writes torch's layers as ONNX nodes, each with its derivative.

ONNX Runtime has no autograd, so a model's gradient has to be part of its graph. Tracing torch's backward pass gives
several times as many nodes, and a batch of ten poses costs by the node.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from torch import nn

from lsb_cbf_controller.learning.graph import Graph, Pullback
from lsb_cbf_controller.learning.layers import Residual


def trace(graph: Graph, layer: nn.Module, x: str) -> tuple[str, Pullback]:
    """Add `layer`, as it runs in evaluation mode, on the rows `x`."""
    return _TRACERS[type(layer)](graph, layer, x)


def _sequence(graph: Graph, layers: nn.Sequential, x: str) -> tuple[str, Pullback]:
    pullbacks = []
    for layer in layers:
        x, pullback = trace(graph, layer, x)
        pullbacks.append(pullback)

    def backward(slope: str) -> str:
        for pullback in reversed(pullbacks):
            slope = pullback(slope)
        return slope

    return x, backward


def _residual(graph: Graph, layer: Residual, x: str) -> tuple[str, Pullback]:
    (body, body_back), (skip, skip_back) = trace(graph, layer.body, x), trace(graph, layer.skip, x)
    return graph.op("Add", body, skip), lambda slope: graph.op("Add", body_back(slope), skip_back(slope))


def _linear(graph: Graph, layer: nn.Linear, x: str) -> tuple[str, Pullback]:
    weight = graph.weights(layer.weight)
    bias = [] if layer.bias is None else [graph.weights(layer.bias)]
    return graph.op("Gemm", x, weight, *bias, transB=1), lambda slope: graph.op("MatMul", slope, weight)


def _batch_norm(graph: Graph, layer: nn.BatchNorm1d, x: str) -> tuple[str, Pullback]:
    assert layer.running_var is not None and layer.running_mean is not None
    factor = layer.weight / (layer.running_var + layer.eps).sqrt()
    scale, shift = graph.weights(factor), graph.weights(layer.bias - factor * layer.running_mean)
    return graph.op("Add", graph.op("Mul", x, scale), shift), lambda slope: graph.op("Mul", slope, scale)


def _silu(graph: Graph, _: nn.SiLU, x: str) -> tuple[str, Pullback]:
    gate = graph.op("Sigmoid", x)
    y = graph.op("Mul", x, gate)
    derivative = graph.op("Add", y, graph.op("Sub", gate, graph.op("Mul", gate, y)))
    return y, lambda slope: graph.op("Mul", slope, derivative)


def _gelu(graph: Graph, _: nn.GELU, x: str) -> tuple[str, Pullback]:
    below = graph.op("Add", graph.op("Mul", graph.op("Erf", graph.op("Mul", x, math.sqrt(0.5))), 0.5), 0.5)
    bell = graph.op("Exp", graph.op("Mul", graph.op("Mul", x, x), -0.5))
    derivative = graph.op("Add", below, graph.op("Mul", graph.op("Mul", x, bell), 1 / math.sqrt(math.tau)))
    return graph.op("Mul", x, below), lambda slope: graph.op("Mul", slope, derivative)


_TRACERS: dict[type[nn.Module], Callable[[Graph, Any, str], tuple[str, Pullback]]] = {
    nn.Identity: lambda _graph, _layer, x: (x, lambda slope: slope),
    nn.Sequential: _sequence,
    Residual: _residual,
    nn.Linear: _linear,
    nn.BatchNorm1d: _batch_norm,
    nn.SiLU: _silu,
    nn.GELU: _gelu,
}
