"""An ONNX graph in the making."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import onnx
from numpy.typing import ArrayLike, DTypeLike

OPSET = 17
"""Old enough for any ONNX Runtime of recent years."""

Pullback = Callable[[str], str]
"""Given the value that holds the derivative by a layer's output, adds nodes for the derivative by its input."""


class Graph:
    """Nodes in order. A value is its name; numbers and arrays become constants of the current `dtype`."""

    def __init__(self) -> None:
        self.dtype: DTypeLike = np.float64
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def constant(self, value: ArrayLike, dtype: DTypeLike | None = None, name: str = "") -> str:
        """A value that is stored in the file."""
        name = name or f"c{len(self.constants)}"
        self.constants.append(onnx.numpy_helper.from_array(np.asarray(value, dtype=dtype or self.dtype), name))
        return name

    def op(self, kind: str, *inputs: str | ArrayLike, name: str = "", **attributes: Any) -> str:
        """The output of one new node."""
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        name = name or f"v{len(self.nodes)}"
        self.nodes.append(onnx.helper.make_node(kind, names, [name], **attributes))
        return name

    def split(self, value: str, sizes: list[int]) -> list[str]:
        """Groups of columns of `value`."""
        return self._pieces([value, self.constant(sizes, np.int64)], len(sizes), axis=1)

    def split_evenly(self, value: str, count: int) -> list[str]:
        """Equal groups of rows of `value`."""
        return self._pieces([value], count, axis=0)

    def cast(self, value: str, dtype: DTypeLike) -> str:
        """`value` in another type."""
        return self.op("Cast", value, to=onnx.helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))

    def weights(self, tensor: Any) -> str:
        """Trained weights, from torch."""
        return self.constant(tensor.detach().cpu().numpy())

    @contextmanager
    def single_precision(self) -> Iterator[None]:
        """Layers run in float32, as they were trained. What places a pose in the world needs float64."""
        self.dtype = np.float32
        yield
        self.dtype = np.float64

    def _pieces(self, inputs: list[str], count: int, axis: int) -> list[str]:
        names = [f"v{len(self.nodes)}_{piece}" for piece in range(count)]
        self.nodes.append(onnx.helper.make_node("Split", inputs, names, axis=axis))
        return names
