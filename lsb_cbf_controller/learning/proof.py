"""Proves how far a model file can over-predict, at any pose. docs/training.md has the argument in full.

The file's answer is the lesser of its network's and of a *ceiling*, so the network needs no proof at all. The ceiling
is the least reading of the field under the probes. That overstates the clearance by at most what the field overstates
a distance, plus how far a point of the outline can be from a probe.
"""

from __future__ import annotations

import json
from typing import NamedTuple

import numpy as np
import onnx

from lsb_cbf_controller.clearance import learned
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.encoding import Encoding
from lsb_cbf_controller.learning.field_graph import FIELD, add_readings, headroom
from lsb_cbf_controller.learning.graph import OPSET, Graph
from lsb_cbf_controller.learning.poses import extent_of

LAYOUT_KEY = "encoding"
_STEPS_A_PERIMETER = 20_000
_SAME_GEOMETRY = 3e-4
"""Metres. A fingerprint rounds to 0.1 mm, so the walls and the outline may each be off by that along both axes."""
_ROUNDING = 1e-6
"""Metres by which arithmetic may misplace a probe, or misstate a value."""
_MOST_PROBES = 1000


class Proof(NamedTuple):
    """The parts of a bound, in metres. It is their sum."""

    field: float
    """The most by which the field overstates a distance."""
    spacing: float
    """The farthest that a point of the outline is from a probe."""
    headroom: float
    rounding: float


def layout_of(encoding: Encoding) -> dict[str, str]:
    """The metadata from which a file's ceiling can be built again. Nothing in it is taken on trust."""
    numbers = encoding.field.shape, encoding.origin.tolist(), encoding.cell, encoding.probes.tolist(), encoding.size
    return {LAYOUT_KEY: json.dumps(numbers)}


def prove(model: onnx.ModelProto, world: World, footprint: Footprint) -> Proof:
    """Raises InputError for a model of which nothing can be proven."""
    encoding = _encoding_in(model)
    _require_ceiling(model, encoding)
    low, high = extent_of(world)
    last = encoding.origin + encoding.cell * (np.array(encoding.field.shape) - 1.5)
    if (encoding.origin + encoding.cell / 2 > low).any() or (last < high).any():
        raise InputError("its field does not cover the world")
    field = encoding.field.astype(float)
    slope = sum(np.abs(np.diff(field, axis=axis)).max() for axis in (0, 1)) / encoding.cell
    rounding = _SAME_GEOMETRY + _ROUNDING * (1 + float(slope))
    return Proof(float(encoding.overshoots(world).max()), _spacing(encoding, footprint), headroom(encoding), rounding)


def with_bound(model: onnx.ModelProto, proof: Proof) -> bytes:
    """The content of the model's file, with the bound in it."""
    metadata = {entry.key: entry.value for entry in model.metadata_props}
    onnx.helper.set_model_props(model, metadata | {learned.PROVEN_BOUND_KEY: repr(sum(proof))})
    return bytes(model.SerializeToString())


def _encoding_in(model: onnx.ModelProto) -> Encoding:
    metadata = {entry.key: entry.value for entry in model.metadata_props}
    if LAYOUT_KEY not in metadata:
        raise InputError("it has no ceiling, as it is the paper's network or from an earlier release")
    try:
        shape, origin, cell, probes, size = json.loads(metadata[LAYOUT_KEY])
        (field,) = (np.frombuffer(one.raw_data, np.float32) for one in model.graph.initializer if one.name == FIELD)
        origin, probes = np.array(origin, float).reshape(2), np.array(probes, float).reshape(-1, 3)
        encoding = Encoding(field.reshape(shape), origin, float(cell), probes, float(size))
        is_finite = all(np.isfinite(part).all() for part in (field, origin, probes, cell, size))
        is_sized = min(shape) > 2 and len(shape) == 2 and 0 < len(probes) <= _MOST_PROBES and min(cell, size) > 1e-4
    except (TypeError, ValueError):
        is_finite = is_sized = False
    if not (is_finite and is_sized):
        raise InputError(f"its field or its metadata `{LAYOUT_KEY}` is damaged")
    return encoding


def _require_ceiling(model: onnx.ModelProto, encoding: Encoding) -> None:
    """The graph has to begin with this encoding's ceiling, node for node, and to end in a minimum with that."""
    built, graph = Graph(), model.graph
    _, ceiling, _ = add_readings(built, encoding, learned.INPUT)
    try:
        onnx.checker.check_model(model)  # So no name is given twice.
    except onnx.checker.ValidationError:
        raise InputError("it is no valid ONNX model") from None
    makers = {name: node for node in graph.node if not node.domain for name in node.output}
    last = makers.get(learned.OUTPUTS[0])
    least = makers.get(last.input[0]) if last is not None and last.op_type == "Squeeze" else None
    is_plain = not model.functions and [(one.domain, one.version) for one in model.opset_import] == [("", OPSET)]
    begins = (
        graph.node[: len(built.nodes)] == built.nodes and graph.initializer[: len(built.constants)] == built.constants
    )
    if not (is_plain and begins and least is not None and least.op_type == "Min" and ceiling in least.input):
        raise InputError("its graph has been changed, so that its answer may pass its ceiling")


def _spacing(encoding: Encoding, footprint: Footprint) -> float:
    """A distance changes no faster than the point does, so half a step covers what lies between two."""
    ring = np.vstack([footprint.vertices, footprint.vertices[:1]])
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(ring, axis=0).T)))
    stations, step = np.linspace(0, along[-1], _STEPS_A_PERIMETER + 1, retstep=True)
    x, y = (np.interp(stations, along, axis)[:, None] for axis in ring.T)
    forward, left, radii = encoding.probes.T
    gaps = np.hypot(x - forward, y - left) - radii
    return max(float(gaps.min(axis=1).max() + step / 2 + footprint.radius), 0.0)
