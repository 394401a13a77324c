"""A trained network as a model file."""

from __future__ import annotations

import numpy as np
import onnx

from lsb_cbf_controller.clearance import learned
from lsb_cbf_controller.learning.graph import OPSET, Graph
from lsb_cbf_controller.learning.network import ClearanceNetwork

_IR_VERSION = 8


def export(network: ClearanceNetwork, fingerprint: str, error_bound: float) -> bytes:
    """The content of a file that `LearnedClearance` reads."""
    graph = Graph()
    column, gradient = network.add_to(graph, learned.INPUT)
    values, gradients = learned.OUTPUTS
    graph.op("Squeeze", column, graph.constant([1], np.int64), name=values)
    graph.op("Identity", gradient, name=gradients)
    model = onnx.helper.make_model(
        onnx.helper.make_graph(
            graph.nodes,
            "clearance",
            [_port(learned.INPUT, "n", 3)],
            [_port(values, "n"), _port(gradients, "n", 3)],
            graph.constants,
        ),
        opset_imports=[onnx.helper.make_opsetid("", OPSET)],
        ir_version=_IR_VERSION,
        producer_name="lsb_cbf_controller",
    )
    metadata = network.metadata | {
        learned.VERSION_KEY: str(learned.FORMAT_VERSION),
        learned.FINGERPRINT_KEY: fingerprint,
        learned.ERROR_BOUND_KEY: repr(float(error_bound)),
    }
    onnx.helper.set_model_props(model, metadata)
    return bytes(model.SerializeToString())


def _port(name: str, *shape: str | int) -> onnx.ValueInfoProto:
    return onnx.helper.make_tensor_value_info(name, onnx.TensorProto.DOUBLE, shape)
